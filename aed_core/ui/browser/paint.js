// A deck's layers, painted on a canvas. Without a graphics card WebGL takes 20 frames for a city's dots, and
// two for a picture of them. map/layers.py says what each property means.
import { paintHeat } from "./heat.js";
import { clamp } from "./parts.js";
import { channels, pixelsPerMetre, rowsInView, themed, xOnScreen, yOnScreen } from "./scene.js";

const TURN = 2 * Math.PI;
const LARGEST_SPRITE = 12;

function sprite(radius, fill, line, lineWidth, ratio) {
  const size = 2 * Math.ceil((radius + lineWidth) * ratio);
  const context = new OffscreenCanvas(size, size).getContext("2d", { willReadFrequently: true });
  context.arc(size / 2, size / 2, radius * ratio, 0, TURN);
  finish(context, fill, line, lineWidth * ratio);
  return context.canvas.transferToImageBitmap();
}

function finish(context, fill, line, lineWidth, rule = "nonzero") {
  if (fill) Object.assign(context, { fillStyle: fill }).fill(rule);
  if (line) Object.assign(context, { strokeStyle: line, lineWidth }).stroke();
}

export function sizeOf({ metres = 0, minPixels = 0, maxPixels = Infinity, crowd }, scene) {
  const shrunk = crowd ? Math.min(crowd / scene.aeds, 1) ** 0.24 : 1;
  return clamp(metres * pixelsPerMetre(scene), minPixels * shrunk * scene.large, maxPixels);
}

function paintDots(context, layer, table, scene) {
  const radius = sizeOf(layer, scene);
  const [fill, line] = [themed(layer.fill, scene), themed(layer.line, scene)];
  if (!fill && !line) return;
  const lineWidth = layer.lineWidth ?? clamp(radius / 3.5, 0.5, 1.5);
  const rows = rowsInView(layer, table, scene, radius + 2);
  if (radius > LARGEST_SPRITE || !layer.maxPixels) {
    // One path, so that circles do not darken where they overlap.
    context.beginPath();
    for (const row of rows) {
      const [x, y] = [xOnScreen(table.x[row], scene), yOnScreen(table.y[row], scene)];
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, TURN);
    }
    return finish(context, fill, line, lineWidth);
  }
  const { ratio } = scene;
  const dot = sprite(radius, fill, line, lineWidth, ratio);
  const half = dot.width / 2;
  context.resetTransform();
  for (const row of rows.reverse()) {
    const x = Math.round(xOnScreen(table.x[row], scene) * ratio);
    context.drawImage(dot, x - half, Math.round(yOnScreen(table.y[row], scene) * ratio) - half);
  }
}

/** Squares on whole pixels, written straight into them. Those too small to see add up to a faint texture. */
function paintSquares(context, layer, table, scene) {
  const [{ ratio }, { width, height }] = [scene, context.canvas];
  const perMetre = pixelsPerMetre(scene) * ratio;
  const [red, green, blue, opacity] = channels(themed(layer.fill, scene));
  const image = context.getImageData(0, 0, width, height);
  const { data } = image;
  for (const row of rowsInView(layer, table, scene, 60)) {
    const exact = Math.max(table.side[row] * perMetre, layer.minPixels ?? 0);
    const [side, alpha] = [Math.max(Math.round(exact), 1), clamp(exact, 0.2, 1) * opacity];
    const left = Math.round(xOnScreen(table.x[row], scene) * ratio - side / 2);
    const top = Math.round(yOnScreen(table.y[row], scene) * ratio - side / 2);
    for (let y = Math.max(top, 0); y < Math.min(top + side, height); y++) {
      for (let x = Math.max(left, 0); x < Math.min(left + side, width); x++) {
        const at = 4 * (y * width + x);
        const share = alpha / (data[at + 3] += alpha * (1 - data[at + 3] / 255));
        data[at] += (red - data[at]) * share;
        data[at + 1] += (green - data[at + 1]) * share;
        data[at + 2] += (blue - data[at + 2]) * share;
      }
    }
  }
  context.putImageData(image, 0, 0);
}

export function trace(context, { x, y, starts }, row, scene) {
  context.moveTo(xOnScreen(x[starts[row]], scene), yOnScreen(y[starts[row]], scene));
  for (let at = starts[row] + 1; at < starts[row + 1]; at++)
    context.lineTo(xOnScreen(x[at], scene), yOnScreen(y[at], scene));
}

function paintPaths(context, layer, table, scene) {
  const width = sizeOf(layer, scene);
  // Lines up to a pixel wide are drawn many times faster, and so are short paths.
  Object.assign(context, { lineJoin: "round", lineCap: width > 1 ? "round" : "butt" });
  const rows = rowsInView(layer, table, scene, width);
  for (let first = 0; first < rows.length; first += 40) {
    context.beginPath();
    for (const row of rows.slice(first, first + 40)) trace(context, table, row, scene);
    finish(context, null, themed(layer.line, scene), width);
  }
}

/** The rings of each shape in view: its outsides and its holes, which follow each other in the table. */
export function shapesInView(layer, table, scene) {
  const shapes = new Map();
  for (const row of rowsInView(layer, table, scene, 2))
    shapes.set(table.id[row], [...(shapes.get(table.id[row]) ?? []), row]);
  return shapes;
}

function paintPolygons(context, layer, table, scene) {
  context.globalAlpha = layer.opacity ?? 1;
  for (const [id, rings] of shapesInView(layer, table, scene)) {
    context.beginPath();
    for (const ring of rings) trace(context, table, ring, scene);
    const fill = themed(layer.shades?.[table.shade[id]] ?? layer.fill, scene);
    finish(context, fill, themed(layer.line, scene), layer.lineWidth ?? 1, "evenodd");
  }
}

/** Names in the table's order, each only if it has `room` metres to fit in and is clear of those before it. */
function paintText(context, layer, table, scene) {
  const [pixels, spacing] = [Math.round(layer.pixels * scene.large), layer.spacing * scene.large];
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 });
  Object.assign(context, { fillStyle: themed(layer.fill, scene), strokeStyle: themed(layer.line, scene) });
  context.font = `${layer.weight} ${pixels}px ${scene.font}`;
  for (const row of rowsInView(layer, table, scene, 0)) {
    const [text, angle] = [table.text[row], table.angle?.[row] ?? 0];
    const length = text.length * pixels * 0.5;
    if (table.room && table.room[row] * pixelsPerMetre(scene) < length) continue;
    const [x, y] = [xOnScreen(table.x[row], scene), yOnScreen(table.y[row], scene)];
    const across = (Math.abs(Math.cos(angle)) * length + pixels) / 2;
    const up = (Math.abs(Math.sin(angle)) * length + pixels) / 2;
    const crowds = (other) =>
      Math.abs(other.x - x) < other.across + across + spacing && Math.abs(other.y - y) < other.up + up + spacing;
    if (scene.labels.some(crowds)) continue;
    scene.labels.push({ x, y, across, up });
    context.save();
    context.translate(Math.round(x), Math.round(y));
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

export function paint(context, drawn, scene) {
  const labelled = { ...scene, labels: [] };
  for (const { layer, table } of drawn) {
    context.save();
    context.scale(scene.ratio, scene.ratio);
    PAINTERS[layer["@@type"]](context, layer, table, labelled);
    context.restore();
  }
}
