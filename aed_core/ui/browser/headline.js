// The headline figures and a small coverage curve. Python formats every figure; this only shows them.
import { component, element, formatNumber, helpIcon, previewFrame } from "./parts.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [190, 76, 34, 7, 60];

class Headline {
  constructor(parent) {
    this.root = element("div", { class: "aed-headline" });
    parent.append(this.root);
  }

  update() {
    const { figures, curve } = this.data;
    // Built anew only when its wording changes, or a run would take the keyboard's focus away.
    const wording = JSON.stringify([figures, curve]);
    if (wording !== this.wording) {
      this.wording = wording;
      this.tiles = figures.map((figure) => this.tile(figure));
      this.root.replaceChildren(...this.tiles, curve ? this.chart(curve) : "");
    }
    this.redraw();
  }

  tile({ name, label, explain, action }) {
    return element(
      "div",
      { class: "aed-figure" },
      element("div", { class: "aed-label" }, element("span", {}, label), helpIcon(label, explain)),
      element("div", { class: "aed-value", "data-figure": name }),
      action
        ? element("button", { type: "button", class: "aed-link", onclick: () => this.send({ name }) }, action)
        : element("div", { class: "aed-remark" }),
    );
  }

  chart({ points, low, high, label }) {
    const most = points.at(-1)[0] || 1;
    this.place = (aeds, share) => [
      LEFT + (Math.min(aeds, most) / most) * (WIDTH - LEFT - 6),
      BOTTOM - ((100 * share - low) / (high - low)) * (BOTTOM - TOP),
    ];
    const line = points.map((point) => this.place(...point)).join("L");
    const text = (x, y, anchor, words) => element("text", { x, y, "text-anchor": anchor }, words);
    this.marker = element("circle", { r: 4.5 });
    return element(
      "svg",
      { class: "aed-curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
      element("path", { class: "area", d: `M${line}V${BOTTOM}H${this.place(...points[0])[0]}z` }),
      element("path", { class: "line", d: `M${line}` }),
      text(LEFT - 6, TOP + 4, "end", `${high}%`),
      text(LEFT - 6, BOTTOM + 2, "end", `${low}%`),
      text(LEFT, HEIGHT - 2, "middle", "0"),
      text(WIDTH - 2, HEIGHT - 2, "end", `${formatNumber(most)} AEDs`),
      this.marker,
    );
  }

  redraw() {
    const preview = previewFrame(this.data);
    const { aeds, share, readings } = preview ?? this.data.frame;
    this.root.classList.toggle("previewing", Boolean(preview));
    this.tiles.forEach((tile, at) => {
      const [value, remark, tone] = readings[at] ?? [];
      const [, shown, below] = tile.children;
      shown.textContent = value;
      if (below.tagName === "DIV") Object.assign(below, { textContent: remark, className: `aed-remark ${tone}` });
    });
    if (!this.data.curve) return;
    const [x, y] = this.place(aeds, share);
    this.marker.setAttribute("transform", `translate(${x} ${y})`);
  }
}

export default component(Headline);
