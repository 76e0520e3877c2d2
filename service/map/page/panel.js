// The design values, the warnings, the loads, and where they come from.

import { climateSection } from "./climate.js";
import { CATEGORY } from "./colours.js";
import { byId, fill, html, table } from "./dom.js";
import { bearing, number, t, told } from "./words.js";

const worthACheck = ({ assessment, warnings: [, , medium] }) => [...medium, ...assessment.interference.wind_tunnel];
const alert = (text, kind) => html("p", { class: `alert ${kind}`, role: "alert" }, text);

function tile(id, value, about, style) {
  return html("div", { id: `value-${id}`, class: value == null ? "tile missing" : "tile" },
    html("span", {}, t(id)),
    html("strong", { style }, value ?? t("not_assessed")),
    html("small", {}, value == null ? t("taken_as_one") : about),
  );
}

const pressureSource = ({ method, station }) => t(`method_${method}`, { station });

function summary(answer) {
  const { site, basic_pressure: pressure, design, interference } = answer.assessment;
  const [high, gaps] = answer.warnings;
  const ground = site.ground_elevation_m != null && t("ground", { elevation: number(site.ground_elevation_m, 0) });
  const count = worthACheck(answer).length;
  const neighbours = interference.status === "assessed" ? number(interference.along_wind) : null;
  return [
    html("h2", {}, site.place ?? t("site")),
    html("p", { class: "note" }, [`${site.lon.toFixed(5)}, ${site.lat.toFixed(5)} (WGS 84)`, ground].filter(Boolean).join(" · ")),
    html("div", { class: "tiles" },
      tile("basic_pressure", `${number(pressure.w0_kpa)} kPa`, pressureSource(pressure)),
      tile("roughness", design.roughness, t("smoothest"), `color:${CATEGORY[design.roughness]}`),
      tile("topography", design.eta_10m && number(design.eta_10m), t("eta_about", { top: number(design.eta_top) })),
      tile("interference", neighbours, t("across_about", { across: number(interference.across_wind) })),
    ),
    high.map((one) => alert([html("b", {}, `${t("may_be_too_low")}. `), told(one)], "high")),
    gaps.map((one) => alert(told(one), "gap")),
    count > 0 && html("button", { id: "to-warnings", onclick: () => byId("warnings").scrollIntoView() }, t("warning_count", { count })),
  ];
}

function warningList(answer) {
  const [checks, notes] = [worthACheck(answer), answer.warnings.at(-1)];
  const items = (warnings) => warnings.map((one) => html("li", {}, told(one)));
  return [
    checks.length > 0 && [html("h2", {}, t("warning_count", { count: checks.length })), html("ul", { class: "warnings" }, items(checks))],
    notes.length > 0 && html("details", { id: "notes" }, html("summary", {}, `${t("for_information")} (${notes.length})`), html("ul", {}, items(notes))),
  ];
}

function loads({ assessment, figures, loads_request: request, without_overrides: before, structure_refusal: refusal }) {
  const subject = assessment.interference.subject;
  const rows = [[t("peak_at_top"), (one) => number(one.peak_pressures_kpa.at(-1))]];
  figures.base_shears_kn.forEach((_, axis) => {
    const face = t(axis ? "on_depth" : "on_width");
    rows.push([t("base_shear", { face }), (one) => number(one.base_shears_kn[axis], 0)]);
    rows.push([t("base_moment", { face }), (one) => number(one.base_moments_knm[axis], 0)]);
  });
  const sections = request.structure?.sections?.length;
  const plan = sections ? t("plan_sections", { count: sections }) : subject && subject.basis !== "assumed" &&
    t(`plan_${subject.basis}`, { width: number(subject.width_m, 1), depth: number(subject.depth_m, 1) });
  return [
    html("h2", {}, t("loads")),
    table(
      ["", ...(before ? [t("without_overrides")] : []), t("design")],
      rows.map(([name, read]) => [name, ...(before ? [read(before)] : []), html("b", {}, read(figures))]),
    ),
    refusal && html("p", { class: "alert" }, told(refusal)),
    html("p", { class: "note" }, plan || t("plan_needed")),
  ];
}

function pressureBars({ w0_kpa: used, map_kpa: map, nearest_stations: near, station, local }) {
  const bars = [
    { name: t("w0_used"), value: used, strong: true },
    local?.national_kpa && { name: t("national"), value: local.national_kpa },
    map && { name: t("isolines"), value: map },
    ...near.map((one) => ({ name: `${one.name} · ${number(one.distance_km, 0)} km`, value: one.w0_kpa, strong: one.name === station })),
  ].filter(Boolean);
  const most = Math.max(...bars.map((bar) => bar.value));
  return html("div", { class: "bars" }, bars.map(({ name, value, strong }) => [
    html("span", {}, name),
    html("i", { class: strong ? "strong" : null, style: `width:${(100 * value) / most}%` }),
    html("span", {}, number(value)),
  ]));
}

function governing({ wind_from_deg: wind, interference: own }) {
  const who = (one) => `${one.name ?? `${number(one.top_m ?? one.height_m, 0)} m`} (${number(one.bearing_deg, 0)}°, ${number(one.distance_m, 0)} m)`;
  const rows = [
    own.along_wind_neighbour && [t("field_along_wind"), number(own.along_wind), who(own.along_wind_neighbour)],
    own.across_wind_neighbour && [t("field_across_wind"), number(own.across_wind), who(own.across_wind_neighbour)],
    own.two_neighbours && [t("field_two_neighbours"), number(own.two_neighbours), own.pair.map(who).join(" + ")],
  ].filter(Boolean);
  return rows.length > 0 && table([t("wind_from", { bearing: bearing(wind) }), "", t("governing")], rows);
}

function details({ basic_pressure: pressure, climate, directions, interference, sources }, index) {
  const neighbours = interference.neighbours.slice(0, 10);
  const row = (one) => [one.name ?? `${number(one.bearing_deg, 0)}°`, number(one.top_m ?? one.height_m, 0), number(one.gap_m, 0), number(one.along_wind)];
  return [
    html("h2", {}, `${t("basic_pressure")}, kPa`),
    pressureBars(pressure),
    html("p", { class: "note" }, pressureSource(pressure)),
    pressure.local && html("p", { class: "note" }, t("local_row", pressure.local)),
    climateSection(climate),
    neighbours.length > 0 && [
      html("h2", {}, t("neighbour_count", { shown: neighbours.length, count: interference.neighbour_count })),
      table([t("name_or_bearing"), t("top_m"), t("gap_m"), t("along_wind")], neighbours.map(row)),
      governing(directions[index]),
    ],
    html("details", {}, html("summary", {}, t("sources")), html("ul", {}, sources.map((one) => html("li", {}, `${one.name}: ${one.licence}`)))),
  ];
}

export function showPanel(answer, index) {
  fill(byId("summary"), answer && summary(answer));
  fill(byId("warnings"), answer && warningList(answer));
  fill(byId("loads"), answer && loads(answer));
  fill(byId("details"), answer && details(answer.assessment, index));
}
