// The Data tab: the layers that the server holds, and files on their way to becoming one.

import { call, handler, Problem, showProblem } from "./api.js";
import { adminNeeded, change, changes, onChanges, unfinished } from "./changes.js";
import { SITE } from "./colours.js";
import { byId, fillIfNew, html } from "./dom.js";
import { draftCard } from "./draft.js";
import { corners, held, map, showBounds } from "./ground.js";
import { state, update } from "./state.js";
import { language, number, t, told } from "./words.js";

let settings, dataChanged, outlines;
let sending = 0;
const cards = new Map();

async function send(files) {
  if (state.tab !== "data") update({ tab: "data" });
  if (!settings.may_change || !files.length) return;
  if (files.reduce((sum, file) => sum + file.size, 0) > settings.max_layer_bytes) {
    throw new Problem(t("layers_too_large", { megabytes: settings.max_layer_bytes / 1e6 }));
  }
  // A folder is dropped as a file that cannot be read.
  await Promise.all(files.map((file) => file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Problem(t("zip_folders", file))))));
  showProblem(null);
  sending++;
  showData();
  try {
    const { id } = await (await call("map/changes/uploads", { method: "POST" })).json();
    for (const file of files) await call(`map/changes/uploads/${id}/files?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file });
    await change("POST", `uploads/${id}/inspect?lang=${language()}`);
  } finally {
    sending--;
    showData();
  }
}

function uploadStatus({ id, files, status, error, notes, drafts }) {
  const working = unfinished({ status });
  if (drafts.length && !notes.length) return [];
  const discard = html("button", { onclick: handler(() => change("DELETE", `uploads/${id}`)) }, t(working ? "cancel" : "discard"));
  return [
    !drafts.length && html("h2", {}, files.join(", ")),
    working && [html("p", { class: "note" }, t("inspecting")), html("progress")],
    error && html("p", { class: "alert", role: "alert" }, told(error)),
    status === "done" && !drafts.length && html("p", { class: "alert", role: "alert" }, t("no_layers_found")),
    html("ul", { class: "warnings" }, notes.map((one) => html("li", {}, told(one)))),
    !drafts.length && html("div", { class: "row" }, discard),
  ];
}

/** Cards stay in the document for as long as their upload does, so that nothing typed in one is lost. */
function showUploads() {
  const wanted = new Map();
  const card = (key, make) => wanted.set(key, cards.get(key) ?? make()).get(key);
  for (const upload of changes.uploads.filter((one) => one.status !== "new" || !sending)) {
    const { element } = card(upload.id, () => ({ element: html("article", { class: "job upload" }) }));
    fillIfNew(element, [{ ...upload, drafts: upload.drafts.length }, language()], () => uploadStatus(upload));
    for (const draft of upload.drafts) card(`${upload.id}/${draft.id}`, () => draftCard(upload, draft, dataChanged)).show(draft);
  }
  for (const [key, { element }] of cards) if (!wanted.has(key)) element.remove();
  cards.clear();
  for (const [key, one] of wanted) {
    if (!one.element.isConnected) byId("uploads").append(one.element);
    cards.set(key, one);
  }
  outlines.clearLayers();
  for (const { layer } of state.tab === "data" ? changes.uploads.flatMap((one) => one.drafts) : []) {
    if (layer) L.rectangle(corners(layer.bounds), { color: SITE, weight: 2, fill: false, interactive: false, className: "draft-outline" }).addTo(outlines);
  }
}

function layerCard({ name, kind, licence, bounds, resolution_m: cell, notes }) {
  const remove = async () => {
    if (!confirm(t("confirm_remove", { name }))) return;
    await change("DELETE", `layers?${new URLSearchParams({ name })}`);
    await dataChanged();
  };
  const about = [t(`kind_${kind}`), cell && t("cells", { size: number(cell, 0) }), licence !== "not stated" && licence];
  return html("li", {},
    html("div", {},
      html("button", { class: "link", onclick: () => showBounds(bounds) }, name),
      html("p", { class: "note" }, about.filter(Boolean).join(" · ")),
      html("ul", { class: "warnings" }, notes.map((one) => html("li", {}, told(one)))),
    ),
    settings.may_change && html("button", { class: "remove", onclick: handler(remove) }, t("remove")),
  );
}

export function showData() {
  const layers = held.datasets.filter((one) => one.bounds);
  byId("drop").hidden = !settings.may_change;
  byId("sending").hidden = !sending;
  byId("drop-limit").textContent = t("drop_limit", { megabytes: number(settings.max_layer_bytes / 1e6, 0) });
  fillIfNew(byId("layers"), [layers, language()], () => [
    html("h2", {}, t("layers")),
    layers.length ? html("ul", { class: "cards" }, layers.map(layerCard)) : html("p", { class: "note" }, t("no_layers")),
    !settings.may_change && adminNeeded(settings),
  ]);
  showUploads();
}

export function startData(pageSettings, whenDataChanged) {
  [settings, dataChanged] = [pageSettings, whenDataChanged];
  outlines = L.layerGroup().addTo(map);
  onChanges(showData);
  byId("layer-files").onchange = handler(({ target }) => {
    const files = [...target.files];
    target.value = "";
    return send(files);
  });
  const take = handler(({ detail: files }) => {
    if (state.tab !== "portfolio") return send(files);
    const chosen = new DataTransfer();
    for (const file of files.slice(0, 1)) chosen.items.add(file);
    return (byId("file").files = chosen.files);
  });
  addEventListener("dropped", take);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take({ detail: [...event.dataTransfer.files] });
  });
}
