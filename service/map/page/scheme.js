// Planned buildings and those that are struck out: on the map, in a list, and from a masterplan.

import { busy, call, get, handler, post, Problem, showProblem } from "./api.js";
import { INK, PLANNED } from "./colours.js";
import { byId, fill, fillIfNew, html, swatch } from "./dom.js";
import { held, label, map, setLegend, showBounds } from "./ground.js";
import { formatOf } from "./portfolio.js";
import { moveSite, state, update } from "./state.js";
import { language, number, t, told } from "./words.js";

const NOTHING = { add: [], remove: [], pulled_down: [] };
// Further out the names would hide their buildings, and a slight drag would move one far.
const HANDLE_ZOOM = 15.5;
const SAME_SCHEME_M = 2000;

// The server's reading of the state's surroundings, in WGS 84. Every edit starts from it.
let shown = NOTHING;
let reading = Promise.resolve();
let doubts = [];
let layer, handles, asked, site, masterplan, drawnFor;

const flipped = (ring) => ring.map(([lon, lat]) => [lat, lon]);
const middle = ({ footprint }) => L.latLngBounds(flipped(footprint)).getCenter();
const rounded = (degrees) => Number(degrees.toFixed(7));
const without = (items, index) => items.filter((_, other) => other !== index);
const isSubject = (one) => JSON.stringify(one.footprint) === JSON.stringify(state.building?.footprint);

function asSite(one) {
  const { lng, lat } = middle(one);
  return { lon: rounded(lng), lat: rounded(lat), crs: undefined, height_m: one.height_m, building: { footprint: one.footprint } };
}

/** `change` gives what is to differ from the present `add` and `remove`, and any other changes of the state. */
async function edit(change) {
  await reading;
  // Surroundings that the server refused are for the user to correct or clear, not to be lost in an edit.
  if (!shown) throw new Problem(t("scheme_unreadable"));
  const { add = shown.add, remove = shown.remove, ...others } = change(shown);
  update({ surroundings: add.length + remove.length ? { add, remove, crs: "wgs84" } : undefined, ...others });
}

/** The building being assessed follows its planned self. */
const alter = (index, changes) =>
  edit(({ add }) => {
    const altered = { ...add[index], ...changes(add[index]) };
    return { add: add.map((one, other) => (other === index ? altered : one)), ...(isSubject(add[index]) && asSite(altered)) };
  });

export const addPlanned = (footprint) =>
  edit(({ add }) => {
    let count = add.length + 1;
    while (add.some((one) => one.name === `${count}#`)) count++;
    return { add: [...add, { footprint, height_m: state.height_m, name: `${count}#` }] };
  });

export async function strikeOut(point) {
  if (!(await get("map/building", point))) throw new Problem(t("no_building"));
  await edit(({ remove }) => ({ remove: [...remove, point] }));
}

function drawPlanned(one, index) {
  const outline = L.polygon(flipped(one.footprint), { interactive: false, color: PLANNED, weight: 2, fillOpacity: 0.3, className: "planned" });
  const from = middle(one);
  const moved = ({ lng, lat }) => one.footprint.map(([east, north]) => [rounded(east + lng - from.lng), rounded(north + lat - from.lat)]);
  const handle = label(from, one.name ?? String(index + 1), "handle", { interactive: true, draggable: true })
    .on("drag", () => outline.setLatLngs(flipped(moved(handle.getLatLng()))))
    .on("dragend", handler(() => alter(index, () => ({ footprint: moved(handle.getLatLng()) }))))
    .on("click", () => moveSite(asSite(one)));
  layer.addLayer(outline);
  handles.addLayer(handle);
}

function rows({ add, remove }) {
  const cross = (title, change) => html("button", { class: "delete", title, "aria-label": title, onclick: handler(() => edit(change)) }, "×");
  const setHeight = (index) => handler(({ target }) => target.reportValidity() && alter(index, () => ({ height_m: target.valueAsNumber })));
  return [
    add.map((one, index) =>
      html("li", {},
        html("button", { class: "link", onclick: () => moveSite(asSite(one)) }, one.name ?? String(index + 1)),
        html("input", { type: "number", min: 1, max: 1000, step: "any", required: true, value: one.height_m, "aria-label": t("height_m"), onchange: setHeight(index) }),
        "m",
        cross(t("delete"), (now) => ({ add: without(now.add, index) })),
      ),
    ),
    remove.map(({ lon, lat }, index) =>
      html("li", {}, html("s", {}, `${number(lon, 5)}, ${number(lat, 5)}`), cross(t("put_back"), (now) => ({ remove: without(now.remove, index) }))),
    ),
  ];
}

