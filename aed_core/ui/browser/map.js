// A map: a deck's layers painted into one picture, which deck.gl moves until the view rests and it is painted again.
import { ICONS, legendEntry, searchBox, showScaleBar } from "./controls.js";
import { cellsTakenBy, repaint } from "./paint.js";
import { clamp, component, element, iconButton, previewFrame } from "./parts.js";
import { featureAt } from "./pointing.js";
import { edges, sceneOf, themed, viewOf } from "./scene.js";
import { acquireStage } from "./stage.js";
import { loadedTable, loadTables } from "./tables.js";

const REST_MS = 150;
const POINTER_REACH_PIXELS = 9;
const KEYBOARD_REACH_PIXELS = 20;
const CLICK_TOLERANCE_PIXELS = 5; // a press that moves further is a drag
const MARGIN = 0.25; // of the view, painted on each side of it while the visitor is at the map
const MAX_UNPAINTED = 0.15; // of the view's height, which a drag may uncover before it is painted again
const MAX_ZOOM = 18;
const ZOOMS_BEYOND_WHOLE = 3;
// A map larger than this is probably projected, so its dots and names grow for the back of the room.
const USUAL_SIZE = { width: 1250, height: 600 };
const MAX_ENLARGEMENT = 1.3;

const newContext = () => document.createElement("canvas").getContext("2d", { willReadFrequently: true });
const isTiles = (layer) => layer["@@type"] === "TileLayer";

class MapPart {
  constructor(parent) {
    this.switched = new Map(); // the legend's switches that the visitor has set
    this.lastValues = new Map();
    this.ground = newContext();
    this.picture = newContext();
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
    const buttons = element(
      "div",
      { class: "aed-buttons" },
      iconButton("Zoom in", ICONS.in, () => this.moveTo({ ...this.view, zoom: this.view.zoom + 1 })),
      iconButton("Zoom out", ICONS.out, () => this.moveTo({ ...this.view, zoom: this.view.zoom - 1 })),
      iconButton("Show the whole place", ICONS.whole, () => this.showWholePlace()),
      document.fullscreenEnabled && iconButton("Full screen", ICONS.full, () => this.toggleFullScreen()),
    );
    const top = element("div", { class: "aed-top" }, this.search.form, this.badge, this.notice);
    const contents = [top, this.surface, buttons, this.scale, this.credit, this.tip];
    this.root = element("div", { class: "aed-map", "data-map": "", role: "group" });
    this.root.append(element("div", { class: "aed-window" }, ...contents), this.legend);
    parent.append(this.root);
    this.resizeObserver = new ResizeObserver(() => this.update());
    this.resizeObserver.observe(this.surface);
    this.addListeners();
  }

  dispose() {
    this.resizeObserver.disconnect();
    clearTimeout(this.restTimer);
    // The stage is kept for the next map, and would keep this one with it.
    if (this.stage && this.surface.contains(this.stage.root)) this.stage.release();
  }

  update() {
    const { data, root, surface } = this;
    root.style.setProperty("--height", data.height);
    const { clientWidth: width, clientHeight: height } = surface;
    const { colorScheme, fontFamily: font } = getComputedStyle(root);
    const enlargement = clamp(Math.min(width / USUAL_SIZE.width, height / USUAL_SIZE.height), 1, MAX_ENLARGEMENT);
    this.theme = { dark: colorScheme === "dark", font, enlargement, pixelRatio: Math.min(devicePixelRatio, 2) };
    root.ariaLabel = data.alt;
    surface.style.background = themed(data.background, this.theme);
    this.updateControls();
    if (!width || !height) return;
    this.size = [width, height];
    surface.style.setProperty("--map-width", `${width}px`);
    surface.style.setProperty("--map-height", `${height}px`);
    // The bounds alone change with a plan's sites, which must not take back a view that the visitor has moved.
    if (this.hasChanged("frame", { ...data.frame, bounds: null })) this.keepsFrame = true;
    this.setView(this.keepsFrame ? viewOf(data.frame.bounds, width, height) : this.view);
    this.stageStarted ??= this.startStage();
    this.redraw();
  }

