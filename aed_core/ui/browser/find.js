// The search of a map that has no server, in the table that plan/share/search_index.py writes.
import { EQUATOR_METRES, toDegrees } from "./scene.js";

const MAX_WORDS = 12;

/** Lower case, with no accents. */
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** A Latin word must start a word of the name, and a number must be a whole one. Other scripts may have no spaces. */
function wordPattern(word) {
  if (/^\d+$/.test(word)) return new RegExp(`(?<!\\d)${word}(?!\\d)`);
  return new RegExp(/^[a-z\d]+$/.test(word) ? `(?<![a-z\\d])${word}` : word);
}

/** The row of the shortest name that has every word of the text; undefined if none has. */
export function bestMatch(names, text) {
  const patterns = (fold(text).match(/[\p{L}\p{N}]+/gu) ?? []).slice(0, MAX_WORDS).map(wordPattern);
  if (!patterns.length) return undefined;
  let best;
  names.forEach((name, row) => {
    if (best !== undefined && name.length >= names[best].length) return;
    const folded = fold(name);
    if (patterns.every((pattern) => pattern.test(folded))) best = row;
  });
  return best;
}

/** West, south, east and north of the ground to show for a row. */
export function boundsAround({ x, y, metres }, row) {
  const [longitude, latitude] = toDegrees(x[row], y[row]);
  const halfHeight = (360 * metres[row]) / EQUATOR_METRES;
  const halfWidth = halfHeight / Math.cos((latitude * Math.PI) / 180);
  return [longitude - halfWidth, latitude - halfHeight, longitude + halfWidth, latitude + halfHeight];
}
