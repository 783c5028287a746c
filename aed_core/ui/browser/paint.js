// A deck's layers, painted on a canvas. Without a graphics card WebGL takes 20 frames for a city's dots, and
// two for a picture of them. map/layers.py says what each property means.
import { paintHeat } from "./heat.js";
import { clamp } from "./parts.js";
import { channels, pixelsPerMetre, rowsInView, themed, xOnScreen, yOnScreen } from "./scene.js";

const FULL_CIRCLE = 2 * Math.PI;
const MAX_SPRITE_RADIUS = 12; // pixels; smaller dots are copied from one ready-made image
const CROWD_SHRINKING = 0.24; // an exponent: twenty times the crowd halves the dots
const MAX_SQUARE_PIXELS = 60;
const MIN_SQUARE_OPACITY = 0.2;
const LINES_PER_PATH = 40;
const CELL_PIXELS = 6; // the grain at which names look out for sites
const MAX_DOTS_ON_A_NAME = 2; // under more it cannot be read, and is left out
const CELLS_IN_A_ROW = 10_000;
// The places that a name may take, in steps of its own half width and half height. The first is its own.
const NAME_SHIFTS = [[0, 0], [0, -1.5], [0, 1.5], [-1.1, 0], [1.1, 0]];
const LETTER_WIDTH = 0.5; // of the font's size, on average

function dotSprite(radius, fill, line, lineWidth, pixelRatio) {
  const size = 2 * Math.ceil((radius + lineWidth) * pixelRatio);
  const context = new OffscreenCanvas(size, size).getContext("2d", { willReadFrequently: true });
  context.arc(size / 2, size / 2, radius * pixelRatio, 0, FULL_CIRCLE);
  fillAndStroke(context, fill, line, lineWidth * pixelRatio);
  return context.canvas.transferToImageBitmap();
}

function fillAndStroke(context, fill, line, lineWidth, rule = "nonzero") {
  if (fill) {
    context.fillStyle = fill;
    context.fill(rule);
  }
  if (line) {
    context.strokeStyle = line;
    context.lineWidth = lineWidth;
    context.stroke();
  }
}

/** A dot's radius or a line's width. */
export function sizeInPixels({ metres = 0, minPixels = 0, maxPixels = Infinity, crowd }, scene) {
  const shrunk = crowd ? Math.min(crowd / scene.aeds, 1) ** CROWD_SHRINKING : 1;
  return clamp(metres * pixelsPerMetre(scene), minPixels * shrunk * scene.enlargement, maxPixels);
}

function paintDots(context, layer, table, scene) {
  const radius = sizeInPixels(layer, scene);
  const [fill, line] = [themed(layer.fill, scene), themed(layer.line, scene)];
  if (!fill && !line) return;
  const lineWidth = layer.lineWidth ?? clamp(radius / 3.5, 0.5, 1.5);
  const rows = rowsInView(layer, table, scene, radius + 2);
  if (radius > MAX_SPRITE_RADIUS || !layer.maxPixels) {
    // One path, so that circles do not darken where they overlap.
    context.beginPath();
    for (const row of rows) {
      const [x, y] = [xOnScreen(table.x[row], scene), yOnScreen(table.y[row], scene)];
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, FULL_CIRCLE);
    }
    return fillAndStroke(context, fill, line, lineWidth);
  }
  const { pixelRatio } = scene;
  const dot = dotSprite(radius, fill, line, lineWidth, pixelRatio);
  const half = dot.width / 2;
  context.resetTransform();
  for (const row of rows.reverse()) {
    const x = Math.round(xOnScreen(table.x[row], scene) * pixelRatio);
    context.drawImage(dot, x - half, Math.round(yOnScreen(table.y[row], scene) * pixelRatio) - half);
  }
}

/** Squares on whole pixels, written straight into them. Those too small to see add up to a faint texture. */
function paintSquares(context, layer, table, scene) {
  const { pixelRatio } = scene;
  const { width, height } = context.canvas;
  const perMetre = pixelsPerMetre(scene) * pixelRatio;
  const [red, green, blue, opacity] = channels(themed(layer.fill, scene));
  const image = context.getImageData(0, 0, width, height);
  const { data } = image;
  for (const row of rowsInView(layer, table, scene, MAX_SQUARE_PIXELS)) {
    const exactSide = Math.max(table.side[row] * perMetre, layer.minPixels ?? 0);
    const side = Math.max(Math.round(exactSide), 1);
    const alpha = clamp(exactSide, MIN_SQUARE_OPACITY, 1) * opacity;
    const left = Math.round(xOnScreen(table.x[row], scene) * pixelRatio - side / 2);
    const top = Math.round(yOnScreen(table.y[row], scene) * pixelRatio - side / 2);
    for (let y = Math.max(top, 0); y < Math.min(top + side, height); y++) {
      for (let x = Math.max(left, 0); x < Math.min(left + side, width); x++) {
        const pixel = 4 * (y * width + x);
        const blendedAlpha = data[pixel + 3] + alpha * (1 - data[pixel + 3] / 255);
        const share = alpha / blendedAlpha;
        data[pixel] += (red - data[pixel]) * share;
        data[pixel + 1] += (green - data[pixel + 1]) * share;
        data[pixel + 2] += (blue - data[pixel + 2]) * share;
        data[pixel + 3] = blendedAlpha;
      }
    }
  }
  context.putImageData(image, 0, 0);
}

export function traceLine(context, { x, y, starts }, row, scene) {
  context.moveTo(xOnScreen(x[starts[row]], scene), yOnScreen(y[starts[row]], scene));
  for (let vertex = starts[row] + 1; vertex < starts[row + 1]; vertex++) {
    context.lineTo(xOnScreen(x[vertex], scene), yOnScreen(y[vertex], scene));
  }
}

