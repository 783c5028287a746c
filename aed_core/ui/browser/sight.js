// Keeps the place of something that is slow to load, and tells the server when the visitor scrolls to it.
import { element, entry } from "./parts.js";

class Sight {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { class: "aed-awaited" }));
    const onSight = (changes) => changes.some(({ isIntersecting }) => isIntersecting) && this.say({});
    new IntersectionObserver(onSight).observe(this.root);
  }

  update() {
    this.root.textContent = this.data.text;
    this.root.style.height = this.data.height;
  }
}

export default entry(Sight);
