// One layer that is not kept yet: how its files are to be read, and what came of that.

import { call, handler } from "./api.js";
import { change } from "./changes.js";
import { fillIfNew, html } from "./dom.js";
import { showBounds } from "./ground.js";
import { state } from "./state.js";
import { language, t, told, translate } from "./words.js";

const SYSTEMS = ["wgs84", "cgcs2000", "gcj02", "bd09"];
const LABELS = ["name", "licence"];
const FIELDS = ["class_field", "height_field", "storeys_field", "elevation_field"];

const field = (name, control) => html("label", { "data-field": name }, html("span", { "data-text": `option_${name}` }), control);
const choice = (name, options) => field(name, html("select", { name }, options));
const typed = (name, attributes = {}) => field(name, html("input", { name, ...attributes }));
const named = (value, key) => html("option", { value, "data-text": key });
const plain = (value, text = value) => html("option", { value }, text);

function buildForm({ legends }, { kinds, fields, own_system: own, found_height_field: found }) {
  const systems = [own ? plain("", own) : named("", "choose"), SYSTEMS.map((name) => named(name, `crs_${name}`)), named("other", "crs_other")];
  return html("form", { onsubmit: (event) => event.preventDefault() },
    html("div", { class: "row" }, choice("kind", Object.keys(kinds).map((kind) => named(kind, `kind_${kind}`))), choice("crs", systems)),
    html("div", { class: "row" }, typed("other_crs", { placeholder: "cgcs2000:114, EPSG:4547", maxlength: 100 })),
    html("div", { class: "row" },
      choice("legend", [named("", "choose"), legends.map((name) => plain(name))]),
      choice("class_field", [named("", "automatic"), fields.map((name) => plain(name))]),
      choice("height_field", [found ? plain("", found) : named("", "choose"), fields.filter((name) => name !== found).map((name) => plain(name))]),
      choice("storeys_field", [named("", "automatic"), fields.map((name) => plain(name))]),
      choice("elevation_field", [named("", "automatic"), fields.map((name) => plain(name))]),
      typed("unknown_height", { type: "number", step: "any" }),
    ),
    html("label", { class: "check", "data-field": "surface" }, html("input", { name: "surface", type: "checkbox" }), html("span", { "data-text": "option_surface" })),
    html("details", {},
      html("summary", { "data-text": "more_options" }),
      html("div", { class: "row" }, typed("name", { maxlength: 200 }), typed("nodata"), typed("scale", { type: "number", step: "any", min: 0 })),
      html("div", { class: "row" }, typed("licence", { maxlength: 1000 })),
    ),
  );
}

function setOptions({ elements }, { crs, surface, layer, match, ...rest }) {
  for (const [name, value] of Object.entries(rest)) elements[name].value = value ?? "";
  elements.surface.checked = surface;
  const listed = !crs || SYSTEMS.includes(crs);
  [elements.crs.value, elements.other_crs.value] = listed ? [crs ?? "", ""] : ["other", crs];
}

/** Shows the fields that the chosen kind takes, and gives their values. Null while a needed one is empty. */
function readOptions(form, { kinds, fields, own_system: own, found_height_field: found }) {
  const { elements } = form;
  const kind = elements.kind.value;
  const isVector = "buildings" in kinds;
  const unused = [isVector ? "nodata" : "class_field", ...(fields.length ? [] : FIELDS), kind === "water" && !elements.legend.value && "class_field"];
  const taken = kinds[kind].filter((name) => name !== "layer" && !unused.includes(name));
  const shown = ["kind", "crs", elements.crs.value === "other" && "other_crs", ...taken, ...LABELS];
  for (const label of form.querySelectorAll("[data-field]")) label.hidden = !shown.includes(label.dataset.field);
  const valueOf = ({ type, checked, value, valueAsNumber }) => (type === "checkbox" ? checked : value === "" ? null : type === "number" ? valueAsNumber : value.trim());
  const options = { kind, crs: valueOf(elements[elements.crs.value === "other" ? "other_crs" : "crs"]) };
  for (const name of taken) options[name] = valueOf(elements[name]);
  // Naming one field turns off the search for the other, which the form still shows.
  if (options.storeys_field && options.storeys_field !== found) options.height_field ??= found;
  return (options.crs || (own && !elements.crs.value)) && (options.legend || kind !== "landcover") ? options : null;
}

