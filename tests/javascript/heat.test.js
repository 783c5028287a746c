import assert from "node:assert/strict";
import { test } from "node:test";

import { blur, saturatingWeight } from "../../aed_core/ui/browser/heat.js";

test("the blur spreads a point binomially, and keeps its weight", () => {
  const field = new Float32Array(81);
  field[40] = 256;
  blur(field, 9);
  assert.deepEqual([...field.slice(38, 43)], [6, 24, 36, 24, 6]);
  assert.equal(
    field.reduce((sum, each) => sum + each),
    256,
  );
});

test("the colours are scaled by the heaviest blocks among the gaps alone", () => {
  const weight = Array.from({ length: 100 }, (_, row) => 9 * (row + 1));
  const table = { x: weight.map((_, row) => 3 * row), y: weight.map(() => 0), weight };
  assert.equal(saturatingWeight({ ...table, step: weight.map(() => 1) }, 1), 94); // the 7 heaviest of 100
  assert.equal(saturatingWeight({ ...table, step: weight.map((_, row) => Number(row < 10)) }, 1), 10);
});
