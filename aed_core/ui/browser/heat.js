// Weighted points as a soft field: one colour for those still unreached, and another for those gained.
// The weights are summed in the cells of a coarse grid, which is blurred and then stretched over the map.
import { clamp } from "./parts.js";
import { channels, pixelsPerMetre, themed } from "./scene.js";

const [MIN_CELL_PIXELS, MAX_CELL_PIXELS] = [3, 8];
const BLUR_CELLS = 2; // how far the blur reaches
const PADDING_CELLS = BLUR_CELLS + 1;
const BLOCK_CELLS = 3; // the side of the blocks by which the colours are scaled
// The full colour goes to the heaviest blocks: at most these shares of the weight and of the blocks.
const SATURATED_WEIGHT = 0.4;
const SATURATED_BLOCKS = 0.07;
// The larger part of a cell decides its hue, since an even blend of the two would be mud.
const [ALL_GAINED_BELOW, ALL_UNREACHED_ABOVE] = [0.3, 0.6]; // unreached share of the cell
const GAMMA = 0.7; // lifts faint cells

let lastScale = {};

/** The weight at which a cell gets the full colour: one scale for the whole place and every number of AEDs. */
export function saturatingWeight({ x, y, weight, step }, cellSize) {
  if (lastScale.step === step && lastScale.cellSize === cellSize) return lastScale.weight;
  const blockSize = BLOCK_CELLS * cellSize;
  const sums = new Map();
  for (let row = 0; row < x.length; row++) {
    if (!step[row]) continue;
    // A hash that stays a small integer, which a Map looks up fastest.
    const block = (Math.floor(x[row] / blockSize) * 32_749 + Math.floor(y[row] / blockSize)) & 0x3fffffff;
    sums.set(block, (sums.get(block) ?? 0) + weight[row]);
  }
  const sorted = Float32Array.from(sums.values()).sort();
  let weightLeft = SATURATED_WEIGHT * sorted.reduce((sum, each) => sum + each, 0);
  let index = sorted.length - 1;
  for (; index > (1 - SATURATED_BLOCKS) * sorted.length; index--) {
    weightLeft -= sorted[index];
    if (weightLeft <= 0) break;
  }
  lastScale = { step, cellSize, weight: sorted[index] / BLOCK_CELLS ** 2 };
  return lastScale.weight;
}

/** A binomial blur in place: along the rows, then down the columns. */
export function blur(field, columns) {
  const halfway = new Float32Array(field.length);
  blurAlong(field, halfway, 1);
  blurAlong(halfway, field, columns);
}

function blurAlong(from, to, stride) {
  const reach = BLUR_CELLS * stride;
  for (let i = reach; i < from.length - reach; i++) {
    to[i] = (from[i - reach] + from[i + reach] + 4 * (from[i - stride] + from[i + stride]) + 6 * from[i]) / 16;
  }
}

const strength = (weight) => Math.min(weight, 1) ** GAMMA;

function colourCells(data, unreached, gained, unreachedColour, gainedColour) {
  for (let cell = 0; cell < unreached.length; cell++) {
    if (!unreached[cell] && !gained[cell]) continue;
    const share = unreached[cell] / (unreached[cell] + gained[cell]);
    const mix = clamp((share - ALL_GAINED_BELOW) / (ALL_UNREACHED_ABOVE - ALL_GAINED_BELOW), 0, 1);
    for (let channel = 0; channel < 3; channel++) {
      data[4 * cell + channel] = unreachedColour[channel] * mix + gainedColour[channel] * (1 - mix);
    }
    data[4 * cell + 3] =
      strength(unreached[cell]) * unreachedColour[3] * mix + strength(gained[cell]) * gainedColour[3] * (1 - mix);
  }
}

export function paintHeat(context, layer, table, scene) {
  const { x, y, weight, step } = table;
  const cellPixels = clamp(Math.round(layer.metres * pixelsPerMetre(scene)), MIN_CELL_PIXELS, MAX_CELL_PIXELS);
  const cellSize = cellPixels / scene.scale;
  const [left, top] = [scene.left, scene.top].map((edge) => Math.floor(edge / cellSize) - PADDING_CELLS);
  const cellsAlong = (pixels) => Math.ceil(pixels / cellPixels) + 2 * PADDING_CELLS + 1;
  const [columns, rows] = [cellsAlong(scene.width), cellsAlong(scene.height)];
  const [unreached, gained] = [new Float32Array(columns * rows), new Float32Array(columns * rows)];
  const fullWeight = saturatingWeight(table, cellSize);
  for (let point = 0; point < x.length; point++) {
    if (!step[point]) continue;
    const column = Math.floor(x[point] / cellSize) - left;
    const row = Math.floor(y[point] / cellSize) - top;
    if (column < BLUR_CELLS || row < BLUR_CELLS || column >= columns - BLUR_CELLS || row >= rows - BLUR_CELLS) continue;
    const field = step[point] > scene.aeds ? unreached : gained;
    field[row * columns + column] += weight[point] / fullWeight;
  }
  blur(unreached, columns);
  blur(gained, columns);

  const image = new ImageData(columns, rows);
  const colours = [layer.unreached, layer.gained].map((colour) => channels(themed(colour, scene)));
  colourCells(image.data, unreached, gained, ...colours);
  const grid = new OffscreenCanvas(columns, rows);
  grid.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  const screenLeft = (left * cellSize - scene.left) * scene.scale;
  const screenTop = (top * cellSize - scene.top) * scene.scale;
  context.drawImage(grid, screenLeft, screenTop, columns * cellPixels, rows * cellPixels);
}
