// Runs the slider, the headline and the map in a shared file. It stands in for the server: it answers the parts'
// messages from the data that plan/share/page.py has put in the file.
import { bestMatch, boundsAround } from "./find.js";
import showHeadline from "./headline.js";
import showMap from "./map.js";
import showSlider from "./slider.js";
import { addTable, fetchGzipped, loadedTable, loadTables } from "./tables.js";

const byId = (id) => document.getElementById(id);

function blobAddress(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return URL.createObjectURL(new Blob([bytes]));
}

/** The file's data, in which each name of an embedded file has become an address that can be fetched. */
function readData() {
  const files = Object.entries(JSON.parse(byId("embedded-files").textContent));
  const addresses = new Map(files.map(([name, base64]) => [name, blobAddress(base64)]));
  return JSON.parse(byId("plan-data").textContent, (_, value) => addresses.get(value) ?? value);
}

const { slider, headline, map, searchIndex, renderer } = readData();
const rendererScript = new Blob([await fetchGzipped(renderer)], { type: "text/javascript" });
map.renderer = URL.createObjectURL(rendererScript);

const state = { value: slider?.value, acknowledged: 0, searches: 0, frame: map.frame, marks: [], notice: "" };

function show(part, id, data) {
  const setStateValue = (_, message) => setTimeout(() => answer(message)); // later, as a server would
  part({ parentElement: byId(id), data: { ...data, acknowledged: state.acknowledged }, setStateValue });
}

function render() {
  const isChosenPlan = state.value === slider?.value;
  const frame = isChosenPlan ? headline.frame : slider.frames[slider.stops.indexOf(state.value)];
  const layers = map.deck.layers.map((layer) => (isChosenPlan ? layer : { ...layer, ...layer.rollOut }));
  if (slider) show(showSlider, "slider", { ...slider, value: state.value });
  show(showHeadline, "headline", { ...headline, frame });
  show(showMap, "map", {
    ...map,
    deck: { ...map.deck, layers: [...layers, ...state.marks] },
    aeds: isChosenPlan ? map.aeds : frame.aeds,
    frame: state.frame,
    notice: state.notice,
  });
  showStatus(isChosenPlan);
}

function showStatus(isChosenPlan) {
  byId("chosen-plan").hidden = !isChosenPlan;
  byId("other-plan").hidden = isChosenPlan;
}

async function answer(message) {
  if ("value" in message) state.value = message.value;
  state.acknowledged = message.stamp ?? state.acknowledged;
  if ("search" in message) await search(message.search.trim());
  render();
}

/** Nothing typed goes back to the whole place. */
async function search(text) {
  await loadTables([searchIndex]);
  const index = loadedTable([searchIndex]);
  const row = bestMatch(index.text, text);
  if (text && row === undefined) {
    state.notice = `Nothing here is called '${text.slice(0, 60)}'. Try a zone, a postcode or part of an address.`;
    return;
  }
  Object.assign(state, { notice: "", marks: [], frame: { ...map.frame, search: ++state.searches } });
  if (row === undefined) return;
  Object.assign(state.frame, { name: index.text[row], bounds: boundsAround(index, row) });
  const address = `found:${row}`;
  addTable(address, { x: [index.x[row]], y: [index.y[row]] });
  state.marks = [{ ...map.foundMark, data: [address] }];
}

byId("no-script").remove();
byId("back").onclick = () => setTimeout(() => answer({ value: slider.value })); // after the slider's last message
render();
if (slider) {
  // While the handle moves, the chosen plan's proof must not stand beside another plan's figures.
  const handle = document.querySelector("[role=slider]");
  const onMove = () => showStatus(Number(handle.ariaValueNow) === slider.value);
  new MutationObserver(onMove).observe(handle, { attributeFilter: ["aria-valuenow"] });
}
