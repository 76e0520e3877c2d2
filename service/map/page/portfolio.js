// Uploading a portfolio, following its job, and showing its sites on the map.

import { busy, call, download, get, getNewest, handler, Problem, showProblem } from "./api.js";
import { graded, INK } from "./colours.js";
import { byId, fill, html, swatch, table } from "./dom.js";
import { map, rampLegend, setLegend } from "./ground.js";
import { fromRequest } from "./overrides.js";
import { moveSite, state, update } from "./state.js";
import { language, number, t, told } from "./words.js";

const FORMATS = {
  csv: "csv", tsv: "csv", txt: "csv", xlsx: "xlsx", xlsm: "xlsx", xls: "xls", et: "xls", ods: "ods",
  kml: "kml", ovkml: "kml", kmz: "kmz", ovkmz: "kmz", zip: "zip",
  geojson: "geojson", json: "geojson", gpkg: "gpkg", parquet: "parquet", geoparquet: "parquet", dxf: "dxf",
};
const DOWNLOADS = ["xlsx", "csv", "gpkg"];
const SCHEME_DOWNLOADS = ["xlsx", "gpkg", "docx", "html"];
const POLL_MS = 700;
const LISTED = 10;

let dots, timer, largestBytes, lastDrawn;
let shown = {};
let jobs = [];

const getJobs = getNewest("v1/jobs");
const chosen = () => jobs.find((one) => one.id === state.job && one.status === "done");
const unfinished = (job) => ["queued", "running"].includes(job.status);

/** The format that a file is sent as, if it can be. */
export function formatOf(file) {
  const format = FORMATS[file.name.split(".").pop().toLowerCase()];
  if (!format) throw new Problem(t("bad_format"));
  if (file.size > largestBytes) throw new Problem(t("too_large", { megabytes: largestBytes / 1e6 }));
  return format;
}

async function upload({ target: form }) {
  const [file] = byId("file").files;
  const query = new URLSearchParams({ format: formatOf(file), name: file.name.slice(0, 200) });
  for (const [name, text] of new FormData(form)) {
    for (const value of name === "column" ? text.split(/[;；]/) : [text]) if (value.trim()) query.append(name, value.trim());
  }
  showProblem(null);
  const job = await busy(form.querySelector("button"), async () => (await call(`v1/jobs?${query}`, { method: "POST", body: file })).json());
  form.reset();
  update({ job: job.id });
}

async function openSite(job, site) {
  const { overrides, ...request } = await get(`map/jobs/${job.id}/request`, { row: site.row });
  const cleared = { building: undefined, surroundings: undefined, return_period_years: undefined, period_s: undefined, damping: undefined };
  moveSite({ ...cleared, ...request, overrides: overrides && fromRequest(overrides) });
}

function popup(job, site) {
  const eta = site.eta_top == null ? t("not_assessed") : number(site.eta_top);
  const missing = site.not_assessed.split("; ").filter(Boolean).map((name) => t(name === "eta" ? "topography" : name));
  return html("div", {},
    html("b", {}, site.id),
    html("p", {}, `${number(site.peak_pressure_kpa)} kPa · w₀ ${number(site.w0_kpa)} · ${site.roughness} · η ${eta}`),
    missing.length > 0 && html("p", { class: "missing" }, `${t("not_assessed")}: ${missing.join(", ")}`),
    html("button", { onclick: handler(() => openSite(job, site)) }, t("open_site")),
  );
}

function drawDots(job, sites, fit) {
  dots.clearLayers();
  if (!sites.length) return setLegend("portfolio");
  // The sites come the most exposed first, and each colour holds a fifth of them.
  const limits = [...new Set([0.8, 0.6, 0.4, 0.2].map((share) => Number(sites[Math.floor(share * sites.length)].peak_pressure_kpa.toFixed(1))))];
  for (const site of [...sites].reverse()) {
    const outline = site.not_assessed ? { color: INK, weight: 1.5, dashArray: "2 2" } : { color: "#fff", weight: 1 };
    const style = { renderer: dots.renderer, radius: 6, fillOpacity: 0.95, fillColor: graded(site.peak_pressure_kpa, limits), ...outline };
    L.circleMarker([site.lat_wgs84, site.lon_wgs84], style).bindPopup(() => popup(job, site)).addTo(dots);
  }
  if (fit) map.invalidateSize().fitBounds(dots.getBounds(), { padding: [30, 30], maxZoom: 15, animate: false });
  const partial = sites.some((site) => site.not_assessed) && swatch(`none;border:1.5px dotted ${INK};border-radius:50%`, t("partly_assessed"));
  return setLegend("portfolio", ...rampLegend(t("peak_pressure_kpa"), limits), partial);
}