function draw() {
  const now = (!state.tab && shown) || NOTHING;
  byId("scheme").hidden = !state.surroundings && !masterplan;
  byId("masterplan-options").hidden = !masterplan;
  byId("clear-scheme").hidden = byId("scheme").hidden;
  fillIfNew(byId("planned"), [now, language()], () => rows(now));
  fill(byId("scheme-doubts"), doubts.map((one) => html("li", {}, told(one))));
  const keys = [now.add.length > 0 && swatch(PLANNED, t("planned")), now.pulled_down.length > 0 && swatch(`none;border:1.5px dashed ${INK}`, t("pulled_down"))];
  setLegend("scheme", ...keys.filter(Boolean));
  // A handle that is being dragged must outlast the arrival of an answer.
  if (now === drawnFor) return;
  drawnFor = now;
  layer.clearLayers();
  handles.clearLayers();
  for (const ring of now.pulled_down) {
    layer.addLayer(L.polygon(flipped(ring), { interactive: false, color: INK, weight: 1.5, dashArray: "4 3", fillColor: "#fff", fillOpacity: 0.8, className: "pulled-down" }));
  }
  now.add.forEach(drawPlanned);
}

async function read(surroundings, own) {
  let found = NOTHING;
  try {
    if (surroundings) found = await post("map/surroundings", surroundings);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    showProblem(error);
    found = null;
  }
  if (own !== asked) return;
  shown = found;
  draw();
}

export function showScheme(answer) {
  if (answer) site = L.latLng(answer.assessment.site.lat, answer.assessment.site.lon);
  const surroundings = state.surroundings && { crs: state.crs, ...state.surroundings };
  const text = JSON.stringify(surroundings);
  if (text !== asked) reading = read(surroundings, (asked = text));
  draw();
}

async function load(file) {
  // Kept, so that it can be sent again with a coordinate system or a layer.
  [masterplan, doubts] = [file, []];
  draw();
  showProblem(null);
  const options = [...new FormData(byId("masterplan-options"))].filter(([, value]) => value.trim());
  const query = new URLSearchParams([["format", formatOf(file)], ...options]);
  const { add, warnings } = await busy(byId("masterplan"), async () => (await call(`map/masterplan?${query}`, { method: "POST", body: file })).json());
  if (masterplan !== file) return;
  const tallest = add.reduce((best, one) => (one.height_m > best.height_m ? one : best));
  const isHere = state.lon !== undefined && site?.distanceTo(middle(tallest)) < SAME_SCHEME_M;
  doubts = warnings;
  await edit(() => (isHere ? { add } : { add, remove: [], overrides: undefined, ...asSite(tallest) }));
  showBounds(L.latLngBounds(add.flatMap((one) => flipped(one.footprint))).pad(0.2).toBBoxString().split(",").map(Number));
  held.steered = true;
}

export function startScheme() {
  [layer, handles] = [L.layerGroup().addTo(map), L.layerGroup()];
  const showHandles = () => (map.getZoom() >= HANDLE_ZOOM ? handles.addTo(map) : handles.remove());
  map.on("zoomend", showHandles);
  showHandles();
  byId("masterplan").onclick = () => byId("masterplan-file").click();
  byId("masterplan-file").onchange = handler(({ target }) => {
    const [file] = target.files;
    target.value = "";
    return file && load(file);
  });
  byId("masterplan-options").onsubmit = handler(() => load(masterplan));
  byId("clear-scheme").onclick = () => {
    [masterplan, doubts] = [null, []];
    update({ surroundings: undefined });
  };
  // Anywhere else on the page, a dropped file is a layer of data.
  for (const id of ["scheme-tools", "scheme"]) {
    byId(id).ondrop = handler((event) => {
      const [file] = event.dataTransfer.files;
      event.preventDefault();
      event.stopPropagation();
      return file && load(file);
    });
  }
}
