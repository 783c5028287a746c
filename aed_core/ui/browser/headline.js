// The headline, the figures beside it and a small coverage curve. Python words every figure; this only shows them.
import { component, element, formatNumber, helpIcon, previewFrame } from "./parts.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [190, 76, 34, 7, 60];

const tile = ({ name }) =>
  element(
    "div",
    { class: "aed-figure" },
    element("div", { class: "aed-label" }, element("span")),
    element("div", { class: "aed-value", "data-figure": name }),
    element("div", { class: "aed-remark" }),
  );

class Headline {
  constructor(parent) {
    this.root = element("div", { class: "aed-headline" });
    parent.append(this.root);
  }

  update() {
    const { explain, frame, curve } = this.data;
    // Built anew only when its parts change, or a run would take the keyboard's focus away.
    const parts = JSON.stringify([explain, frame.tiles.length, curve]);
    if (parts !== this.parts) {
      this.parts = parts;
      this.number = element("b", { class: "aed-value", "data-figure": "lead" });
      this.words = element("span");
      this.remark = element("span", { "data-figure": "shares" });
      const lead = element(
        "div",
        { class: "aed-lead" },
        element("p", {}, this.number, " ", this.words),
        element("div", { class: "aed-label" }, this.remark, helpIcon("this figure", explain)),
      );
      this.tiles = frame.tiles.map(tile);
      this.root.replaceChildren(lead, ...this.tiles, curve ? this.chart(curve) : "");
    }
    this.redraw();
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
    const { aeds, share, lead, tiles } = preview ?? this.data.frame;
    this.root.classList.toggle("previewing", Boolean(preview));
    this.number.textContent = lead.number;
    this.words.textContent = lead.words;
    Object.assign(this.remark, { textContent: lead.remark, className: `aed-remark ${lead.tone}` });
    this.tiles.forEach(({ children: [label, value, remark] }, at) => {
      label.firstChild.textContent = tiles[at]?.label;
      value.textContent = tiles[at]?.value;
      remark.textContent = tiles[at]?.remark;
    });
    if (!this.data.curve) return;
    const [x, y] = this.place(aeds, share);
    this.marker.setAttribute("transform", `translate(${x} ${y})`);
  }
}

export default component(Headline);
