import assert from "node:assert/strict";
import { test } from "node:test";

import { scaleBar } from "../../aed_core/ui/browser/controls.js";
import { featureAt } from "../../aed_core/ui/browser/pointing.js";
import * as scenes from "../../aed_core/ui/browser/scene.js";

const { channels, pixelsPerMetre, rowsInView, sceneOf, themed, toDegrees, toWorld, viewOf, WORLD } = scenes;
const assertNear = (actual, expected, tolerance = 1e-6) =>
  assert.ok(Math.abs(actual - expected) < tolerance, `${actual} is not ${expected}`);
/** One pixel for each unit of the world. */
const square = { left: 0, top: 0, width: 100, height: 100, scale: 1, latitude: 0, enlargement: 1, aeds: 2 };

test("degrees go to Web Mercator and back", () => {
  const [x, y] = toWorld(-90, 66.51326044311186); // the corner of tile 1/1 at zoom 2
  assertNear(x / WORLD, 0.25);
  assertNear(y / WORLD, 0.25);
  assertNear(toDegrees(x, y)[0], -90);
  assertNear(toDegrees(x, y)[1], 66.51326044311186);
});

test("a view fits its bounds, less the padding, along the tighter side", () => {
  const scene = sceneOf(viewOf([103.6, 1.3, 104, 1.4], 800, 600), 800, 600);
  assertNear(scenes.xOnScreen(toWorld(103.6, 1.3)[0], scene), 12, 1e-3);
  assertNear(scenes.xOnScreen(toWorld(104, 1.3)[0], scene), 788, 1e-3);
});

test("a pixel at zoom 0 is 78 km at the equator, and half that at 60 degrees", () => {
  const metres = (latitude) => 1 / pixelsPerMetre(sceneOf({ longitude: 0, latitude, zoom: 0 }, 1, 1));
  assertNear(metres(0), 78_271.5, 0.1);
  assertNear(metres(60), 39_135.8, 0.1);
});

test("the scale bar is the longest round distance that fits", () => {
  const atZoom = (zoom) => scaleBar(sceneOf({ longitude: 0, latitude: 0, zoom }, 1, 1));
  assert.deepEqual(atZoom(10), { pixels: 65, label: "5 km" }); // 76.4 m a pixel
  assert.deepEqual(atZoom(16), { pixels: 84, label: "100 m" });
});

test("rows are shown by the number of AEDs that they need", () => {
  const table = { x: [1, 2, 3, 4, 500], y: [1, 1, 1, 1, 1], step: [0, 1, 2, 3, 1] };
  const shown = (shows) => rowsInView({ shows }, table, square, 0);
  assert.deepEqual([undefined, "reached", "gained", "unreached"].map(shown), [[0, 1, 2, 3], [0, 1, 2], [1, 2], [3]]);
});

test("a line that only crosses the view is in it", () => {
  const boxes = [-50, 40, 150, 60, 101, 0, 120, 10];
  assert.deepEqual(rowsInView({}, { boxes }, square, 0), [0]);
  assert.deepEqual(rowsInView({}, { boxes }, square, 2), [0, 1]);
});

test("the pointer finds the nearest point of the top layer that has tooltips", () => {
  const table = { x: [50, 54], y: [50, 50], id: [7, 8] };
  const drawn = [{ id: "under", tips: "a" }, { id: "over", tips: "b" }, { id: "mute" }].map((layer) => ({
    layer,
    table,
  }));
  assert.deepEqual(featureAt(drawn, square, 53, 50, 9), { layer: drawn[1].layer, row: 1, id: 8 });
  assert.equal(featureAt(drawn, square, 70, 50, 9), undefined);
});

test("colours follow the theme, and are opaque unless they say otherwise", () => {
  assert.deepEqual(channels(themed(["#0b66b2", "#ffffff80"], { dark: false })), [11, 102, 178, 255]);
  assert.deepEqual(channels(themed(["#0b66b2", "#ffffff80"], { dark: true })), [255, 255, 255, 128]);
});
