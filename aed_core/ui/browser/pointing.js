// What lies under the pointer, found by position: a picture has no shapes for deck.gl to pick.
import { shapesInView, sizeInPixels, traceLine } from "./paint.js";
import { rowsInView, xOnScreen, yOnScreen } from "./scene.js";

let context; // only for testing points against paths

function shapeAt(layer, table, spot) {
  context ??= new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  for (const [id, rings] of shapesInView(layer, table, spot)) {
    context.beginPath();
    for (const ring of rings) traceLine(context, table, ring, spot);
    if (context.isPointInPath(0, 0, "evenodd")) return { row: id, id };
  }
}

function pointAt(layer, table, spot, reach) {
  const distance = (row) => Math.hypot(xOnScreen(table.x[row], spot), yOnScreen(table.y[row], spot));
  const near = rowsInView(layer, table, spot, Math.max(reach, sizeInPixels(layer, spot)));
  const [row] = near.sort((one, other) => distance(one) - distance(other));
  return row === undefined ? undefined : { row, id: table.id?.[row] ?? row };
}

/** The top layer that has a row within `reach` of these pixels, with that row and its `id` in the study. */
export function featureAt(drawn, scene, x, y, reach) {
  // A scene of no size, whose corner is the pointer.
  const spot = { ...scene, left: scene.left + x / scene.scale, top: scene.top + y / scene.scale, width: 0, height: 0 };
  for (const { layer, table } of drawn.toReversed()) {
    if (!layer.tips) continue;
    const found = table.starts ? shapeAt(layer, table, spot) : pointAt(layer, table, spot, reach);
    if (found) return { layer, ...found };
  }
}
