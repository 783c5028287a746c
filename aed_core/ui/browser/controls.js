// What lies round a map: its legend, scale bar and search.
import { element, icon } from "./parts.js";
import { pixelsPerMetre, themed } from "./scene.js";

const MAX_BAR_PIXELS = 110;

export const ICONS = {
  in: "M10 4.500v11M4.500 10h11",
  out: "M4.500 10h11",
  whole: "M3.500 10 10 4l6.500 6M5.500 8.500V16h9V8.500",
  full: "M4 8V4h4M12 4h4v4M16 12v4h-4M8 16H4v-4",
  search: "M13 13l4 4M14 9A5 5 0 1 1 4 9a5 5 0 0 1 10 0",
};

/** An entry with a `group` is a switch for that group's layers. */
export function legendEntry({ label, shape, colour, group, explain }, scene, onchange) {
  const swatch = shape && element("i", { class: shape, style: `color: ${themed(colour, scene)}` });
  const box = group && element("input", { type: "checkbox", name: group, onchange });
  return element(group ? "label" : "span", explain ? { title: explain } : {}, box, swatch, label);
}

/** The longest round distance that fits the scale bar. */
export function scaleBar(scene) {
  const longest = MAX_BAR_PIXELS / pixelsPerMetre(scene);
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * [5, 2, 1].find((multiple) => multiple * power <= longest);
  const label = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  return { pixels: Math.round(metres * pixelsPerMetre(scene)), label };
}

export function showScaleBar(bar, scene) {
  const { pixels, label } = scaleBar(scene);
  bar.style.width = `${pixels}px`;
  bar.textContent = label;
}

let searchBoxCount = 0;

export function searchBox(search) {
  const id = `aed-zones-${searchBoxCount++}`;
  const label = "Find a zone, address or postcode";
  const zones = element("datalist", { id });
  // A suggestion that is picked comes as an input with no typing in it.
  const oninput = ({ inputType }) => {
    const isSuggestion = inputType === undefined || inputType === "insertReplacementText";
    if (isSuggestion && box.value) search(box.value);
  };
  const box = element("input", {
    type: "search",
    list: id,
    placeholder: label,
    "aria-label": label,
    maxlength: 200,
    oninput,
  });
  const onsubmit = (event) => {
    event.preventDefault();
    search(box.value);
  };
  return { form: element("form", { class: "aed-search", onsubmit }, icon(ICONS.search), box, zones), box, zones };
}
