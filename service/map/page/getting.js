// Getting public data for the site: what would be fetched and from whom, and how far it has come.

import { handler, post } from "./api.js";
import { adminNeeded, change, changes, onChanges, unfinished } from "./changes.js";
import { byId, fillIfNew, html } from "./dom.js";
import { update } from "./state.js";
import { language, number, t, told } from "./words.js";

const DEMS = { glo30: "Copernicus GLO-30", gedtm30: "GEDTM30 v1.2" };

let settings, currentAnswer, answer, dem, startedAt;

const placeOf = ({ assessment: { site } }) => `${site.lon},${site.lat}`;

async function start() {
  const found = await currentAnswer();
  if (!found) return;
  startedAt = placeOf(found);
  await change("POST", "fetch", { site: found.assessment.request, dem });
}

async function chooseDem({ target }) {
  const [shown, chosen] = [answer, (dem = target.value)];
  const found = await offerFor(shown.assessment.request);
  if (dem === chosen) shown.offer = found;
  draw();
}

function line({ kind, name, publisher, hosts, fallbacks, credit }) {
  const option = ([value, text]) => html("option", { value, selected: text === name }, text);
  const choice = kind === "dem" && settings.may_change &&
    html("select", { id: "dem", "aria-label": t("kind_dem"), onchange: handler(chooseDem) }, Object.entries(DEMS).map(option));
  const others = hosts.length > 1 && t("other_hosts", { hosts: hosts.slice(1).join(", ") });
  return html("li", { title: credit },
    html("b", {}, t(`kind_${kind}`)), " ", choice || name,
    html("p", { class: "note" }, [`${publisher}, ${hosts[0]}`, others, fallbacks.length > 0 && t("fallback", { name: fallbacks[0] })].filter(Boolean).join(" · ")),
  );
}

function outcome() {
  const { status, notes, error } = changes.fetch ?? {};
  if (!answer || startedAt !== placeOf(answer) || !status || unfinished(changes.fetch)) return [];
  if (status === "cancelled") return [html("p", { class: "note" }, t("fetch_cancelled"))];
  const failures = error ? [error] : notes;
  return [failures.map((one) => html("p", { class: "alert", role: "alert" }, told(one))), failures.length > 0 && html("p", { class: "note" }, t("fetch_advice"))];
}

function offer() {
  const ownFiles = html("button", { onclick: () => update({ tab: "data" }) }, t("use_own_files"));
  const { design, interference } = answer.assessment;
  const lacking = design.eta_10m == null || interference.status !== "assessed";
  if (!answer.offer.length) {
    return lacking && [html("p", { class: "note" }, t("nothing_more")), settings.may_change && html("div", { class: "row" }, ownFiles)];
  }
  return [
    html("h2", {}, t(lacking ? "data_lacking" : "data_more")),
    outcome(),
    settings.may_change
      ? html("div", { class: "row" }, html("button", { id: "get-data", class: "primary", onclick: handler(start) }, t("get_data")), ownFiles)
      : adminNeeded(settings),
    html("p", { class: "note" }, t("will_fetch")),
    html("ul", { class: "offer" }, answer.offer.map(line)),
  ];
}

function draw() {
  const running = unfinished(changes.fetch);
  const { dataset, done = 0, total, received_bytes: bytes = 0 } = changes.fetch?.progress ?? {};
  byId("progress").hidden = !running;
  byId("progress-text").textContent = dataset ? t("fetch_progress", { dataset, done, total, megabytes: number(bytes / 1e6, 1) }) : t("fetch_starting");
  if (total) Object.assign(byId("progress-bar"), { max: total, value: done });
  else byId("progress-bar").removeAttribute("value");
  // Real data has no place in the made-up region.
  const madeUp = answer?.assessment.warnings.some((one) => one.code === "made_up_data");
  if (running || !answer || madeUp) return fillIfNew(byId("offer"), null, () => []);
  const { design, interference } = answer.assessment;
  const marks = [answer.offer, startedAt === placeOf(answer) && changes.fetch, design.eta_10m == null, interference.status, language()];
  return fillIfNew(byId("offer"), marks, offer);
}

export const offerFor = (site) => post("map/offer", { site, dem });

export function showOffer(shown) {
  answer = shown;
  draw();
}

export function startOffer(pageSettings, whenSettled) {
  [settings, currentAnswer] = [pageSettings, whenSettled];
  byId("cancel-fetch").onclick = handler(() => change("DELETE", "fetch"));
  onChanges(draw);
}
