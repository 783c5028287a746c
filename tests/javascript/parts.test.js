import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { component, previewFrame, setPreview } from "../../aed_core/ui/browser/parts.js";

/** A part that notes what is done to it, in a container that stands in for Streamlit's. */
function mountPart(data = { acknowledged: 0 }) {
  const mounted = { container: { isConnected: true }, calls: [], sent: [] };
  class Part {
    constructor() {
      mounted.part = this;
      mounted.calls.push("create");
    }
    update = () => mounted.calls.push("update");
    redraw = () => mounted.calls.push("redraw");
    dispose = () => mounted.calls.push("dispose");
  }
  const setStateValue = (_, message) => mounted.sent.push(message);
  mounted.run = () => component(Part)({ parentElement: mounted.container, data, setStateValue });
  mounted.cleanUp = mounted.run();
  return mounted;
}

test("a container keeps its part from run to run", () => {
  const { run, calls } = mountPart();
  run();
  assert.deepEqual(calls, ["create", "update", "update"]);
});

test("a part that leaves the page is let go, though no slider moves", async () => {
  const { container, cleanUp, calls } = mountPart();
  cleanUp();
  container.isConnected = false;
  await sleep();
  assert.deepEqual(calls, ["create", "update", "dispose"]);
});

test("without Streamlit's clean-up, it is let go when the next page's first part comes", () => {
  const { container, calls } = mountPart();
  container.isConnected = false;
  mountPart();
  setPreview(null, null, 0);
  assert.deepEqual(calls, ["create", "update", "dispose"]);
});

test("a part that is still on the page outlives a clean-up, and follows the slider", async () => {
  const { cleanUp, calls } = mountPart();
  cleanUp();
  await sleep();
  setPreview(null, null, 0);
  assert.deepEqual(calls, ["create", "update", "redraw"]);
});

test("stamps rise, even within a millisecond or after the clock is put back", () => {
  const acknowledged = Date.now() + 1e9;
  const { part, sent } = mountPart({ acknowledged });
  part.send({ value: 1 });
  part.send({ value: 2 });
  assert.deepEqual(sent, [
    { value: 1, stamp: acknowledged + 1 },
    { value: 2, stamp: acknowledged + 2 },
  ]);
});

test("a preview lasts until the server acknowledges it, or its slider leaves the page", () => {
  const slider = { isConnected: true };
  setPreview(slider, { aeds: 7 }, 100);
  assert.deepEqual(previewFrame({ acknowledged: 99 }), { aeds: 7 });
  assert.equal(previewFrame({ acknowledged: 100 }), null);
  slider.isConnected = false;
  assert.equal(previewFrame({ acknowledged: 99 }), null);
});