  updateControls() {
    const { badge, notice, credits, zones, legend } = this.data;
    this.badge.textContent = badge;
    this.notice.textContent = this.stageProblem ?? notice;
    this.credit.replaceChildren(
      ...credits.map(([text, href]) =>
        href ? element("a", { href, target: "_blank", rel: "noopener" }, text) : element("span", {}, text),
      ),
    );
    this.search.form.hidden = !zones;
    if (this.hasChanged("zones", zones)) {
      this.search.zones.replaceChildren(...(zones ?? []).map((value) => element("option", { value })));
    }
    if (this.hasChanged("legend", [legend, this.theme.dark])) {
      const onSwitch = ({ target }) => this.switchGroup(target);
      this.legend.replaceChildren(...legend.map((entry) => legendEntry(entry, this.theme, onSwitch)));
    }
  }

  /** Whether `value` differs from the last one under this name. Most of Streamlit's runs change nothing here. */
  hasChanged(name, value) {
    const json = JSON.stringify(value);
    const changed = this.lastValues.get(name) !== json;
    this.lastValues.set(name, json);
    return changed;
  }

  async startStage() {
    try {
      this.stage = await acquireStage(this.surface, this.data.renderer, this.data.deck);
    } catch (error) {
      this.stageProblem = `This is a still picture, because ${error.message}. The buttons and the search still work.`;
      this.surface.replaceChildren(this.picture.canvas);
      return this.update();
    }
    const keys = "Arrow keys move it, plus and minus zoom, and Enter picks what is in the middle.";
    Object.assign(this.stage.canvas, { role: "application", ariaLabel: `${this.data.alt}. ${keys}` });
    const onViewStateChange = ({ viewState }) => {
      // deck.gl also reports a new size as a change of view.
      const differs = (key) => Math.abs(viewState[key] - this.view[key]) > 1e-9;
      if (["longitude", "latitude", "zoom"].some(differs)) this.moveTo(viewState);
    };
    this.stage.deck.setProps({ onViewStateChange });
    this.update();
  }

  wholeView() {
    return viewOf(this.data.whole, ...this.size);
  }

  setView({ longitude, latitude, zoom }) {
    const whole = this.wholeView();
    const minZoom = whole.zoom - ZOOMS_BEYOND_WHOLE;
    // deck.gl wraps at 180 degrees, and a study that crosses them runs on beyond.
    longitude += 360 * Math.round((whole.longitude - longitude) / 360);
    this.view = { longitude, latitude, zoom: clamp(zoom, minZoom, MAX_ZOOM), minZoom, maxZoom: MAX_ZOOM };
    this.stage?.deck.setProps({ viewState: this.view });
    showScaleBar(this.scale, this.scene());
  }

