// The engineer's own values. The state keeps a list of { field, wind, value, reason }.

import { Problem } from "./api.js";
import { byId, fill, html, setOptions } from "./dom.js";
import { state, update } from "./state.js";
import { bearing, number, t } from "./words.js";

const range = (min, max) => ({ type: "number", min, max, step: "any" });
const FIELDS = {
  roughness: { directional: true, inputs: { value: ["A", "B", "C", "D"] } },
  eta: { directional: true, inputs: { value: range(0.75, 4) }, excludes: ["topography"] },
  topography: {
    directional: true,
    inputs: { feature: ["hill", "escarpment"], height_m: range(0.1, 9000), tan_alpha: range(0.001, 100), position: { ...range(0, 1), value: 1 } },
    excludes: ["eta"],
  },
  along_wind: { directional: true, inputs: { value: range(1, 3) } },
  across_wind: { directional: true, inputs: { value: range(1, 3) } },
  two_neighbours: { inputs: {} },
  w0_kpa: { inputs: { value: range(0.3, 5) }, excludes: ["station"] },
  station: { inputs: { value: { maxlength: 40 } }, excludes: ["w0_kpa"] },
  w10_kpa: { inputs: { value: range(0.01, 5) } },
  w100_kpa: { inputs: { value: range(0.01, 5) } },
  valley_eta: { inputs: { value: range(0.75, 0.85) } },
  offshore_km: { inputs: { value: range(0, 2000) } },
};

let chosenWind;

const wellFormed = (list) =>
  Array.isArray(list) && list.every((one) => Object.hasOwn(FIELDS, one?.field) && one.value != null && !Number.isNaN(Number(one.wind ?? 0)));
const entries = () => (wellFormed(state.overrides) ? state.overrides : []);

/** A request has one reason for the site and one for each direction, so several are joined. */
function grouped(list) {
  const reason = list.map((one) => (list.length > 1 ? `${one.field}: ${one.reason}` : one.reason)).join("; ");
  return { ...Object.fromEntries(list.map((one) => [one.field, one.value])), reason: reason || undefined };
}

export function overridesRequest() {
  if (state.overrides === undefined) return undefined;
  if (!wellFormed(state.overrides)) throw new Problem(t("bad_link"));
  const winds = [...new Set(entries().map((one) => one.wind).filter((wind) => wind != null))];
  const directions = winds.map((wind) => ({ wind_from_deg: wind, ...grouped(entries().filter((one) => one.wind === wind)) }));
  return { ...grouped(entries().filter((one) => one.wind == null)), directions };
}

export const fromRequest = ({ reason = "", ...values }) => Object.entries(values).map(([field, value]) => ({ field, value, reason }));

function showInputs() {
  const { directional, inputs } = FIELDS[byId("override-field").value];
  const own = directional && chosenWind != null ? [["one", t("only_wind", { bearing: bearing(chosenWind) })]] : [];
  setOptions(byId("override-scope"), [...own, ["all", t("all_winds")]]);
  const form = `${byId("override-field").value} ${t("reason")}`;
  if (byId("override-value").dataset.form === form) return;
  byId("override-value").dataset.form = form;
  const choice = (value) => html("option", { value }, value.length > 1 ? t(`feature_${value}`) : `${value} ${t(`category_${value}`)}`);
  fill(byId("override-value"), Object.entries(inputs).map(([name, kind]) =>
    html("label", {},
      html("span", {}, t(`input_${name}`)),
      Array.isArray(kind) ? html("select", { name }, kind.map(choice)) : html("input", { name, required: true, ...kind }),
    ),
  ));
}

function add(event) {
  event.preventDefault();
  const field = byId("override-field").value;
  const wind = byId("override-scope").value === "one" ? chosenWind : undefined;
  const inputs = [...byId("override-value").querySelectorAll("[name]")];
  const values = Object.fromEntries(inputs.map((input) => [input.name, input.type === "number" ? input.valueAsNumber : input.value]));
  const replaced = (one) => one.wind === wind && [field, ...(FIELDS[field].excludes ?? [])].includes(one.field);
  const entry = { field, wind, value: inputs.length ? (values.value ?? values) : true, reason: byId("override-reason").value.trim() };
  byId("override-reason").value = "";
  update({ overrides: [...entries().filter((one) => !replaced(one)), entry], wind: chosenWind });
}

function card(entry, applied) {
  const shown = (value) => (typeof value === "number" ? number(value) : typeof value === "object" ? Object.values(value).join(" / ") : String(value));
  const own = applied.filter((one) => one.field === entry.field && (entry.wind == null || one.wind_from_deg === entry.wind));
  const derived = [...new Set(own.map((one) => (one.derived == null ? t("not_assessed") : shown(one.derived))))].sort();
  const rest = entries().filter((one) => one !== entry);
  const where = entry.wind == null ? "" : ` · ${bearing(Number(entry.wind) % 360)}`;
  return html("li", {},
    html("div", {},
      html("b", {}, `${t(`field_${entry.field}`)}${where}: ${entry.value === true ? t("applied") : shown(entry.value)}`),
      derived.length > 0 && ` ${t("derived", { value: derived.length > 1 ? `${derived[0]}…${derived.at(-1)}` : derived[0] })}`,
      html("p", { class: "note" }, String(entry.reason ?? "")),
    ),
    html("button", { onclick: () => update({ overrides: rest.length ? rest : undefined }) }, t("remove")),
  );
}

export function showOverrides(answer, index) {
  chosenWind = answer?.assessment.directions[index].wind_from_deg;
  setOptions(byId("override-field"), Object.keys(FIELDS).map((field) => [field, t(`field_${field}`)]));
  if (chosenWind != null && byId("override-scope").length < 2) fill(byId("override-scope"));
  showInputs();
  fill(byId("override-list"), entries().map((entry) => card(entry, answer?.assessment.overrides ?? [])));
}

export function startOverrides() {
  byId("override-field").onchange = showInputs;
  byId("override").onsubmit = add;
}
