// Choosing a site and its building: clicks, the search box, and the footprint tools.

import { get, handler, Problem, showProblem } from "./api.js";
import { SITE } from "./colours.js";
import { byId, fill, html, showValue } from "./dom.js";
import { held, map } from "./ground.js";
import { addPlanned, strikeOut } from "./scheme.js";
import { moveSite, state, update } from "./state.js";
import { isChinese, t } from "./words.js";

const SYSTEMS = ["wgs84", "cgcs2000", "gcj02", "bd09"];
const NUMBER_INPUTS = { height: "height_m", period_s: "period_s", damping: "damping", return_period_years: "return_period_years" };
const TOOLS = ["pick", "draw", "put_up", "strike"];
const PLACE_ZOOM = 12;
const TOOL_ZOOM = 17;
const SAME_SITE_M = 200;

let tool = null;
let corners = [];
let sketch;
let assessed;
let turn = 0;

const rounded = (degrees) => Number(degrees.toFixed(6));
const isDrawing = () => tool === "draw" || tool === "put_up";

function setTool(name) {
  [tool, corners] = [name, []];
  sketch.clearLayers();
  for (const id of TOOLS) byId(id).ariaPressed = String(id === tool);
  byId("map").classList.toggle("with-tool", Boolean(tool));
  byId("prompt").hidden = !tool;
  if (!tool) return;
  fill(
    byId("prompt"),
    t(`${tool}_help`),
    isDrawing() && html("button", { id: "finish", class: "primary", disabled: true, onclick: handler(finish) }, t("finish")),
    html("button", { onclick: () => setTool(null) }, t("cancel")),
  );
  if (assessed && map.getZoom() < TOOL_ZOOM) map.setView(assessed, TOOL_ZOOM, { animate: false });
}

function setFootprint(footprint, changes = {}) {
  const { lng, lat } = L.latLngBounds(footprint.map(([lon, north]) => [north, lon])).getCenter();
  const overrides = assessed?.distanceTo([lat, lng]) < SAME_SITE_M ? state.overrides : undefined;
  setTool(null);
  moveSite({ lon: rounded(lng), lat: rounded(lat), building: { footprint }, overrides, ...changes });
}

function finish() {
  if (tool === "draw") return setFootprint(corners);
  const footprint = corners;
  setTool(null);
  return addPlanned(footprint);
}

async function click({ latlng }) {
  const [lon, lat] = [rounded(latlng.lng), rounded(latlng.lat)];
  if (isDrawing()) {
    corners.push([lon, lat]);
    sketch.clearLayers().addLayer(L.polygon(corners.map(([east, north]) => [north, east]), { color: SITE, interactive: false }));
    for (const [east, north] of corners) sketch.addLayer(L.circleMarker([north, east], { radius: 3, color: SITE, interactive: false }));
    byId("finish").disabled = corners.length < 3;
  } else if (tool === "pick") {
    const found = await get("map/building", { lon, lat });
    if (tool !== "pick") return;
    if (!found) throw new Problem(t("no_building"));
    setFootprint(found.footprint, { height_m: found.height_m ?? state.height_m });
  } else if (tool === "strike") {
    await strikeOut({ lon, lat });
    setTool(null);
  } else if (state.tab !== "portfolio") {
    turn++;
    byId("query").value = "";
    fill(byId("places"));
    moveSite({ lon, lat });
  }
}

function goTo(place) {
  held.steered = true;
  map.setView([place.lat, place.lon], PLACE_ZOOM, { animate: false });
}

async function search() {
  const [own, system, epsg] = [++turn, byId("crs").value, byId("epsg").value];
  fill(byId("places"));
  const { point, places, count, clear } = await get("map/search", { q: byId("query").value });
  if (own !== turn) return;
  showProblem(null);
  if (point) return moveSite({ lon: point[0], lat: point[1], crs: system === "epsg" ? epsg : system });
  // The middle of a town is no building site, so a name only moves the map.
  if (clear) goTo(places[0]);
  const choose = (place) => () => {
    fill(byId("places"));
    goTo(place);
  };
  const name = (place) => (isChinese() ? place.full_name : `${place.latin} · ${place.full_name}`);
  const listed = clear && count === 1 ? [] : places.map((place) => html("li", {}, html("button", { onclick: choose(place) }, name(place))));
  return fill(byId("places"), listed, count > places.length && html("li", { class: "note" }, t("more_places", { count: count - places.length })));
}

function showSystem() {
  byId("epsg-label").hidden = byId("crs").value !== "epsg";
}

export function showInputs(answer) {
  assessed = answer && L.latLng(answer.assessment.site.lat, answer.assessment.site.lon);
  if (state.crs) showValue(byId("crs"), SYSTEMS.includes(state.crs) ? state.crs : "epsg");
  if (state.crs && !SYSTEMS.includes(state.crs)) showValue(byId("epsg"), state.crs);
  showSystem();
  for (const [id, name] of Object.entries(NUMBER_INPUTS)) showValue(byId(id), state[name]);
  byId("clear-plan").hidden = !state.building;
  if (state.building?.width_m) {
    byId("rectangle").hidden = false;
    for (const input of byId("rectangle").querySelectorAll("input")) showValue(input, state.building[input.name]);
  }
}

export function startInputs() {
  sketch = L.layerGroup().addTo(map);
  map.on("click", handler(click));
  byId("search").onsubmit = handler(search);
  byId("crs").onchange = showSystem;
  for (const [id, name] of Object.entries(NUMBER_INPUTS)) {
    byId(id).onchange = ({ target }) => {
      // An emptied field shows its default again.
      target.shown = null;
      update({ [name]: target.value === "" ? undefined : target.valueAsNumber });
    };
  }
  for (const name of TOOLS) byId(name).onclick = () => setTool(tool === name ? null : name);
  byId("size").onclick = () => (byId("rectangle").hidden = !byId("rectangle").hidden);
  byId("clear-plan").onclick = () => {
    byId("rectangle").hidden = true;
    update({ building: undefined });
  };
  byId("rectangle").onsubmit = handler(({ target }) =>
    update({ building: Object.fromEntries([...new FormData(target)].filter(([, value]) => value !== "").map(([name, value]) => [name, Number(value)])) }),
  );
  addEventListener("keydown", ({ key }) => key === "Escape" && setTool(null));
}
