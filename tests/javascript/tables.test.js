// tests/ui/map/test_packing.py checks the decoder against Python's own tables.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { loadedTable, loadTables } from "../../aed_core/ui/browser/tables.js";

function textTable(text) {
  const header = Buffer.from(JSON.stringify({ columns: [], text }));
  return gzipSync(Buffer.concat([Buffer.from(Uint32Array.of(header.length).buffer), header]));
}

test("a table is fetched once, and is null until it has come", async (t) => {
  const server = t.mock.method(globalThis, "fetch", async () => new Response(textTable(["a"])));
  assert.equal(loadedTable(["once"]), null);
  assert.equal(await loadTables(["once"]), true);
  assert.deepEqual(loadedTable(["once"]), { text: ["a"] });
  assert.equal(server.mock.callCount(), 1);
});

test("a table that failed to come is asked for again", async (t) => {
  const replies = [new Response("", { status: 404 }), new Response(textTable(["b"]))];
  t.mock.method(globalThis, "fetch", async () => replies.shift());
  assert.equal(await loadTables(["flaky"]), false);
  assert.equal(await loadTables(["flaky"]), true);
});

test("the tables used longest ago make room", async (t) => {
  const server = t.mock.method(globalThis, "fetch", async () => new Response(textTable([])));
  for (let number = 0; number < 100; number++) await loadTables(["ground", `plan ${number}`]);
  await loadTables(["ground", "plan 99", "plan 0"]);
  assert.equal(server.mock.callCount(), 1 + 100 + 1);
});
