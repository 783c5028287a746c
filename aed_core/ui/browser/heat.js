// Weighted points as a soft field: one colour for those still unreached, and another for those gained.
import { clamp } from "./parts.js";
import { channels, pixelsPerMetre, themed } from "./scene.js";

let scaleUsed = {};

/** One scale for the whole place and every number of AEDs, so that neither a pan nor the slider changes it. */
function fullWeight({ x, y, weight, step }, cell) {
  if (scaleUsed.step !== step || scaleUsed.cell !== cell) {
    const sums = new Map();
    for (let row = 0; row < x.length; row++) {
      if (!step[row]) continue;
      const key = (Math.floor(x[row] / cell / 3) * 32_749 + Math.floor(y[row] / cell / 3)) & 0x3fffffff;
      sums.set(key, (sums.get(key) ?? 0) + weight[row]);
    }
    const sorted = Float32Array.from(sums.values()).sort();
    // The whole colour goes to the fullest few cells: under half of the weight, and under a tenth of the cells.
    let [at, above] = [sorted.length - 1, sorted.reduce((sum, each) => sum + each, 0) * 0.4];
    while (at > 0.93 * sorted.length && (above -= sorted[at]) > 0) at--;
    scaleUsed = { step, cell, full: sorted[at] / 9 };
  }
  return scaleUsed.full;
}

function blur(field, columns) {
  const spare = new Float32Array(field.length);
  for (const [from, to, by] of [
    [field, spare, 1],
    [spare, field, columns],
  ]) {
    for (let at = 2 * by; at < field.length - 2 * by; at++) {
      to[at] = (from[at - 2 * by] + from[at + 2 * by] + 4 * (from[at - by] + from[at + by]) + 6 * from[at]) / 16;
    }
  }
}

const strength = (weight) => Math.min(weight, 1) ** 0.7;

export function paintHeat(context, layer, table, scene) {
  const { x, y, weight, step } = table;
  const pixels = clamp(Math.round(layer.metres * pixelsPerMetre(scene)), 3, 8);
  const cell = pixels / scene.scale;
  const [left, top] = [Math.floor(scene.left / cell) - 3, Math.floor(scene.top / cell) - 3];
  const [columns, rows] = [Math.ceil(scene.width / pixels) + 7, Math.ceil(scene.height / pixels) + 7];
  const [open, gained] = [new Float32Array(columns * rows), new Float32Array(columns * rows)];
  const full = fullWeight(table, cell);
  for (let row = 0; row < x.length; row++) {
    if (!step[row]) continue;
    const column = Math.floor(x[row] / cell) - left;
    const line = Math.floor(y[row] / cell) - top;
    if (column < 2 || line < 2 || column >= columns - 2 || line >= rows - 2) continue;
    (step[row] > scene.aeds ? open : gained)[line * columns + column] += weight[row] / full;
  }
  blur(open, columns);
  blur(gained, columns);
  const image = new ImageData(columns, rows);
  const { data } = image;
  const [over, under] = [channels(themed(layer.unreached, scene)), channels(themed(layer.gained, scene))];
  for (let at = 0; at < open.length; at++) {
    if (!open[at] && !gained[at]) continue;
    // The larger part decides the hue: an even blend of the two would be mud.
    const mix = clamp((open[at] / (open[at] + gained[at]) - 0.3) / 0.3, 0, 1);
    for (let band = 0; band < 3; band++) data[4 * at + band] = over[band] * mix + under[band] * (1 - mix);
    data[4 * at + 3] = strength(open[at]) * over[3] * mix + strength(gained[at]) * under[3] * (1 - mix);
  }
  const small = new OffscreenCanvas(columns, rows);
  small.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  const [across, down] = [(left * cell - scene.left) * scene.scale, (top * cell - scene.top) * scene.scale];
  context.drawImage(small, across, down, columns * pixels, rows * pixels);
}
