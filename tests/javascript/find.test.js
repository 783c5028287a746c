import assert from "node:assert/strict";
import { test } from "node:test";

import { bestMatch, boundsAround } from "../../aed_core/ui/browser/find.js";
import { toWorld } from "../../aed_core/ui/browser/scene.js";

const names = ["112 High Street 000112", "12 High Street 000012", "High Street", "Rue de l'Église", "東京都港区"];
const found = (text) => names[bestMatch(names, text)];

test("the shortest name with every word wins, and a number must be whole", () => {
  assert.equal(found("high"), "High Street");
  assert.equal(found("HIGH st, 12"), "12 High Street 000012");
  assert.equal(found("000112"), "112 High Street 000112");
});

test("accents do not matter, and a script with no spaces is matched anywhere", () => {
  assert.deepEqual([found("eglise"), found("港区")], ["Rue de l'Église", "東京都港区"]);
});

test("the middle of a word, punctuation and nothing at all match nothing", () => {
  assert.deepEqual(["igh", ".*", ""].map(found), [undefined, undefined, undefined]);
});

test("at 60 degrees north, the ground shown spans twice as much longitude as latitude", () => {
  const [x, y] = toWorld(10, 60);
  const bounds = boundsAround({ x: [x], y: [y], metres: [1113.2] }, 0);
  assert.deepEqual(
    bounds.map((degrees) => degrees.toFixed(3)),
    ["9.980", "59.990", "10.020", "60.010"],
  );
});
