// Keeps the place of something that is slow to load, and tells the server when the visitor scrolls to it.
import { component, element } from "./parts.js";

class Placeholder {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { class: "aed-placeholder" }));
    this.observer = new IntersectionObserver((changes) => {
      if (!changes.some(({ isIntersecting }) => isIntersecting)) return;
      // The observer reports an earlier frame, and a part above that has yet to be drawn may push this out of sight.
      const containers = [...document.querySelectorAll('[data-testid^="stBidiComponent"]')];
      const isLaidOut = containers.every((container) => container.querySelector('[class^="aed-"]'));
      if (isLaidOut && this.root.getBoundingClientRect().top < innerHeight) return void this.send({});
      // Observing anew asks again.
      this.observer.disconnect();
      this.observer.observe(this.root);
    });
    this.observer.observe(this.root);
  }

  dispose() {
    this.observer.disconnect();
  }

  update() {
    this.root.textContent = this.data.text;
    this.root.style.height = this.data.height;
  }
}

export default component(Placeholder);
