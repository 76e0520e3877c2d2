// The wind map of the present view: every tile coarse first, and then finer.

import { post, Problem } from "./api.js";
import { CATEGORY, graded, RAMP } from "./colours.js";
import { byId, html, showValue, swatch } from "./dom.js";
import { held, map, rampLegend, setLegend } from "./ground.js";
import { state, update } from "./state.js";
import { number, t, told } from "./words.js";

const BANDS = ["peak_pressure_kpa", "eta_top", "roughness", "w0_kpa"];
const TILE_PIXELS = 128;
// Cells to the side of a tile, pass by pass.
const SIDES = [3, 8, 16];
const ZOOMS = { minZoom: 11, maxNativeZoom: 17, maxZoom: 19 };
// More at once would keep a click waiting.
const AT_ONCE = 2;
const BLANK = "#8d949c";

const tiles = new Set();
let layer, shownFor, problem;
let asking = 0;

const band = () => (BANDS.includes(state.area) && !state.tab ? state.area : null);

const Cells = L.GridLayer.extend({
  createTile(coords) {
    const corner = (step) => map.unproject(coords.add([step, step]).multiplyBy(TILE_PIXELS), coords.z);
    const tile = Object.assign(html("canvas", { class: "cells" }), { bounds: L.latLngBounds(corner(0), corner(1)), pass: 0 });
    tiles.add(tile);
    queueMicrotask(askForMore);
    return tile;
  },
});

/** Round limits that divide the values evenly among the colours. */
function limitsOf(values) {
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((one, other) => pick(one, other)));
  const scale = high - low > 1 ? 10 : 100;
  const limits = RAMP.slice(1).map((_, index) => Math.round((low + ((high - low) * (index + 1)) / RAMP.length) * scale) / scale);
  return [...new Set(limits)];
}

function colouring(known) {
  const title = t(`band_${band()}`);
  if (!known.length) return { keys: [html("b", {}, title)] };
  if (band() === "roughness") {
    const keys = Object.entries(CATEGORY).map(([name, colour]) => swatch(colour, name));
    return { colourOf: (value) => Object.values(CATEGORY)[value - 1], keys: [html("b", {}, title), keys] };
  }
  if (known.every((value) => value === known[0])) return { colourOf: () => RAMP[0], keys: [html("b", {}, title), swatch(RAMP[0], number(known[0]))] };
  const limits = limitsOf(known);
  return { colourOf: (value) => graded(value, limits), keys: rampLegend(title, limits) };
}

function note() {
  if (problem) return told(problem);
  if (!tiles.size) return t("area_zoom_in");
  if ([...tiles].some((tile) => tile.pass < SIDES.length)) return t("area_working");
  const { bounds } = [...tiles].at(-1);
  return t("area_cells", { height: state.height_m, cell: number(bounds.getNorthWest().distanceTo(bounds.getSouthWest()) / SIDES.at(-1), 0) });
}

/** The colours follow the values in view, so all tiles are painted together. */
function paint() {
  if (!band()) return setLegend("area");
  const answered = [...tiles].filter((tile) => tile.values);
  const values = answered.flatMap((tile) => tile.values[band()]);
  const { colourOf, keys } = colouring(values.filter((value) => value !== null));
  for (const tile of answered) {
    const side = (tile.width = tile.height = SIDES[tile.pass - 1]);
    const context = tile.getContext("2d");
    for (const [index, value] of tile.values[band()].entries()) {
      context.fillStyle = value === null ? BLANK : colourOf(value);
      context.fillRect(index % side, Math.floor(index / side), 1, 1);
    }
  }
  return setLegend("area", keys, values.includes(null) && swatch(BLANK, t("not_assessed")), html("p", { id: "area-note" }, note()));
}

async function refine(tile) {
  const box = tile.bounds.toBBoxString();
  [tile.waiting, asking] = [true, asking + 1];
  try {
    tile.values = await post("map/area", { box, height_m: state.height_m, directions: state.directions, side: SIDES[tile.pass] });
    tile.pass++;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    if (tiles.has(tile)) problem = error;
  } finally {
    [tile.waiting, asking] = [false, asking - 1];
  }
  paint();
  askForMore();
}

function askForMore() {
  const distance = (tile) => tile.bounds.getCenter().distanceTo(map.getCenter());
  const due = [...tiles].filter((tile) => !problem && !tile.waiting && tile.pass < SIDES.length);
  due.sort((one, other) => one.pass - other.pass || distance(one) - distance(other));
  due.slice(0, AT_ONCE - asking).forEach(refine);
}

export function showArea() {
  showValue(byId("area"), BANDS.includes(state.area) ? state.area : "");
  // Cells of another height or of other data must never stay on the map.
  const wanted = band() && JSON.stringify([state.height_m, state.directions, held.datasets.map((one) => one.checksum)]);
  if (wanted !== shownFor) {
    [shownFor, problem] = [wanted, null];
    layer.remove();
    if (wanted) layer.addTo(map);
  }
  paint();
}

export function startArea() {
  layer = new Cells({ ...ZOOMS, tileSize: TILE_PIXELS, opacity: 0.65, zIndex: 10, keepBuffer: 0, noWrap: true, updateWhenIdle: true, updateWhenZooming: false });
  layer.on("tileunload", ({ tile }) => tiles.delete(tile));
  map.on("moveend", () => {
    problem = null;
    askForMore();
    paint();
  });
  byId("area").onchange = ({ target }) => update({ area: target.value || undefined });
}
