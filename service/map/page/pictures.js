// The strip under the map: everything about the chosen wind.

import { pressureChart, profileChart, upwindChart } from "./charts.js";
import { CATEGORY, INK, SURFACE } from "./colours.js";
import { byId, fill, html, swatch } from "./dom.js";
import { VIEWS, zoomTo } from "./rose.js";
import { update } from "./state.js";
import { bearing, number, percent, t } from "./words.js";

function chooser({ directions }, index) {
  const buttons = directions.map(({ wind_from_deg: wind, roughness: { category } }, own) =>
    html("button", {
      style: `background:${CATEGORY[category]}`,
      title: bearing(wind),
      "aria-label": `${bearing(wind)}: ${category}`,
      "aria-pressed": String(own === index),
      onclick: () => {
        update({ wind }, { step: false });
        document.querySelector("#winds [aria-pressed=true]").focus({ preventScroll: true });
      },
    }, category),
  );
  return html("div", { id: "winds" }, buttons);
}

function terrainWords({ status, basis, feature, slopes, eta_10m: low, eta_top: top }) {
  if (status !== "assessed") return html("span", { class: "missing" }, t("not_assessed"));
  const kind = basis === "user" ? t("basis_user") : t(`feature_${feature}`);
  const slope = slopes[0] && t("slope_line", { height: number(slopes[0].height_m, 0), slope: number(slopes[0].tan_alpha) });
  return [kind, slope, t("eta_line", { low: number(low), top: number(top) })].filter(Boolean).join(" · ");
}

function flowWords({ flow_factor: factor }, tooSteep) {
  return factor != null && ` · ${t(tooSteep ? "flow_line_steep" : "flow_line", { factor: number(factor) })}`;
}

function roughnessWords({ category, basis, coverage, borderline }) {
  const parts = [t("category_line", { category }), t(`basis_${basis}`), t("coverage_line", { share: percent(coverage) })];
  return [...parts, borderline && t("borderline")].filter(Boolean).join(" · ");
}

function panels(answer, index) {
  const { assessment, evidence, figures, without_overrides: before } = answer;
  const { roughness, topography, wind_from_deg: wind } = assessment.directions[index];
  const [profile, upwind] = [evidence.profiles[index], evidence.upwind[index]];
  const curves = [
    { values: figures.peak_pressures_kpa, colour: INK, name: t("design") },
    { values: figures.by_direction_kpa[index], colour: CATEGORY[roughness.category], name: bearing(wind) },
    before && { values: before.peak_pressures_kpa, colour: "#9aa5b1", dashes: "5 4", name: t("without_overrides") },
  ].filter(Boolean);
  const surfaces = Object.keys(SURFACE).filter((name) => Math.max(...upwind.shares[name]) >= 0.02);
  return [
    {
      id: "terrain",
      words: [terrainWords(topography), flowWords(topography, evidence.flow?.too_steep[index])],
      draw: (width) => (profile ? profileChart(width, profile, assessment.site) : html("div", { class: "blank" }, t("no_dem"))),
    },
    {
      id: "upwind",
      words: roughnessWords(roughness),
      draw: (width) => upwindChart(width, upwind, assessment.thresholds.wedge_height_cap_m),
      keys: surfaces.map((name) => swatch(SURFACE[name], t(`surface_${name}`))),
    },
    {
      id: "pressure",
      words: topography.status === "assessed" ? t("pressure_formula") : html("span", { class: "missing" }, t("eta_as_one")),
      draw: (width) => pressureChart(width, answer.z_m, curves),
      keys: curves.map((curve) => swatch(curve.colour, curve.name)),
    },
  ];
}

export function showPictures(answer, index) {
  const strip = byId("pictures");
  if (!answer) return fill(strip);
  const { assessment } = answer;
  const wind = assessment.directions[index].wind_from_deg;
  const views = Object.keys(VIEWS).filter((view) => view !== "flow" || answer.evidence.flow).map((view) =>
    html("button", { id: `view-${view}`, onclick: () => zoomTo(view, assessment) }, t(`view_${view}`)),
  );
  const all = panels(answer, index);
  fill(
    strip,
    html("div", { class: "bar" },
      html("h2", {}, t("wind_from", { bearing: bearing(wind) }), wind === assessment.design.wind_from_deg && html("em", {}, t("worst"))),
      chooser(assessment, index),
      html("div", { class: "row tools" }, html("span", {}, t("zoom_to")), views),
    ),
    all.map(({ id, words, keys }) =>
      html("figure", { id }, html("figcaption", {}, html("b", {}, t(`chart_${id}`)), html("span", {}, words)), html("div"), html("p", {}, keys)),
    ),
  );
  // The charts are drawn at their true width, so that their text keeps its size.
  for (const { id, draw } of all) fill(byId(id).children[1], draw(Math.max(byId(id).clientWidth, 240)));
}