function picture(path) {
  const image = html("img", { class: "preview", alt: t("preview_alt"), onload: () => URL.revokeObjectURL(image.src) });
  // A draft that has changed or gone meanwhile has no picture.
  call(`map/changes/${path}/picture`)
    .then((response) => response.blob())
    .then((blob) => (blob.size ? (image.src = URL.createObjectURL(blob)) : image.remove()), () => image.remove());
  return image;
}

function outcome(path, { status, error, layer }, complete) {
  if (!complete) return html("p", { class: "alert" }, t("options_needed"));
  if (error) return html("p", { class: "alert", role: "alert" }, told(error));
  if (status !== "done") return [html("p", { class: "note" }, t(status === "queued" ? "status_queued" : "importing")), html("progress")];
  return [
    picture(path),
    html("ul", { class: "reading" }, layer.reading.map((one) => html("li", {}, told(one)))),
    html("ul", { class: "warnings" }, layer.notes.map((one) => html("li", {}, told(one)))),
  ];
}

export function draftCard(upload, first, dataChanged) {
  const path = `uploads/${upload.id}/${first.id}`;
  const [form, result] = [buildForm(upload, first), html("div")];
  let [draft, pending, refusal, framed] = [first, 0, null, false];
  // Changes are sent one after another, so that the last one is the one imported.
  let sent = Promise.resolve();

  // A card that is being kept or discarded takes no other click.
  const closing = (action) => handler(async () => {
    element.inert = true;
    try {
      await sent;
      await action();
    } finally {
      element.inert = false;
    }
  });
  const keep = async () => {
    await change("POST", `${path}/keep`, Object.fromEntries(LABELS.map((name) => [name, form.elements[name].value.trim() || null])));
    await dataChanged();
  };
  const keepButton = html("button", { class: "primary keep", "data-text": "keep", onclick: closing(keep) });
  const mapButton = html("button", { "data-text": "show_on_map", onclick: () => showBounds(draft.layer.bounds) });
  const title = [first.files.slice(0, 3).join(", "), first.files.length > 3 && ` … (${first.files.length})`, first.options.layer && ` · ${first.options.layer}`];
  const element = html("article", { class: "job draft" }, html("h2", {}, title), form, result,
    html("div", { class: "row" }, keepButton, mapButton, html("button", { class: "discard", "data-text": "discard", onclick: closing(() => change("DELETE", path)) })),
  );

  function show(now = draft) {
    draft = now;
    const complete = Boolean(readOptions(form, draft));
    // What is kept must be what the form says and the picture shows.
    const shown = pending ? { status: "running" } : refusal ? { error: refusal } : draft;
    const ready = complete && shown.status === "done";
    fillIfNew(result, [shown.status, shown.error, shown.layer?.id, complete, language()], () => outcome(path, shown, complete));
    keepButton.disabled = mapButton.disabled = !ready;
    if (ready && !framed && state.tab === "data") showBounds(draft.layer.bounds);
    framed ||= ready;
    translate(element);
  }

  form.onchange = ({ target }) => {
    const options = readOptions(form, draft);
    if (options && !LABELS.includes(target.name)) {
      [pending, framed] = [pending + 1, false];
      sent = sent
        .then(() => change("POST", `${path}/preview?lang=${language()}`, options))
        .then(() => (refusal = null), (error) => (refusal = error))
        .then(() => {
          pending--;
          show();
        });
    }
    show();
  };
  setOptions(form, first.options);
  return { element, show };
}
