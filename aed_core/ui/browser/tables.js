// The columns that map/packing.py writes. An address is named by its content, so each is fetched once.
const TYPES = { int32: Int32Array, float32: Float32Array, uint8: Uint8Array };
const MAX_CACHED = 48;
/** By address, the least recently used first. Each has a promise, `loading`, and then its `table`. */
const cache = new Map();

function unpack(buffer) {
  const headerLength = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, headerLength));
  const { columns, differences = [], ...table } = JSON.parse(header);
  let offset = 4 + headerLength;
  for (const [name, type, length] of columns) {
    table[name] = new TYPES[type](buffer, offset, length);
    offset += Math.ceil(table[name].byteLength / 4) * 4;
  }
  for (const name of differences) {
    const column = table[name];
    for (let row = 1; row < column.length; row++) column[row] += column[row - 1];
  }
  if (table.starts) table.boxes = boundingBoxes(table);
  return table;
}

/** Left, top, right and bottom of each line, so that those out of view cost nothing. */
function boundingBoxes({ x, y, starts }) {
  const boxes = new Int32Array(4 * (starts.length - 1));
  for (let row = 0; row + 1 < starts.length; row++) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let vertex = starts[row]; vertex < starts[row + 1]; vertex++) {
      left = Math.min(left, x[vertex]);
      right = Math.max(right, x[vertex]);
      top = Math.min(top, y[vertex]);
      bottom = Math.max(bottom, y[vertex]);
    }
    boxes.set([left, top, right, bottom], 4 * row);
  }
  return boxes;
}

export async function fetchGzipped(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(response.statusText);
  return new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

function request(address) {
  const entry = cache.get(address) ?? {};
  entry.loading ??= fetchGzipped(address).then((buffer) => (entry.table = unpack(buffer)));
  cache.delete(address);
  cache.set(address, entry);
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value);
  return entry;
}

/** For a table that is made in the browser, under an address that is never fetched. */
export function addTable(address, table) {
  cache.set(address, { table, loading: Promise.resolve(table) });
}

/** The columns at these addresses as one table, or null while any is on its way. */
export function loadedTable(addresses) {
  const parts = addresses.map((address) => request(address).table);
  return parts.every(Boolean) ? Object.assign({}, ...parts) : null;
}

/** Resolves to whether they all came. The server drops an address once the page has moved on from it. */
export async function loadTables(addresses) {
  const results = await Promise.allSettled(addresses.map((address) => request(address).loading));
  const failed = addresses.filter((_, index) => results[index].status === "rejected");
  for (const address of failed) cache.delete(address);
  return !failed.length;
}
