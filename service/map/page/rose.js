// An answer on the map, at true scale: the rose, the chosen wind, the building and its neighbours.

import { CATEGORY, CREST, INK, NEIGHBOUR, SITE } from "./colours.js";
import { html, swatch } from "./dom.js";
import { label, map, setLegend, text } from "./ground.js";
import { update } from "./state.js";
import { bearing, number, t } from "./words.js";

const RING = 0.86;
const CLOSE_ZOOM = 15.5;
const ZOOM_0_M_PER_PIXEL = 135_000;
const LEAST_LETTERED_PIXELS = 80;
const quiet = { interactive: false };

let drawn, closeLabels, letters, leastLetterZoom;

/** The place at a distance and a bearing from the site, on the WGS 84 ellipsoid. */
export function towards(site, degrees, metres) {
  const radians = Math.PI / 180;
  const flattening = 1 - 0.00669438 * Math.sin(site.lat * radians) ** 2;
  const normal = (6378137 * radians) / Math.sqrt(flattening);
  return [
    site.lat + (metres * Math.cos(degrees * radians) * flattening) / (normal * (1 - 0.00669438)),
    site.lon + (metres * Math.sin(degrees * radians)) / (normal * Math.cos(site.lat * radians)),
  ];
}

const arc = (site, middle, width, metres) =>
  Array.from({ length: 9 }, (_, step) => towards(site, middle + width * (step / 8 - 0.5), metres));

const flipped = (ring) => ring.map(([lon, lat]) => [lat, lon]);

function drawRing({ site, directions }, chosen) {
  const width = 360 / directions.length;
  for (const { wind_from_deg: wind, roughness } of directions) {
    const outline = [...arc(site, wind, width, site.fetch_m), ...arc(site, wind, width, RING * site.fetch_m).reverse()];
    const style = { color: "#fff", weight: 1.5, fillColor: CATEGORY[roughness.category], className: `sector wind-${wind}` };
    L.polygon(outline, { ...style, fillOpacity: wind === chosen ? 1 : 0.8, bubblingMouseEvents: false })
      .bindTooltip(text(bearing(wind)), { sticky: true })
      .on("click", () => update({ wind }, { step: false }))
      .addTo(drawn);
    const mark = roughness.basis === "user" ? "!" : roughness.borderline ? "*" : "";
    label(towards(site, wind, ((1 + RING) / 2) * site.fetch_m), roughness.category + mark, "category").addTo(letters);
  }
}

function drawWind({ assessment: { site, directions, thresholds }, evidence }, index) {
  const wedge = [[site.lat, site.lon], ...arc(site, directions[index].wind_from_deg, thresholds.wedge_deg, site.fetch_m)];
  L.polygon(wedge, { ...quiet, color: INK, weight: 1.5, fillColor: INK, fillOpacity: 0.08 }).addTo(drawn);
  const profile = evidence.profiles[index];
  if (!profile?.marks.B) return;
  const along = ([downwind]) => towards(site, profile.from_deg, -downwind);
  L.polyline([profile.marks.A, profile.marks.C].map(along), { ...quiet, color: CREST, weight: 2, dashArray: "5 4" }).addTo(drawn);
  L.circleMarker(along(profile.marks.B), { ...quiet, radius: 5, color: "#fff", weight: 1.5, fillColor: CREST, fillOpacity: 1 }).addTo(drawn);
}

function drawBuildings({ assessment: { interference }, evidence }) {
  interference.neighbours.forEach((one, index) => {
    const style = { ...quiet, color: NEIGHBOUR, weight: 2, fillOpacity: 0.65, className: "neighbour" };
    L.polygon(flipped(evidence.neighbour_outlines[index]), style).addTo(drawn);
    if (index < 10) label([one.lat, one.lon], number(one.height_m, 0), "height").addTo(closeLabels);
  });
  if (interference.subject) {
    const dashArray = interference.subject.basis === "assumed" ? "4 3" : null;
    L.polygon(flipped(interference.subject.footprint), { ...quiet, color: SITE, weight: 2, fillOpacity: 0.4, dashArray }).addTo(drawn);
  }
}

function showLabelsThatFit() {
  for (const [labels, leastZoom] of [[closeLabels, CLOSE_ZOOM], [letters, leastLetterZoom]]) {
    if (map.getZoom() >= leastZoom) labels.addTo(map);
    else labels.remove();
  }
}

export function drawSite(answer, index) {
  if (!drawn) {
    [drawn, closeLabels, letters] = [L.layerGroup().addTo(map), L.layerGroup(), L.layerGroup()];
    map.on("zoomend", showLabelsThatFit);
  }
  for (const layer of [drawn, closeLabels, letters]) layer.clearLayers();
  if (!answer) return setLegend("site");
  const { site, directions, interference } = answer.assessment;
  leastLetterZoom = Math.log2(ZOOM_0_M_PER_PIXEL * LEAST_LETTERED_PIXELS / site.fetch_m);
  drawWind(answer, index);
  drawRing(answer.assessment, directions[index].wind_from_deg);
  drawBuildings(answer);
  L.circleMarker([site.lat, site.lon], { ...quiet, radius: 4, color: "#fff", weight: 1.5, fillColor: SITE, fillOpacity: 1 }).addTo(drawn);
  showLabelsThatFit();
  return setLegend(
    "site",
    html("b", {}, t("roughness")),
    Object.entries(CATEGORY).map(([name, colour]) => swatch(colour, `${name} ${t(`category_${name}`)}`)),
    interference.neighbours.length > 0 && swatch(NEIGHBOUR, t("neighbours")),
    answer.evidence.profiles[index]?.marks.B && swatch(CREST, t("crest")),
  );
}

const around = (site, metres) => L.latLng(site.lat, site.lon).toBounds(2 * metres);

/** What each of the map's three views must hold. */
export const VIEWS = {
  rose: ({ site }) => around(site, site.fetch_m),
  flow: ({ site }) => around(site, 600),
  neighbours: ({ site, interference }) => around(site, Math.max(150, ...interference.neighbours.slice(0, 10).map((one) => one.gap_m + 60))),
  stations: ({ site, basic_pressure: { nearest_stations: near } }) => around(site, Math.max(30, ...near.map((one) => one.distance_km)) * 1000),
};

export function zoomTo(view, assessment) {
  map.invalidateSize();
  map.fitBounds(VIEWS[view](assessment), { padding: [10, 10], animate: false });
}
