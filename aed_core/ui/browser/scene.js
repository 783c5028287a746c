// A scene is what one picture shows: a part of the world, a theme, and how many of the new AEDs are placed.
// Places are whole numbers in Web Mercator, from the world's north-west corner.
export const WORLD = 2 ** 30;
export const EQUATOR_METRES = 40_075_017;
const RADIANS = Math.PI / 180;
const WORLD_PIXELS = 512; // at zoom 0, as deck.gl counts
const FIT_PADDING_PIXELS = 12;
const MAX_FIT_ZOOM = 16.5;

export const toWorld = (longitude, latitude) => [
  (longitude / 360 + 0.5) * WORLD,
  (0.5 - Math.asinh(Math.tan(latitude * RADIANS)) / (2 * Math.PI)) * WORLD,
];
export const toDegrees = (x, y) => [
  (x / WORLD - 0.5) * 360,
  Math.atan(Math.sinh((0.5 - y / WORLD) * 2 * Math.PI)) / RADIANS,
];

/** Its `scale` is in pixels for each unit of the world. */
export function sceneOf({ longitude, latitude, zoom }, width, height) {
  const scale = (WORLD_PIXELS * 2 ** zoom) / WORLD;
  const [x, y] = toWorld(longitude, latitude);
  return { left: x - width / 2 / scale, top: y - height / 2 / scale, scale, width, height, latitude, zoom };
}

/** The view that fits west, south, east and north. */
export function viewOf([west, south, east, north], width, height) {
  const [[left, top], [right, bottom]] = [toWorld(west, north), toWorld(east, south)];
  const [longitude, latitude] = toDegrees((left + right) / 2, (top + bottom) / 2);
  const padding = 2 * FIT_PADDING_PIXELS;
  const scale = Math.min((width - padding) / (right - left), (height - padding) / (bottom - top));
  return { longitude, latitude, zoom: Math.min(Math.log2((scale * WORLD) / WORLD_PIXELS), MAX_FIT_ZOOM) };
}

export const xOnScreen = (x, scene) => (x - scene.left) * scene.scale;
export const yOnScreen = (y, scene) => (y - scene.top) * scene.scale;
export const pixelsPerMetre = (scene) => (scene.scale * WORLD) / (EQUATOR_METRES * Math.cos(scene.latitude * RADIANS));

/** Left, top, right and bottom in the world, with a margin in pixels. */
export const edges = ({ left, top, width, height, scale }, margin = 0) => [
  left - margin / scale,
  top - margin / scale,
  left + (width + margin) / scale,
  top + (height + margin) / scale,
];

/** A colour may be a pair: for the light theme and the dark. */
export const themed = (colour, scene) => (Array.isArray(colour) ? colour[Number(scene.dark)] : colour);
/** Red, green, blue and opacity of "#rrggbb" or "#rrggbbaa". */
export const channels = (colour) => [1, 3, 5, 7].map((start) => parseInt(colour.slice(start, start + 2) || "ff", 16));

/** The rows that lie in the scene and belong to its number of AEDs. A row's `step` is how many it needs. */
export function rowsInView({ shows }, { x, y, boxes, step }, scene, margin) {
  const [left, top, right, bottom] = edges(scene, margin);
  const stepRanges = { reached: [0, scene.aeds], gained: [1, scene.aeds], unreached: [scene.aeds + 1, Infinity] };
  const [firstStep, lastStep] = stepRanges[shows] ?? [];
  const count = boxes ? boxes.length / 4 : x.length;
  const rows = [];
  for (let row = 0; row < count; row++) {
    if (shows && (step[row] < firstStep || step[row] > lastStep)) continue;
    const inside = boxes
      ? boxes[4 * row] <= right &&
        boxes[4 * row + 2] >= left &&
        boxes[4 * row + 1] <= bottom &&
        boxes[4 * row + 3] >= top
      : x[row] <= right && x[row] >= left && y[row] <= bottom && y[row] >= top;
    if (inside) rows.push(row);
  }
  return rows;
}