  /** The visitor moves the map. It is painted again when it rests, or sooner if much of it would be blank. */
  moveTo(view) {
    this.setView(view);
    this.keepsFrame = false;
    this.tip.textContent = "";
    this.root.ariaBusy = true;
    const scene = this.scene();
    const [seen, painted] = [edges(scene), edges(this.paintedScene ?? scene)];
    const unpainted = Math.max(painted[0] - seen[0], painted[1] - seen[1], seen[2] - painted[2], seen[3] - painted[3]);
    if (this.isPictureInFront || unpainted * scene.scale > MAX_UNPAINTED * scene.height) this.redraw(MARGIN);
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => {
      this.restTimer = null;
      this.redraw(MARGIN);
    }, REST_MS);
  }

  scene(margin = 0) {
    const [width, height] = this.size.map((side) => side + 2 * Math.round(side * margin));
    const aeds = previewFrame(this.data)?.aeds ?? this.data.aeds;
    return { ...sceneOf(this.view, width, height), ...this.theme, aeds };
  }

  /** A legend entry starts on, off, or on from a zoom. */
  isGroupOn(group) {
    const { on = true } = this.data.legend.find((entry) => entry.group === group) ?? {};
    return this.switched.get(group) ?? (typeof on === "number" ? this.view.zoom >= on : on);
  }

  switchGroup({ name, checked }) {
    if (name === "streets") return this.send({ streets: checked });
    this.switched.set(name, checked);
    this.redraw();
  }

  /** Draw in the next frame, once however often it is asked for. */
  redraw(margin = 0) {
    this.root.ariaBusy = true;
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = requestAnimationFrame(() => this.view && this.root.isConnected && this.draw(margin));
  }

  visibleLayers(zoom) {
    const isVisible = ({ minZoom = 0, maxZoom = Infinity, group }) =>
      zoom >= minZoom && zoom < maxZoom && (!group || this.isGroupOn(group));
    return this.data.deck.layers.filter((layer) => !isTiles(layer) && isVisible(layer));
  }

  async draw(margin) {
    const { canvas } = this.picture;
    const isPreview = Boolean(previewFrame(this.data));
    const scene = this.scene(canvas.isConnected ? 0 : margin);
    const layers = this.visibleLayers(scene.zoom).map((layer) => (isPreview ? { ...layer, ...layer.rollOut } : layer));
    const drawn = layers.map((layer) => ({ layer, table: loadedTable(layer.data) }));
    for (const box of this.legend.querySelectorAll("input")) box.checked = this.isGroupOn(box.name);
    if (drawn.some(({ table }) => !table)) return this.redrawWhenLoaded(layers, margin);

    const tiles = this.data.deck.layers.find(isTiles);
    scene.background = !tiles && themed(this.data.background, scene);
    this.paintPicture(drawn, scene);
    // The view rests while the slider moves, so the picture can stand in front of deck.gl, for half the work.
    this.isPictureInFront = !this.stage || (isPreview && !tiles && !margin && !this.restTimer);
    if (this.isPictureInFront) {
      if (this.surface.lastChild !== canvas) this.surface.append(canvas);
    } else if (this.hasChanged("stage", [layers, scene, tiles])) {
      this.stageShown = this.stage.show(canvas, scene, tiles);
    }
    this.root.dataset.aeds = scene.aeds;
    loadTables(layers.flatMap((layer) => layer.rollOut?.data ?? [])); // ready for the slider's first move
    this.showKeyboardTip();

    const { frameRequest } = this;
    await this.stageShown;
    if (!this.isPictureInFront) canvas.remove();
    const isLatest = frameRequest === this.frameRequest && !this.restTimer;
    if (isLatest) this.root.ariaBusy = !this.stage && !this.stageProblem;
  }

  async redrawWhenLoaded(layers, margin) {
    const { data } = this;
    if (await loadTables(layers.flatMap((layer) => layer.data))) this.redraw(margin);
    else if (data === this.data) this.notice.textContent = "Part of the map did not arrive. Reload the page.";
  }

  /** The ground, which lies under the first layer that follows the slider, is painted once for each view. */
  paintPicture(drawn, scene) {
    const layers = drawn.map(({ layer }) => layer);
    const firstMoving = layers.findIndex((layer) => layer.rollOut);
    const groundCount = firstMoving < 0 ? layers.length : firstMoving;
    // Names make way for the sites of the plan at rest, so that they stand still while the slider moves.
    const sites = this.visibleLayers(scene.zoom)
      .filter((layer) => layer.overNames)
      .map((layer) => ({ layer, table: loadedTable(layer.data) }))
      .filter(({ table }) => table);
    const withSites = { ...scene, takenCells: cellsTakenBy(sites, { ...scene, aeds: this.data.aeds }) };
    if (this.hasChanged("ground", [layers.slice(0, groundCount), { ...scene, aeds: 0 }])) {
      repaint(this.ground, drawn.slice(0, groundCount), withSites);
    }
    if (this.hasChanged("picture", [layers, scene])) {
      repaint(this.picture, drawn.slice(groundCount), withSites, this.ground.canvas);
    }
    this.drawn = drawn;
    this.paintedScene = scene;
  }

  addListeners() {
    const { surface } = this;
    surface.onpointerenter = ({ buttons }) => {
      if (!buttons) this.redraw(MARGIN);
    };
    surface.onpointermove = ({ offsetX, offsetY, buttons }) => {
      if (!buttons) this.showTip(offsetX, offsetY);
    };
    surface.onpointerleave = () => this.hideTip();
    surface.addEventListener("focusin", () => this.showKeyboardTip());
    surface.addEventListener("focusout", () => this.hideTip());
    surface.addEventListener("pointerdown", (event) => (this.press = event), true);
    surface.addEventListener("wheel", (event) => this.onWheel(event), { capture: true, passive: true });
    surface.onclick = ({ offsetX, offsetY, clientX, clientY }) => {
      const moved = Math.hypot(clientX - this.press?.clientX, clientY - this.press?.clientY);
      if (moved < CLICK_TOLERANCE_PIXELS) this.pick(offsetX, offsetY);
    };
    surface.onkeydown = ({ key }) => {
      if (key === "Enter") this.pick(...this.centre(), KEYBOARD_REACH_PIXELS);
    };
  }

  /** The map fills the window, so the wheel scrolls the page on from the widest view, and back to the map's top. */
  onWheel(event) {
    const isWidest = this.view && this.view.zoom < this.wholeView().zoom + 0.01;
    const scrollsPage = event.deltaY > 0 ? isWidest : this.surface.getBoundingClientRect().top < 0;
    if (scrollsPage && !event.ctrlKey) event.stopPropagation();
  }

  centre() {
    return this.size.map((side) => side / 2);
  }

  featureAt(x, y, reach = POINTER_REACH_PIXELS) {
    return this.drawn && featureAt(this.drawn, this.scene(), x, y, reach);
  }

  showKeyboardTip() {
    if (this.surface.querySelector(":focus-visible")) this.showTip(...this.centre(), KEYBOARD_REACH_PIXELS);
  }

  async showTip(x, y, reach) {
    const feature = this.featureAt(x, y, reach);
    if (!feature) return this.hideTip();
    this.hovered = feature;
    this.surface.classList.toggle("picking", Boolean(this.data.picks && feature.layer.pickable));
    const isLoaded = await loadTables([feature.layer.tips]);
    if (feature !== this.hovered) return;
    this.tip.textContent = isLoaded ? loadedTable([feature.layer.tips]).text[feature.row] : "";
    // On the side that is towards the middle, so that it stays inside the map.
    const [centreX, centreY] = this.centre();
    const offsetX = x > centreX ? "-100% - 14px" : "14px";
    const offsetY = y > centreY ? "-100% - 8px" : "8px";
    this.tip.style.translate = `calc(${x}px + ${offsetX}) calc(${y}px + ${offsetY})`;
  }

  hideTip() {
    this.hovered = null;
    this.surface.classList.remove("picking");
    this.tip.textContent = "";
  }

  /** On a map where nothing can be selected, a click shows the tooltip: a touch screen has no other way to. */
  pick(x, y, reach) {
    if (!this.data.picks) return this.showTip(x, y, reach);
    const feature = this.featureAt(x, y, reach);
    this.send(feature?.layer.pickable ? { layer: feature.layer.id, row: feature.id } : { layer: null });
  }

  showWholePlace() {
    this.search.box.value = "";
    this.moveTo(this.wholeView());
    if (this.data.frame.name) this.send({ search: "" });
  }

  /** On the Plan page the slider and the figures come along. */
  toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else (this.root.closest(".st-key-stage, .aed-first-screen") ?? this.root).requestFullscreen();
  }
}

export default component(MapPart);
