// The deck.gl renderer that pydeck ships. It holds the view, and draws street tiles and the painted picture.
import { element } from "./parts.js";
import { edges, toDegrees } from "./scene.js";

const stages = [];
let loading;

function hasWebGL() {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

export function loadRenderer(address) {
  loading ??= new Promise((resolve, reject) => {
    if (!hasWebGL()) return reject(new Error("this browser has WebGL switched off"));
    const onerror = () => {
      loading = null;
      reject(new Error("the map's program did not load"));
    };
    document.head.append(element("script", { src: address, onload: resolve, onerror }));
  });
  return loading;
}

/** Starting WebGL takes longer than the rest of a map, so one that has left the page hands its stage on. */
export async function acquireStage(parent, address, description) {
  await loadRenderer(address);
  const stage = stages.find((other) => !other.root.isConnected) ?? new Stage();
  parent.append(stage.root);
  stage.started ??= stage.start(description);
  await stage.started;
  stage.deck.setProps({ layers: [] });
  return stage;
}

class Stage {
  constructor() {
    this.root = element("div", { class: "aed-stage" });
    this.oldTextures = [];
    stages.push(this);
  }

  start(description) {
    // The picture is smooth already, and WebGL's own smoothing is slow in software.
    const jsonInput = {
      ...description,
      layers: [],
      deviceProps: { webgl: { antialias: false, depth: false, stencil: false } },
    };
    return new Promise((onLoad, reject) => {
      const onError = () => reject(new Error("this browser could not start WebGL"));
      this.deck = globalThis.createDeck({ container: this.root, jsonInput });
      if (!this.deck) return onError();
      this.deck.setProps({ onLoad, onError, getTooltip: null, _pickable: false, getCursor: () => "inherit" });
      this.canvas = this.root.querySelector("canvas");
    });
  }

  /** Let go of the map that last used it. */
  release() {
    this.deck?.setProps({ onViewStateChange: () => {} });
    this.root.remove();
  }

  /** Resolves once it is on the screen. */
  async show(picture, scene, tiles) {
    const { BitmapLayer, TileLayer } = globalThis.deck;
    const { width, height } = picture;
    // Made here, since deck.gl would spend most of each step on mipmaps that are never used.
    if (this.texture?.width !== width || this.texture.height !== height) {
      this.oldTextures.push(this.texture);
      this.texture = this.deck.device.createTexture({
        width,
        height,
        sampler: { minFilter: "nearest", magFilter: "nearest" },
      });
    }
    this.texture.writeData(picture.getContext("2d").getImageData(0, 0, width, height).data);
    const [left, top, right, bottom] = edges(scene);
    const bounds = [...toDegrees(left, bottom), ...toDegrees(right, top)];
    const renderSubLayers = ({ data, tile, ...rest }) =>
      new BitmapLayer(rest, { image: data, bounds: tile.boundingBox.flat(), desaturate: 0.7 });
    const streets =
      tiles && new TileLayer({ ...tiles, renderSubLayers, opacity: scene.dark ? 0.06 : 0.7, onTileError() {} });
    this.deck.setProps({
      useDevicePixels: scene.pixelRatio,
      layers: [
        streets,
        new BitmapLayer({ id: "picture", image: this.texture, bounds, parameters: { blend: Boolean(tiles) } }),
      ],
    });
    // New pixels in the same texture are no change that deck.gl can see. It draws in its own next frame.
    this.deck.layerManager.setNeedsRedraw("picture");
    await new Promise((onAfterRender) => this.deck.setProps({ onAfterRender }));
    for (const texture of this.oldTextures.splice(0)) texture?.destroy();
  }
}
