// The map and what it shows before any site is chosen: tiles, towns, isolines, stations and coverage.

import { call, get, getNewest, handler } from "./api.js";
import { outsideLayer } from "./bases.js";
import { COVERAGE, graded } from "./colours.js";
import { byId, fill, html, swatch } from "./dom.js";
import { shiftedCrs } from "./shifted.js";
import { isChinese, number, t } from "./words.js";

const CHINA = [[18, 76], [50, 134]];
const W0_LIMITS = [0.35, 0.45, 0.6, 0.8];
const LABEL_ROOM = [96, 30];
const BUILDING_ZOOM = 13;
const STATION_ZOOM = 6;
const SHIFTED_CRS = shiftedCrs();

export let map;
export const flowLayer = L.layerGroup();
/** The server's datasets, and whether a search has moved the map since a site was last asked for. */
export const held = { datasets: [], steered: false };
let layerControl, layers, bases, legend, labels, config;
let [stations, isolines, towns, townsTurn] = [[], [], [], 0];
const legendParts = {};
const [getDatasets, getCoverage] = ["v1/datasets", "map/coverage"].map(getNewest);

// Tiles are fetched, because an image element cannot send the key.
const OwnTiles = L.GridLayer.extend({
  createTile({ x, y, z }, done) {
    const image = html("img", { alt: "" });
    image.stopper = new AbortController();
    image.onload = () => {
      URL.revokeObjectURL(image.src);
      done(null, image);
    };
    call(`map/tiles/${z}/${x}/${y}?v=${this.options.version}`, { signal: image.stopper.signal })
      .then((response) => response.blob())
      .then((blob) => (image.src = URL.createObjectURL(blob)), (error) => done(error, image));
    return image;
  },
});

export const text = (words) => html("span", {}, words);

export const label = (place, words, className, options = {}) =>
  L.marker(place, {
    icon: L.divIcon({ className: `label ${className}`, html: text(words), iconSize: [0, 0] }),
    interactive: false,
    keyboard: false,
    ...options,
  });

/** Name as many stations, towns and lines as fit. */
function placeLabels() {
  labels.clearLayers();
  const [view, taken] = [map.getBounds(), []];
  const tryLabel = (place, words, className) => {
    if (!view.contains(place)) return false;
    const { x, y } = map.latLngToContainerPoint(place);
    if (taken.some((other) => Math.abs(other.x - x) < LABEL_ROOM[0] && Math.abs(other.y - y) < LABEL_ROOM[1])) return false;
    taken.push({ x, y });
    return labels.addLayer(label(place, words, className));
  };
  const nameOf = (one) => (isChinese() ? one.name : one.latin);
  for (const one of map.hasLayer(layers.stations) && map.getZoom() >= STATION_ZOOM ? stations : []) {
    tryLabel([one.lat, one.lon], `${nameOf(one)} ${number(one.w0)}`, "station");
  }
  // Other maps have names of their own.
  for (const one of map.hasLayer(bases.own) ? towns : []) tryLabel([one.lat, one.lon], nameOf(one), `town rank-${one.rank}`);
  for (const line of map.hasLayer(layers.isolines) && map.getZoom() >= STATION_ZOOM ? isolines : []) {
    const inView = line.geometry.coordinates.map(([lon, lat]) => [lat, lon]).filter((place) => view.contains(place));
    inView.slice(inView.length >> 1).some((place) => tryLabel(place, number(line.properties.w0), "isoline"));
  }
}

async function nameTowns() {
  const [own, view] = [++townsTurn, map.getBounds()];
  placeLabels();
  const found = await get("map/towns", { west: view.getWest(), south: view.getSouth(), east: view.getEast(), north: view.getNorth() });
  if (own !== townsTurn) return;
  towns = found;
  placeLabels();
}

export function setLegend(name, ...parts) {
  legendParts[name] = parts;
  fill(legend, Object.values(legendParts).filter((row) => row.length).map((row) => html("div", {}, row)));
}

export const rampLegend = (title, limits) => [
  html("b", {}, title),
  swatch(graded(0, limits), `<${limits[0]}`),
  limits.map((limit) => swatch(graded(limit, limits), `≥${limit}`)),
];

function groundLegend() {
  const heights = Object.entries(config.height_colours).map(([least, colour]) => swatch(colour, `≥${least}`));
  const near = held.datasets.some((one) => one.kind === "buildings") && map.getZoom() >= BUILDING_ZOOM ? [html("b", {}, t("building_heights")), heights] : [];
  setLegend("ground", ...(map.getZoom() <= 9 ? rampLegend("w₀ kPa", W0_LIMITS) : near));
}

export function translateMap() {
  layerControl?.remove();
  const named = (group) => Object.fromEntries(Object.entries(group).map(([key, layer]) => [t(`layer_${key}`), layer]));
  layerControl = L.control.layers(named(bases), named(layers)).addTo(map);
  placeLabels();
  groundLegend();
}

