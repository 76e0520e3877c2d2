// Snow and temperature: the site's row of table E.5, or those of the nearest stations.

import { html, table } from "./dom.js";
import { number, t } from "./words.js";

const DIGITS = { altitude_m: 0, snow_kpa: 2, snow_10_kpa: 2, snow_100_kpa: 2 };
const AS_PRINTED = ["snow_zone", "min_temperature_c", "max_temperature_c"];

export function climateSection(climate) {
  if (!climate) return [];
  const isOwn = climate.station && !climate.nearest_stations.length;
  const stations = isOwn ? [climate] : climate.nearest_stations;
  const name = (one) => (isOwn ? one.station : `${one.station} · ${number(one.distance_km, 0)} km`);
  const cell = (one, key) => (key in DIGITS ? number(one[key], DIGITS[key]) : String(one[key] ?? "–"));
  const rows = [...Object.keys(DIGITS), ...AS_PRINTED].map((key) => [t(key), ...stations.map((one) => cell(one, key))]);
  return [
    html("h2", { id: "climate" }, t("climate")),
    stations.length > 0 && table(["", ...stations.map(name)], rows),
    html("p", { class: "note" }, t(isOwn ? "climate_own" : "climate_nearby")),
  ];
}
