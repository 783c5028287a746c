// A slider that previews each of its stops at once, and tells the server only where it comes to rest.
import { clamp, component, element, formatNumber, helpIcon, iconButton, preview, setPreview } from "./parts.js";

const PLAY = "M7 4.500v11l9-5.500z";
const PAUSE = "M6.500 5v10h1.500V5zM12 5v10h1.500V5z";
const PLAY_MS = 8000;
const KEYS_REST_MS = 300;
const KEY_STEPS = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
  End: 1e6,
  Home: -1e6,
};

class Slider {
  constructor(parent) {
    this.title = element("div", { class: "aed-label" });
    this.reading = element("b", { "aria-hidden": true });
    this.play = iconButton("Play the roll-out", PLAY, () => (this.playing ? this.pause() : this.run()));
    this.handle = element("div", {
      class: "aed-handle",
      role: "slider",
      tabindex: 0,
      onkeydown: (key) => this.press(key),
    });
    this.ticks = element("div", { class: "aed-ticks", "aria-hidden": true });
    this.track = element(
      "div",
      { class: "aed-track", onpointerdown: (down) => this.grab(down) },
      this.ticks,
      this.handle,
    );
    this.root = element("div", { class: "aed-slider" }, this.title, element("div", {}, this.play, this.track));
    parent.append(this.root);
  }

  update() {
    const { label, explain, stops, ticks, frames, value, acknowledged, subject } = this.data;
    // Another question, setting or number ends a roll-out, and leaves the number as the server has it.
    const { played } = this;
    if (played && (played.subject !== subject || !played.numbers.includes(value))) {
      this.played = null;
      if (this.playing) {
        this.setPlaying(false);
        this.moved = false;
        setPreview(this.root, null, 0);
      }
    }
    this.title.replaceChildren(label, this.reading, helpIcon(label, explain));
    this.play.hidden = !frames;
    Object.assign(this.handle, { ariaLabel: label, ariaValueMin: stops[0], ariaValueMax: stops.at(-1) });
    this.ticks.replaceChildren(
      ...ticks.map((tick) => element("span", { style: `left: ${100 * this.place(tick)}%` }, this.formatNumber(tick))),
    );
    this.show(preview.slider === this.root && preview.stamp > acknowledged ? this.value : value);
  }

  formatNumber(value) {
    return formatNumber(value) + this.data.unit;
  }

  place(value) {
    const { stops, bend } = this.data;
    return ((value - stops[0]) / (stops.at(-1) - stops[0] || 1)) ** bend;
  }

  nearest(place) {
    const away = (stop) => Math.abs(this.place(stop) - place);
    return this.data.stops.reduce((best, stop) => (away(stop) < away(best) ? stop : best));
  }

  show(value) {
    this.value = value;
    if (this.data.unit) this.reading.textContent = this.formatNumber(value); // a number of AEDs has its box
    this.track.style.setProperty("--at", `${100 * clamp(this.place(value) || 0, 0, 1)}%`);
    Object.assign(this.handle, { ariaValueNow: value, ariaValueText: this.formatNumber(value) });
  }

  move(value) {
    clearTimeout(this.resting);
    if (value === this.value) return;
    this.moved = true;
    this.show(value);
    setPreview(this.root, this.data.frames?.[this.data.stops.indexOf(value)] ?? null, Infinity);
  }

  rest() {
    this.setPlaying(false);
    if (!this.moved) return;
    this.moved = false;
    if (this.root.isConnected) setPreview(this.root, preview.frame, this.send({ value: this.value }));
  }

  grab(down) {
    down.preventDefault();
    this.setPlaying(false);
    this.handle.focus({ preventScroll: true, focusVisible: false });
    const { left, width } = this.track.getBoundingClientRect();
    const drag = (pointer) => this.move(this.nearest((pointer.clientX - left) / width));
    if (down.target !== this.handle) drag(down);
    this.track.setPointerCapture(down.pointerId);
    this.track.onpointermove = drag;
    this.track.onpointerup = this.track.onpointercancel = () => {
      this.track.onpointermove = null;
      this.rest();
    };
  }

  press(key) {
    if (!(key.key in KEY_STEPS) || key.altKey || key.metaKey) return;
    key.preventDefault();
    this.setPlaying(false);
    const { stops } = this.data;
    const from = stops.indexOf(this.nearest(this.place(this.value) || 0));
    this.move(stops[clamp(from + KEY_STEPS[key.key], 0, stops.length - 1)]);
    this.resting = setTimeout(() => this.rest(), KEYS_REST_MS);
  }

  /** From the first AED up to the number chosen, or to the end of the scale if none is; or on from a pause. */
  run() {
    const { stops, frames, subject, value } = this.data;
    const first = stops[frames.findLastIndex((frame) => frame?.aeds === frames[0]?.aeds)] ?? stops[0];
    if (this.played?.pausedAt !== this.value) {
      const goal = this.value > first ? this.value : stops.at(-1);
      this.played = { subject, goal, numbers: [value, this.value], share: 0 };
    }
    const { played } = this;
    const started = performance.now() - played.share * PLAY_MS;
    played.pausedAt = undefined;
    this.setPlaying(true);
    const step = () => {
      played.share = Math.min((performance.now() - started) / PLAY_MS, 1);
      const [from, to] = [this.place(first), this.place(played.goal)];
      this.move(played.share < 1 ? this.nearest(from + (to - from) * played.share) : played.goal);
      if (played.share < 1 && this.root.isConnected) this.playing = requestAnimationFrame(step);
      else this.rest();
    };
    step();
  }

  pause() {
    this.played.numbers.push((this.played.pausedAt = this.value));
    this.rest();
  }

  setPlaying(playing) {
    cancelAnimationFrame(this.playing);
    this.playing = playing;
    this.play.title = this.play.ariaLabel = playing ? "Pause the roll-out" : "Play the roll-out";
    this.play.querySelector("path").setAttribute("d", playing ? PAUSE : PLAY);
  }
}

export default component(Slider);
