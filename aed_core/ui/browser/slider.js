// A slider that previews each of its stops at once, and tells the server only where it comes to rest.
import { component, element, formatNumber, helpIcon, iconButton, preview, setPreview } from "./parts.js";
import { nearestStop, positionOf, stepFrom } from "./scale.js";

const PLAY_ICON = "M7 4.500v11l9-5.500z";
const PAUSE_ICON = "M6.500 5v10h1.500V5zM12 5v10h1.500V5z";
const PLAY_MS = 8000;
const KEYS_REST_MS = 300;
const KEY_STEPS = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
  End: Infinity,
  Home: -Infinity,
};

class Slider {
  constructor(parent) {
    this.title = element("div", { class: "aed-label" });
    this.valueText = element("b", { "aria-hidden": true });
    this.playButton = iconButton("Play the roll-out", PLAY_ICON, () => (this.isPlaying ? this.pause() : this.play()));
    this.handle = element("div", {
      class: "aed-handle",
      role: "slider",
      tabindex: 0,
      onkeydown: (event) => this.onKey(event),
      // A move by the keys must not arrive after, and so undo, whatever the visitor does next.
      onblur: () => {
        if (!this.isPlaying) this.commit();
      },
    });
    this.ticks = element("div", { class: "aed-ticks", "aria-hidden": true });
    this.track = element(
      "div",
      { class: "aed-track", onpointerdown: (event) => this.startDrag(event) },
      this.ticks,
      this.handle,
    );
    this.root = element("div", { class: "aed-slider" }, this.title, element("div", {}, this.playButton, this.track));
    parent.append(this.root);
  }

  update() {
    const { label, explain, stops, ticks, frames, value, acknowledged } = this.data;
    this.endOutdatedPlayback();
    this.title.replaceChildren(label, this.valueText, helpIcon(label, explain));
    this.playButton.hidden = !frames;
    Object.assign(this.handle, { ariaLabel: label, ariaValueMin: stops[0], ariaValueMax: stops.at(-1) });
    this.ticks.replaceChildren(
      ...ticks.map((tick) => element("span", { style: `left: ${this.percentAlong(tick)}` }, this.format(tick))),
    );
    const isPreviewing = preview.slider === this.root && preview.stamp > acknowledged;
    this.show(isPreviewing ? this.value : value);
  }

  /** Another question, setting or number ends a playback, and leaves the number as the server has it. */
  endOutdatedPlayback() {
    const { playback, data } = this;
    if (!playback || (playback.subject === data.subject && playback.ownValues.includes(data.value))) return;
    this.playback = null;
    if (!this.isPlaying) return;
    this.setPlaying(false);
    this.hasMoved = false;
    setPreview(this.root, null, 0);
  }

  format(value) {
    return formatNumber(value) + this.data.unit;
  }

  percentAlong(value) {
    return `${100 * positionOf(value, this.data)}%`;
  }

  show(value) {
    this.value = value;
    if (this.data.unit) this.valueText.textContent = this.format(value); // a number of AEDs is among the figures
    this.track.style.setProperty("--at", this.percentAlong(value));
    Object.assign(this.handle, { ariaValueNow: value, ariaValueText: this.format(value) });
  }

  moveTo(value) {
    clearTimeout(this.restTimer);
    if (value === this.value) return;
    this.hasMoved = true;
    this.show(value);
    const frame = this.data.frames?.[this.data.stops.indexOf(value)] ?? null;
    setPreview(this.root, frame, Infinity); // no message has been sent, so none can be acknowledged
  }

  /** Tell the server where the handle has come to rest. */
  commit() {
    this.setPlaying(false);
    if (!this.hasMoved) return;
    this.hasMoved = false;
    if (this.root.isConnected) setPreview(this.root, preview.frame, this.send({ value: this.value }));
  }

  startDrag(event) {
    event.preventDefault();
    this.setPlaying(false);
    this.handle.focus({ preventScroll: true, focusVisible: false });
    const { left, width } = this.track.getBoundingClientRect();
    const drag = ({ clientX }) => this.moveTo(nearestStop((clientX - left) / width, this.data));
    if (event.target !== this.handle) drag(event);
    this.track.setPointerCapture(event.pointerId);
    this.track.onpointermove = drag;
    this.track.onpointerup = this.track.onpointercancel = () => {
      this.track.onpointermove = null;
      this.commit();
    };
  }

  onKey(event) {
    if (!(event.key in KEY_STEPS) || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.setPlaying(false);
    this.moveTo(stepFrom(this.value, KEY_STEPS[event.key], this.data));
    this.restTimer = setTimeout(() => this.commit(), KEYS_REST_MS);
  }

  /** From the first AED up to the number chosen, or to the end of the scale if none is; or on from a pause. */
  play() {
    const { stops, frames, subject, value } = this.data;
    // A target's first stops may all need no AED, and there is nothing to watch among those.
    const start = stops[frames.findLastIndex((frame) => frame?.aeds === frames[0]?.aeds)] ?? stops[0];
    if (this.playback?.pausedAt !== this.value) {
      const goal = this.value > start ? this.value : stops.at(-1);
      this.playback = { subject, goal, ownValues: [value, this.value], progress: 0 };
    }
    const { playback } = this;
    const startedAt = performance.now() - playback.progress * PLAY_MS;
    playback.pausedAt = undefined;
    this.setPlaying(true);
    const advance = () => {
      playback.progress = Math.min((performance.now() - startedAt) / PLAY_MS, 1);
      const isOver = playback.progress === 1;
      const [from, to] = [positionOf(start, this.data), positionOf(playback.goal, this.data)];
      this.moveTo(isOver ? playback.goal : nearestStop(from + (to - from) * playback.progress, this.data));
      if (isOver || !this.root.isConnected) this.commit();
      else this.frameRequest = requestAnimationFrame(advance);
    };
    advance();
  }

  pause() {
    this.playback.pausedAt = this.value;
    this.playback.ownValues.push(this.value);
    this.commit();
  }

  setPlaying(isPlaying) {
    cancelAnimationFrame(this.frameRequest);
    this.isPlaying = isPlaying;
    this.playButton.title = this.playButton.ariaLabel = isPlaying ? "Pause the roll-out" : "Play the roll-out";
    this.playButton.querySelector("path").setAttribute("d", isPlaying ? PAUSE_ICON : PLAY_ICON);
  }
}

export default component(Slider);