function tileOptions(datasets) {
  const credits = new Set(datasets.filter((one) => one.bounds && one.licence !== "not stated").map((one) => one.licence));
  const credit = ["© OpenStreetMap contributors", "GeoNames", "Natural Earth", "GSHHG", "JRC", ...credits].join(", ");
  return {
    version: datasets.map((one) => one.checksum.slice(7, 11)).join(""),
    attribution: html("span", { class: "credit", title: credit }, credit).outerHTML,
  };
}

const showCoverage = async () => {
  const found = await getCoverage();
  layers.coverage.clearLayers().addData(found);
};

/** Draw the ground again if the server's data has changed. */
export async function followData() {
  held.datasets = (await getDatasets()).datasets;
  const options = tileOptions(held.datasets);
  if (options.version === bases.own.options.version) return;
  const shown = map.hasLayer(bases.own);
  Object.assign(bases.own.remove().options, options);
  if (shown) bases.own.addTo(map);
  groundLegend();
  await showCoverage();
}

export const corners = ([west, south, east, north]) => [[south, west], [north, east]];

export const showBounds = (bounds) => map.invalidateSize().fitBounds(corners(bounds), { padding: [20, 20], maxZoom: 17, animate: false });

/** Everything that we draw stays in WGS 84. The projection follows the base map, which may be in GCJ-02. */
function project({ layer }) {
  const [centre, crs] = [map.getCenter(), layer.shifted ? SHIFTED_CRS : L.CRS.EPSG3857];
  if (map.options.crs !== crs) {
    map.options.crs = crs;
    map.setView(centre, map.getZoom(), { reset: true });
  }
  placeLabels();
}

function useOwnBase() {
  for (const layer of Object.values(bases)) layer.remove();
  project({ layer: bases.own.addTo(map) });
}

async function loadOverlays() {
  const [found, lines] = await Promise.all([get("map/stations"), get("map/isolines"), showCoverage()]);
  [stations, isolines] = [found.sort((one, other) => other.name.endsWith("市") - one.name.endsWith("市")), lines.features];
  const dot = { radius: 3.5, weight: 1, color: "#fff", fillOpacity: 1, interactive: false, pane: "ground" };
  layers.isolines.addData(lines);
  for (const one of stations) L.circleMarker([one.lat, one.lon], { ...dot, fillColor: graded(one.w0, W0_LIMITS) }).addTo(layers.stations);
  placeLabels();
}

/** The map can be used at once. What is drawn on it follows. */
export function startMap(pageConfig, settings, datasets) {
  [config, held.datasets] = [pageConfig, datasets];
  const own = new OwnTiles({ ...tileOptions(datasets), maxZoom: 19, noWrap: true, updateWhenZooming: false });
  bases = { own: own.on("tileunload", ({ tile }) => tile.stopper.abort()) };
  for (const base of settings.base_maps) bases[base.name] = outsideLayer(base, useOwnBase);
  const first = bases.outside ?? bases.own;
  map = L.map(byId("map"), {
    crs: first.shifted ? SHIFTED_CRS : L.CRS.EPSG3857,
    minZoom: 3,
    maxZoom: 19,
    zoomSnap: 0.25,
    maxBounds: [[-15, 35], [68, 175]],
    doubleClickZoom: false,
  });
  map.attributionControl.setPrefix("Leaflet");
  // Under the site and the portfolio, whichever arrives first.
  map.createPane("ground").style.zIndex = 380;
  const lines = (style) => L.geoJSON(null, { interactive: false, pane: "ground", style: ({ properties }) => ({ weight: 1.5, ...style(properties) }) });
  layers = {
    coverage: lines(({ kind }) => ({ color: COVERAGE[kind], dashArray: "6 4", fill: false })),
    isolines: lines(({ w0 }) => ({ color: graded(w0, W0_LIMITS), opacity: 0.8 })),
    stations: L.layerGroup(),
    flow: flowLayer,
  };
  // The smallest layer is where the data is best.
  const area = ([west, south, east, north]) => (north - south) * (east - west);
  const [smallest] = datasets.map((one) => one.bounds).filter(Boolean).sort((one, other) => area(one) - area(other));
  map.fitBounds(smallest ? corners(smallest) : CHINA, { animate: false });
  labels = L.layerGroup();
  for (const layer of [first, ...Object.values(layers), labels]) layer.addTo(map);

  legend = html("div", { class: "legend" });
  L.DomEvent.disableScrollPropagation(legend);
  L.control.scale({ imperial: false }).addTo(map);
  Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => legend }).addTo(map);
  map.on("moveend", handler(nameTowns)).on("overlayadd overlayremove", placeLabels).on("zoomend", groundLegend).on("baselayerchange", project);
  new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
  handler(() => Promise.all([loadOverlays(), nameTowns()]))();
}
