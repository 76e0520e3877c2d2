// The page: whenever the state changes, ask the server and draw everything again.

import { askForKey, get, hasKey, post, Problem, showProblem } from "./api.js";
import { showArea, startArea } from "./area.js";
import { startChanges } from "./changes.js";
import { COVERAGE } from "./colours.js";
import { showData, startData } from "./data.js";
import { byId, fill, html, swatch } from "./dom.js";
import { drawFlow } from "./flow.js";
import { offerFor, showOffer, startOffer } from "./getting.js";
import { followData, held, map, startMap, translateMap } from "./ground.js";
import { showInputs, startInputs } from "./inputs.js";
import { overridesRequest, showOverrides, startOverrides } from "./overrides.js";
import { showPanel } from "./panel.js";
import { showPictures } from "./pictures.js";
import { showPortfolio, startPortfolio } from "./portfolio.js";
import { showReport, startReport } from "./report.js";
import { drawSite, VIEWS, zoomTo } from "./rose.js";
import { showScheme, startScheme } from "./scheme.js";
import { sectionsRequest, showSections, startSections } from "./sections.js";
import { onChange, state, update } from "./state.js";
import { isChinese, language, setLabels, t, translatePage } from "./words.js";

const TABS = ["site", "portfolio", "data"];

let config, settings, answer, problem, asked, asking, shownLanguage, framed;
let turn = 0;

function request() {
  if (state.lon === undefined && state.lat === undefined) return null;
  const { lon, lat, height_m, crs, directions, building, surroundings, return_period_years, period_s, damping } = state;
  const site = { lon, lat, height_m, crs, directions, building, surroundings, return_period_years, overrides: overridesRequest() };
  return { site, structure: { period_s, damping, sections: sectionsRequest() } };
}

function chosenIndex() {
  const { directions, design } = answer.assessment;
  const find = (wind) => directions.findIndex((one) => one.wind_from_deg === wind);
  return find(state.wind) >= 0 ? find(state.wind) : find(design.wind_from_deg);
}

function welcome() {
  const kinds = Object.keys(COVERAGE).filter((kind) => held.datasets.some((one) => one.kind === kind));
  const note = settings.online ? "is_online" : kinds.length ? "has_data" : settings.may_change ? "can_get_data" : "no_data";
  const keys = kinds.map((kind) => swatch(COVERAGE[kind], t(`kind_${kind}`)));
  return [html("h2", {}, t("welcome")), html("p", {}, t("welcome_more")), html("p", { class: "note" }, t(note)), keys];
}

/** Move the map only if the user would otherwise miss the answer, and has not searched for another place meanwhile. */
function frame() {
  const { site } = answer.assessment;
  const key = [site.lon, site.lat, site.fetch_m].join();
  if (key === framed) return;
  const rose = VIEWS.rose(answer.assessment);
  const visible = map.invalidateSize().getBounds();
  const lookingClosely = map.getZoom() >= 16 && visible.contains(rose.getCenter()) && framed;
  if (!lookingClosely && !held.steered) zoomTo("rose", answer.assessment);
  framed = key;
}

function draw() {
  const tab = TABS.includes(state.tab) ? state.tab : "site";
  const onSite = tab === "site";
  document.body.dataset.showing = tab;
  document.body.classList.toggle("has-site", Boolean(asked));
  document.body.classList.toggle("waiting", Boolean(asking));
  for (const name of TABS) byId(`tab-${name}`).ariaPressed = String(name === tab);
  if (language() !== shownLanguage) {
    shownLanguage = language();
    translatePage();
    translateMap();
  }
  const index = answer && chosenIndex();
  fill(byId("welcome"), !asked && welcome());
  showProblem(onSite ? problem : null);
  showInputs(answer);
  showScheme(answer);
  showSections(answer);
  showPanel(answer, index);
  showOffer(answer);
  showReport(answer);
  showOverrides(answer, index);
  showPictures(answer, index);
  drawSite(onSite ? answer : null, index);
  // Two pictures in like colours cannot be read on top of each other.
  drawFlow(onSite && !state.area ? answer : null, index);
  if (!onSite) [framed, held.steered] = [null, false];
  else if (answer && !asking) frame();
  showArea();
  showPortfolio();
  showData();
}

async function ask(body) {
  const own = ++turn;
  let outcome;
  try {
    const found = await post("map/overview", body);
    if (settings.online) await followData();
    outcome = [{ ...found, offer: await offerFor(body.site) }, null];
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    // An old answer must never stand beside new input.
    outcome = [null, error];
  }
  if (own !== turn) return;
  [answer, problem, asking] = [...outcome, null];
  draw();
}

function refresh({ again = false } = {}) {
  let body = null;
  let refusal = null;
  try {
    body = request();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    refusal = error;
  }
  const text = body && JSON.stringify(body);
  if (again || problem || refusal || text !== asked) {
    if (text !== asked) held.steered = false;
    [asked, problem] = [text, refusal];
    if (body) asking = ask(body);
    else [answer, asking, turn] = [null, null, turn + 1];
  }
  draw();
}

/** The answer to what the inputs say now, or null if that is refused. */
async function currentAnswer() {
  while (asking) await asking;
  return answer;
}

async function dataChanged() {
  await followData();
  refresh({ again: true });
}

try {
  config = await get("map/config");
  setLabels(config.labels);
  translatePage();
  if (config.needs_key && !hasKey()) await askForKey();
  settings = await get("map/settings");
  const { datasets } = await get("v1/datasets");
  // Nothing is awaited from here to "ready", so no control is ever without a listener.
  document.body.classList.toggle("online", settings.online);
  startMap(config, settings, datasets);
  startInputs();
  startArea();
  startScheme();
  startSections();
  startOverrides();
  startPortfolio(settings);
  startReport(currentAnswer);
  startOffer(settings, currentAnswer);
  startData(settings, dataChanged);
  startChanges(settings, dataChanged);
  for (const name of TABS) byId(`tab-${name}`).onclick = () => update({ tab: name === "site" ? undefined : name });
  byId("language").onclick = () => update({ lang: isChinese() ? "en" : "zh" }, { step: false });
  addEventListener("resize", () => showPictures(answer, answer && chosenIndex()));
  onChange(refresh);
  refresh();
  dispatchEvent(new Event("ready"));
} catch (error) {
  if (!(error instanceof Problem)) throw error;
  showProblem(error);
}