function results(job, { sites, errors }) {
  const link = (site) => html("button", { class: "link", onclick: handler(() => openSite(job, site)) }, site.id);
  const eta = (site) => (site.eta_top == null ? html("span", { class: "missing" }, t("not_assessed")) : number(site.eta_top));
  const row = (site) => [link(site), number(site.peak_pressure_kpa), number(site.w0_kpa), site.roughness, eta(site)];
  const warned = sites.filter((site) => site.high_warnings).sort((one, other) => other.high_warnings - one.high_warnings);
  return [
    warned.length > 0 && table([t("may_be_too_low"), t("high_count")], warned.slice(0, LISTED).map((site) => [link(site), String(site.high_warnings)])),
    sites.length < job.total - job.summary.errors && html("p", { class: "note" }, t("drawn_only", { count: number(sites.length, 0) })),
    sites.length > 0 && table([t("most_exposed"), "kPa", "w₀", "", "η"], sites.slice(0, LISTED).map(row)),
    errors.length > 0 && html("ul", { class: "warnings" }, errors.map((one) => html("li", {}, `${t("row", one)} ${told({ message: one.error, message_zh: one.error })}`))),
  ];
}

function card(job) {
  const act = (key, action) => html("button", { class: key, onclick: handler(action) }, t(key));
  const change = (path, method) => async () => {
    await call(`v1/jobs/${job.id}${path}`, { method });
    await refresh();
  };
  const stem = (job.name ?? "sites").replace(/\.[^.]*$/, "");
  const save = (format) => ({ target }) =>
    busy(target, () => download(`v1/jobs/${job.id}/result?format=${format}&lang=${language()}`, `${stem}-windsite.${format}`));
  const columns = Object.entries(job.columns).map((pair) => pair.join("=")).join(", ");
  return html("article", { class: `job ${job.status}` },
    html("h2", {}, job.name ?? job.id),
    html("p", {}, `${t(`status_${job.status}`)} · ${number(job.done, 0)} / ${number(job.total, 0)}`),
    unfinished(job) && html("progress", { value: job.done, max: job.total }),
    html("p", { class: "note" }, t("columns_read", { columns })),
    job.unused_columns.length > 0 && html("p", { class: "note" }, t("columns_unused", { columns: job.unused_columns.join(", ") })),
    job.warnings.length > 0 && html("ul", { class: "warnings" }, job.warnings.map((one) => html("li", {}, told(one)))),
    job.error && html("p", { class: "alert" }, told(job.error)),
    job.summary && html("p", { class: job.summary.errors || job.summary.needing_data ? "alert" : "note" }, t("job_summary", job.summary)),
    html("div", { class: "row tools" },
      job.summary && (job.scheme ? SCHEME_DOWNLOADS : DOWNLOADS).map((format) => html("button", { class: `save-${format}`, onclick: handler(save(format)) }, `↓ ${format}`)),
      job.summary && job.id !== state.job && act("show", () => update({ job: job.id })),
      unfinished(job) && act("cancel", change("/cancel", "POST")),
      act("delete", () => confirm(t("confirm_delete")) && change("", "DELETE")()),
    ),
    job.id === shown.id && results(job, shown.points),
  );
}

async function refresh() {
  jobs = (await getJobs()).jobs.filter((one) => one.kind === "portfolio");
  const [job, lang] = [chosen(), language()];
  if (job?.id !== shown.id || lang !== shown.lang) {
    const points = job && (await get(`map/jobs/${job.id}/points`, { lang }));
    // What changed meanwhile has its own refresh.
    if (state.tab !== "portfolio" || chosen()?.id !== job?.id || language() !== lang) return;
    drawDots(job, points?.sites ?? [], job?.id !== shown.id);
    shown = { id: job?.id, lang, points };
  }
  // A card that has not changed is left alone, so that its buttons stay under the pointer.
  const marks = jobs.map((one) => JSON.stringify([one, one.id === shown.id, one.id === state.job, language()]));
  const old = [...byId("jobs").children];
  fill(byId("jobs"), jobs.map((one, index) => old[lastDrawn?.indexOf(marks[index])] ?? card(one)));
  lastDrawn = marks;
  clearTimeout(timer);
  if (state.tab === "portfolio" && jobs.some(unfinished)) timer = setTimeout(poll, POLL_MS);
}

async function poll() {
  // Set beforehand, so that following a job outlasts a restart of the server.
  timer = setTimeout(poll, 5 * POLL_MS);
  await handler(refresh)();
}

export function showPortfolio() {
  if (state.tab === "portfolio") return handler(refresh)();
  clearTimeout(timer);
  shown = {};
  return drawDots(null, []);
}

export function startPortfolio(settings) {
  largestBytes = settings.max_upload_bytes;
  // Under the other layers, so that the canvas does not take their clicks.
  map.createPane("sites").style.zIndex = 390;
  dots = Object.assign(L.featureGroup().addTo(map), { renderer: L.canvas({ pane: "sites" }) });
  byId("upload-form").onsubmit = handler(upload);
}
