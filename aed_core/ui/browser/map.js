// A map: a deck's layers painted into one picture, which deck.gl moves until the view rests and it is painted again.
import { ICONS, legendEntry, searchBox, showScale } from "./controls.js";
import { paint } from "./paint.js";
import { clamp, component, element, iconButton, previewFrame } from "./parts.js";
import { pointedAt } from "./pointing.js";
import { edges, sceneOf, themed, viewOf } from "./scene.js";
import { stageIn } from "./stage.js";
import { arrived, ready } from "./tables.js";

const REST_MS = 150;
const [POINTER_REACH, KEYBOARD_REACH] = [9, 20]; // pixels
const MARGIN = 0.25; // of the view, painted on each side of it while the visitor is at the map
const newContext = () => document.createElement("canvas").getContext("2d", { willReadFrequently: true });

class MapPart {
  constructor(parent) {
    this.switched = new Map();
    [this.ground, this.picture] = [newContext(), newContext()];
    this.search = searchBox((text) => this.send({ search: text }));
    for (const name of ["tip", "scale", "credit", "legend", "badge", "notice"]) {
      this[name] = element("div", { class: `aed-${name}` });
    }
    this.tip.role = this.notice.role = "status";
    this.surface = element("div", { class: "aed-surface" }, this.picture.canvas);
    // It shows as a still until deck.gl has started, and stays if that fails.
    Object.assign(this.picture.canvas, {
      className: "aed-stage",
      role: "img",
      ariaLabel: "A still picture of the map",
    });
    this.buttons = element(
      "div",
      { class: "aed-buttons" },
      iconButton("Zoom in", ICONS.in, () => this.look({ ...this.view, zoom: this.view.zoom + 1 }, true)),
      iconButton("Zoom out", ICONS.out, () => this.look({ ...this.view, zoom: this.view.zoom - 1 }, true)),
      iconButton("Show the whole place", ICONS.whole, () => this.showAll()),
      document.fullscreenEnabled && iconButton("Full screen", ICONS.full, () => this.toggleFullScreen()),
    );
    const top = element("div", { class: "aed-top" }, this.search.form, this.badge, this.notice);
    const over = [top, this.surface, this.buttons, this.scale, this.credit, this.tip];
    this.root = element("div", { class: "aed-map", "data-map": "", role: "group" });
    this.root.append(element("div", { class: "aed-window" }, ...over), this.legend);
    parent.append(this.root);
    new ResizeObserver(() => this.update()).observe(this.surface);
    this.listen();
  }

  update() {
    const { data, root, surface } = this;
    root.style.setProperty("--height", data.height);
    const { clientWidth: width, clientHeight: height } = surface;
    const { colorScheme, fontFamily: font } = getComputedStyle(root);
    const large = clamp(Math.min(width / 1250, height / 600), 1, 1.3); // for the back of the room
    this.theme = { dark: colorScheme === "dark", font, large, ratio: Math.min(devicePixelRatio, 2) };
    root.ariaLabel = data.alt;
    surface.style.background = themed(data.background, this.theme);
    this.badge.textContent = data.badge;
    this.notice.textContent = this.stillBecause ?? data.notice;
    this.credit.replaceChildren(
      ...data.credits.map(([text, href]) =>
        element(href ? "a" : "span", href ? { href, target: "_blank", rel: "noopener" } : {}, text),
      ),
    );
    this.search.form.hidden = !data.zones;
    this.once("zones", data.zones, () =>
      this.search.zones.replaceChildren(...(data.zones ?? []).map((value) => element("option", { value }))),
    );
    this.once("legend", [data.legend, this.theme.dark], () =>
      this.legend.replaceChildren(
        ...data.legend.map((each) => legendEntry(each, this.theme, ({ target }) => this.switchGroup(target))),
      ),
    );
    if (!width || !height) return;
    this.size = [width, height];
    surface.style.setProperty("--across", `${width}px`);
    surface.style.setProperty("--down", `${height}px`);
    this.once("frame", data.frame, () => (this.isFramed = true));
    this.look(this.isFramed ? viewOf(data.frame.bounds, width, height) : this.view);
    this.staging ??= this.takeStage();
    this.redraw();
  }

  /** Act only if `value` is not as it was, since most of Streamlit's runs change nothing here. */
  once(name, value, act) {
    const formatNumber = JSON.stringify(value);
    if (this[`last ${name}`] !== formatNumber) act();
    this[`last ${name}`] = formatNumber;
  }

