// What the slider, the headline and the map share. Each is a "part": a class with `update()`, which is called with
// new `data` from Python, and perhaps `redraw()`, called when the slider moves, and `dispose()`.

/** The slider's preview. It is shown until the server has acknowledged the message with this `stamp`. */
export const preview = { slider: null, frame: null, stamp: 0 };
/** The part in each container on the page. */
const mounted = new Map();
let lastStamp = 0;

/** The frame that a part should show in place of what the server gave it, if any. */
export function previewFrame(data) {
  const isPending = preview.slider?.isConnected && preview.stamp > data.acknowledged;
  return isPending ? preview.frame : null;
}

export function setPreview(slider, frame, stamp) {
  Object.assign(preview, { slider, frame, stamp });
  disposeRemovedParts();
  for (const part of mounted.values()) part.redraw?.();
}

/** A map holds several megabytes of pixels, which must go when its page does. */
function disposeRemovedParts() {
  for (const [container, part] of mounted) {
    if (container.isConnected) continue;
    mounted.delete(container);
    part.dispose?.();
  }
}

/**
 * A module's default export, which is called on each of Streamlit's runs and keeps one `Part` in each container.
 * It returns the function that Streamlit calls when it takes the container off the page.
 */
export function component(Part) {
  return ({ parentElement, data, setStateValue }) => {
    disposeRemovedParts();
    if (!mounted.has(parentElement)) mounted.set(parentElement, new Part(parentElement));
    const part = mounted.get(parentElement);
    part.data = data;
    part.send = (message) => {
      lastStamp = Math.max(Date.now(), lastStamp + 1, part.data.acknowledged + 1);
      setStateValue("message", { ...message, stamp: lastStamp });
      return lastStamp;
    };
    part.update();
    // Streamlit may call this just before the container leaves the page.
    return () => setTimeout(disposeRemovedParts);
  };
}

const SVG_TAGS = ["svg", "path", "circle", "text"];

/** An element. Children that are strings stay text, so no name from a file can become markup. */
export function element(tag, attributes = {}, ...children) {
  const created = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) created[name] = value;
    else created.setAttribute(name, value);
  }
  created.append(...children.filter(Boolean));
  return created;
}

export const icon = (path) =>
  element("svg", { viewBox: "0 0 20 20", "aria-hidden": true }, element("path", { d: path }));

export const iconButton = (label, path, onclick) =>
  element("button", { type: "button", class: "aed-button", "aria-label": label, title: label, onclick }, icon(path));

export const helpIcon = (about, text) =>
  element(
    "span",
    { class: "aed-help", tabindex: 0, role: "note", "aria-label": `About ${about}: ${text}`, "data-help": text },
    "?",
  );

export const formatNumber = (number) => number.toLocaleString("en-GB");
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