function paintPaths(context, layer, table, scene) {
  const width = sizeInPixels(layer, scene);
  // Lines up to a pixel wide are drawn many times faster, and so are short paths.
  Object.assign(context, { lineJoin: "round", lineCap: width > 1 ? "round" : "butt" });
  const rows = rowsInView(layer, table, scene, width);
  for (let first = 0; first < rows.length; first += LINES_PER_PATH) {
    context.beginPath();
    for (const row of rows.slice(first, first + LINES_PER_PATH)) traceLine(context, table, row, scene);
    fillAndStroke(context, null, themed(layer.line, scene), width);
  }
}

/** The rings of each shape in view: its outsides and its holes, which follow each other in the table. */
export function shapesInView(layer, table, scene) {
  const shapes = new Map();
  for (const row of rowsInView(layer, table, scene, 2)) {
    const id = table.id[row];
    if (!shapes.has(id)) shapes.set(id, []);
    shapes.get(id).push(row);
  }
  return shapes;
}

function paintPolygons(context, layer, table, scene) {
  context.globalAlpha = layer.opacity ?? 1;
  for (const [id, rings] of shapesInView(layer, table, scene)) {
    context.beginPath();
    for (const ring of rings) traceLine(context, table, ring, scene);
    const fill = themed(layer.shades?.[table.shade[id]] ?? layer.fill, scene);
    fillAndStroke(context, fill, themed(layer.line, scene), layer.lineWidth ?? 1, "evenodd");
  }
}

const cellAt = (x, y) => Math.floor(y / CELL_PIXELS) * CELLS_IN_A_ROW + Math.floor(x / CELL_PIXELS);

/** The small squares of the screen in which these layers have a dot. */
export function cellsTakenBy(drawn, scene) {
  const cells = new Set();
  for (const { layer, table } of drawn) {
    for (const row of rowsInView(layer, table, scene, 0)) {
      cells.add(cellAt(xOnScreen(table.x[row], scene), yOnScreen(table.y[row], scene)));
    }
  }
  return cells;
}

/** Of the places that a name may take, the first with the fewest dots on it. */
function clearestPlace(label, takenCells) {
  if (!takenCells?.size) return label;
  const { halfWidth, halfHeight } = label;
  const places = NAME_SHIFTS.map(([across, down]) => {
    const [x, y] = [label.x + across * halfWidth, label.y + down * halfHeight];
    let dots = 0;
    for (let left = x - halfWidth; left <= x + halfWidth; left += CELL_PIXELS) {
      for (let top = y - halfHeight; top <= y + halfHeight; top += CELL_PIXELS) {
        dots += takenCells.has(cellAt(left, top));
      }
    }
    return { ...label, x, y, dots };
  });
  return places.reduce((best, place) => (place.dots < best.dots ? place : best));
}

/** Names in the table's order, each only if it has `room` metres to fit in and is clear of those before it. */
function paintText(context, layer, table, scene) {
  const [pixels, spacing] = [Math.round(layer.pixels * scene.enlargement), layer.spacing * scene.enlargement];
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
  Object.assign(context, { fillStyle: themed(layer.fill, scene), strokeStyle: themed(layer.line, scene) });
  context.font = `${layer.weight} ${pixels}px ${scene.font}`;
  for (const row of rowsInView(layer, table, scene, 0)) {
    const [text, angle] = [table.text[row], table.angle?.[row] ?? 0];
    const length = text.length * pixels * LETTER_WIDTH;
    if (table.room && table.room[row] * pixelsPerMetre(scene) < length) continue;
    const [x, y] = [xOnScreen(table.x[row], scene), yOnScreen(table.y[row], scene)];
    const halfWidth = (Math.abs(Math.cos(angle)) * length + pixels) / 2;
    const halfHeight = (Math.abs(Math.sin(angle)) * length + pixels) / 2;
    const overlaps = (other) =>
      Math.abs(other.x - x) < other.halfWidth + halfWidth + spacing &&
      Math.abs(other.y - y) < other.halfHeight + halfHeight + spacing;
    if (scene.labels.some(overlaps)) continue;
    // A street's name stays on its street.
    const label = clearestPlace({ x, y, halfWidth, halfHeight }, table.angle ? null : scene.takenCells);
    if (label.dots > MAX_DOTS_ON_A_NAME) continue;
    scene.labels.push(label);
    context.save();
    context.translate(Math.round(label.x), Math.round(label.y));
    context.rotate(angle);
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }
}

const PAINTERS = {
  ScatterplotLayer: paintDots,
  GridCellLayer: paintSquares,
  PathLayer: paintPaths,
  PolygonLayer: paintPolygons,
  TextLayer: paintText,
  HeatmapLayer: paintHeat,
};

/** Paint layers over the picture `underlay` or else the scene's background, on a canvas of the scene's size. */
export function repaint(context, drawn, scene, underlay) {
  const { canvas } = context;
  const [width, height] = [scene.width, scene.height].map((side) => Math.round(side * scene.pixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.clearRect(0, 0, width, height);
  if (underlay) {
    context.drawImage(underlay, 0, 0);
  } else if (scene.background) {
    context.fillStyle = scene.background;
    context.fillRect(0, 0, width, height);
  }
  const labelled = { ...scene, labels: [] };
  for (const { layer, table } of drawn) {
    context.save();
    context.scale(scene.pixelRatio, scene.pixelRatio);
    PAINTERS[layer["@@type"]](context, layer, table, labelled);
    context.restore();
  }
}
