// What lies under the pointer, found by position: a picture has no shapes for deck.gl to pick.
import { shapesInView, sizeOf, trace } from "./paint.js";
import { rowsInView, xOnScreen, yOnScreen } from "./scene.js";

const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });

function shapeAt(layer, table, spot) {
  for (const [id, rings] of shapesInView(layer, table, spot)) {
    context.beginPath();
    for (const ring of rings) trace(context, table, ring, spot);
    if (context.isPointInPath(0, 0, "evenodd")) return { row: id, id };
  }
}

function pointAt(layer, table, spot, reach) {
  const away = (row) => Math.hypot(xOnScreen(table.x[row], spot), yOnScreen(table.y[row], spot));
  const near = rowsInView(layer, table, spot, Math.max(reach, sizeOf(layer, spot)));
  const [row] = near.sort((one, other) => away(one) - away(other));
  return row === undefined ? undefined : { row, id: table.id?.[row] ?? row };
}

/** The top layer that has a row within `reach` of these pixels, with that row and its `id` in the study. */
export function pointedAt(drawn, scene, x, y, reach) {
  const spot = { ...scene, left: scene.left + x / scene.scale, top: scene.top + y / scene.scale, width: 0, height: 0 };
  for (const { layer, table } of drawn.toReversed()) {
    const found = layer.tips && (table.starts ? shapeAt : pointAt)(layer, table, spot, reach);
    if (found) return { layer, ...found };
  }
}
