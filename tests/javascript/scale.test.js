import assert from "node:assert/strict";
import { test } from "node:test";

import { nearestStop, positionOf, stepFrom } from "../../aed_core/ui/browser/scale.js";

const scale = { stops: [0, 1, 4, 25, 100], bend: 0.5 };

test("a bent track gives a quarter of the values half of its length", () => {
  assert.deepEqual(
    [0, 25, 100].map((value) => positionOf(value, scale)),
    [0, 0.5, 1],
  );
});

test("values off the scale, and a scale of one stop, stay on the track", () => {
  assert.deepEqual([positionOf(-5, scale), positionOf(500, scale)], [0, 1]);
  assert.equal(positionOf(3, { stops: [3], bend: 0.5 }), 0);
});

test("the nearest stop is the nearest on the track, not in value", () => {
  assert.equal(nearestStop(0.37, scale), 25); // 0.37 stands for 13.7, which is nearer to 4
  assert.deepEqual([nearestStop(-1, scale), nearestStop(2, scale)], [0, 100]);
});

test("keys step from stop to stop, and no further than the ends", () => {
  const steps = [1, -1, 10, -Infinity];
  assert.deepEqual(
    steps.map((count) => stepFrom(4, count, scale)),
    [25, 1, 100, 0],
  );
});