  async takeStage() {
    try {
      this.stage = await stageIn(this.surface, this.data.renderer, this.data.deck);
    } catch (error) {
      this.stillBecause = `This is a still picture, because ${error.message}. The buttons and the search still work.`;
      this.surface.replaceChildren(this.picture.canvas);
      return this.update();
    }
    const keys = "Arrow keys move it, plus and minus zoom, and Enter picks what is in the middle.";
    Object.assign(this.stage.canvas, { role: "application", ariaLabel: `${this.data.alt}. ${keys}` });
    // deck.gl also reports a new size as a change of view.
    const onViewStateChange = ({ viewState }) =>
      ["longitude", "latitude", "zoom"].some((key) => Math.abs(viewState[key] - this.view[key]) > 1e-9) &&
      this.look(viewState, true);
    this.stage.deck.setProps({ onViewStateChange });
    this.update();
  }

  look({ longitude, latitude, zoom }, byVisitor = false) {
    const whole = viewOf(this.data.whole, ...this.size);
    const [minZoom, maxZoom] = [whole.zoom - 3, 18];
    // deck.gl wraps at 180 degrees, and a study that crosses them runs on beyond.
    longitude += 360 * Math.round((whole.longitude - longitude) / 360);
    this.view = { longitude, latitude, zoom: clamp(zoom, minZoom, maxZoom), minZoom, maxZoom };
    this.stage?.deck.setProps({ viewState: this.view });
    const scene = this.scene();
    showScale(this.scale, scene);
    if (!byVisitor) return;
    this.isFramed = false;
    this.tip.textContent = "";
    this.root.ariaBusy = true;
    const [seen, painted] = [edges(scene), edges(this.painted ?? scene)];
    const overrun = Math.max(painted[0] - seen[0], painted[1] - seen[1], seen[2] - painted[2], seen[3] - painted[3]);
    clearTimeout(this.resting);
    if (this.isInFront || overrun * scene.scale > 0.15 * scene.height) this.redraw(MARGIN);
    this.resting = setTimeout(() => {
      this.resting = null;
      this.redraw(MARGIN);
    }, REST_MS);
  }

  scene(margin = 0) {
    const [width, height] = this.size.map((side) => side + 2 * Math.round(side * margin));
    return { ...sceneOf(this.view, width, height), ...this.theme, aeds: previewFrame(this.data)?.aeds ?? this.data.aeds };
  }

  isOn(group) {
    const { on = true } = this.data.legend.find((each) => each.group === group) ?? {};
    return this.switched.get(group) ?? (typeof on === "number" ? this.view.zoom >= on : on);
  }

  switchGroup({ name, checked }) {
    if (name === "streets") return this.send({ streets: checked });
    this.switched.set(name, checked);
    this.redraw();
  }

  redraw(margin = 0) {
    this.root.ariaBusy = true;
    cancelAnimationFrame(this.due);
    this.due = requestAnimationFrame(() => this.view && this.root.isConnected && this.draw(margin));
  }

  async draw(margin) {
    const isPreview = previewFrame(this.data);
    const scene = this.scene(this.picture.canvas.isConnected ? 0 : margin);
    const suits = ({ minZoom = 0, maxZoom = 99, group }) =>
      scene.zoom >= minZoom && scene.zoom < maxZoom && (!group || this.isOn(group));
    const described = this.data.deck.layers;
    const layers = described.filter((layer) => layer["@@type"] !== "TileLayer" && suits(layer));
    const wanted = layers.map((layer) => (isPreview ? { ...layer, ...layer.rollOut } : layer));
    const drawn = wanted.map((layer) => ({ layer, table: ready(layer.data) }));
    for (const box of this.legend.querySelectorAll("input")) box.checked = this.isOn(box.name);
    if (drawn.some(({ table }) => !table)) {
      const { data } = this;
      return arrived(wanted.flatMap((layer) => layer.data)).then((all) => {
        if (all) this.redraw(margin);
        else if (data === this.data) this.notice.textContent = "Part of the map did not arrive. Reload the page.";
      });
    }
    this.drawn = drawn;
    const tiles = described.find((layer) => layer["@@type"] === "TileLayer");
    scene.background = !tiles && themed(this.data.background, scene);
    // What lies under the first layer that follows the slider is painted once for each view.
    const moving = layers.findIndex((layer) => layer.rollOut);
    const still = moving < 0 ? layers.length : moving;
    this.once("ground", [layers.slice(0, still), { ...scene, aeds: 0 }], () =>
      this.repaint(this.ground, drawn.slice(0, still), scene),
    );
    this.once("picture", [wanted, scene], () =>
      this.repaint(this.picture, drawn.slice(still), scene, this.ground.canvas),
    );
    // The view rests while the slider moves, so the picture can stand in front of deck.gl, for half the work.
    const { canvas } = this.picture;
    this.isInFront = !this.stage || Boolean(isPreview && !tiles && !margin && !this.resting);
    if (!this.isInFront) {
      this.once("shown", [wanted, scene, tiles], () => (this.shown = this.stage.show(canvas, scene, tiles)));
    } else if (this.surface.lastChild !== canvas) this.surface.append(canvas);
    this.painted = scene;
    this.root.dataset.aeds = scene.aeds;
    arrived(layers.flatMap((layer) => layer.rollOut?.data ?? []));
    this.aim();
    const { due } = this;
    await this.shown;
    if (!this.isInFront) canvas.remove();
    if (due === this.due && !this.resting) this.root.ariaBusy = !this.stage && !this.stillBecause;
  }

