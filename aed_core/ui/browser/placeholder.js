// Keeps the place of something that is slow to load, and tells the server when the visitor scrolls to it.
import { component, element } from "./parts.js";

class Placeholder {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { class: "aed-placeholder" }));
    const onVisible = (changes) => changes.some(({ isIntersecting }) => isIntersecting) && this.send({});
    new IntersectionObserver(onVisible).observe(this.root);
  }

  update() {
    this.root.textContent = this.data.text;
    this.root.style.height = this.data.height;
  }
}

export default component(Placeholder);