  repaint(context, drawn, scene, under) {
    const [width, height] = [scene.width, scene.height].map((side) => Math.round(side * scene.ratio));
    if (context.canvas.width !== width || context.canvas.height !== height) Object.assign(context.canvas, { width, height });
    context.clearRect(0, 0, width, height);
    if (under) context.drawImage(under, 0, 0);
    else if (scene.background) Object.assign(context, { fillStyle: scene.background }).fillRect(0, 0, width, height);
    paint(context, drawn, scene);
  }

  listen() {
    const { surface } = this;
    surface.onpointerenter = ({ buttons }) => buttons || this.redraw(MARGIN);
    surface.onpointermove = ({ offsetX, offsetY, buttons }) => buttons || this.point(offsetX, offsetY);
    surface.onpointerleave = () => this.point();
    surface.addEventListener("focusin", () => this.aim());
    surface.addEventListener("focusout", () => this.point());
    surface.addEventListener("pointerdown", (down) => (this.down = down), true);
    // The map fills the window, so the wheel scrolls the page on from the widest view, and back to the map's top.
    const onWheel = (turn) => {
      const isWidest = this.view && this.view.zoom < viewOf(this.data.whole, ...this.size).zoom + 0.01;
      const isForPage = turn.deltaY > 0 ? isWidest : surface.getBoundingClientRect().top < 0;
      if (isForPage && !turn.ctrlKey) turn.stopPropagation();
    };
    surface.addEventListener("wheel", onWheel, { capture: true, passive: true });
    surface.onclick = ({ offsetX, offsetY, clientX, clientY }) => {
      if (Math.hypot(clientX - this.down?.clientX, clientY - this.down?.clientY) < 5) this.pick(offsetX, offsetY);
    };
    surface.onkeydown = ({ key }) => key === "Enter" && this.pick(...this.middle());
  }

  middle() {
    return [this.size[0] / 2, this.size[1] / 2, KEYBOARD_REACH];
  }

  aim() {
    if (this.surface.querySelector(":focus-visible")) this.point(...this.middle());
  }

  under(x, y, reach = POINTER_REACH) {
    return x !== undefined && this.drawn ? pointedAt(this.drawn, this.scene(), x, y, reach) : undefined;
  }

  async point(x, y, reach) {
    const found = (this.pointed = this.under(x, y, reach));
    this.surface.classList.toggle("picking", Boolean(found?.layer.pickable));
    const came = found && (await arrived([found.layer.tips]));
    if (found !== this.pointed) return;
    this.tip.textContent = came ? ready([found.layer.tips]).text[found.row] : "";
    const [across, down] = [
      x > this.size[0] / 2 ? "-100% - 14px" : "14px",
      y > this.size[1] / 2 ? "-100% - 8px" : "8px",
    ];
    if (came) this.tip.style.translate = `calc(${x}px + ${across}) calc(${y}px + ${down})`;
  }

  pick(x, y, reach) {
    const found = this.under(x, y, reach);
    if (this.data.picks) this.send(found?.layer.pickable ? { layer: found.layer.id, row: found.id } : { layer: null });
  }

  showAll() {
    this.search.box.value = "";
    this.look(viewOf(this.data.whole, ...this.size), true);
    if (this.data.frame.name) this.send({ search: "" });
  }

  /** On the Plan page the slider and the figures come along. */
  toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else (this.root.closest(".st-key-stage") ?? this.root).requestFullscreen();
  }
}

export default component(MapPart);
