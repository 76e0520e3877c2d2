// Following the server's download and its uploads, for as long as any of them is at work.

import { askForKey, call, getNewest, handler } from "./api.js";
import { html } from "./dom.js";
import { t } from "./words.js";

const POLL_MS = 400;

export const changes = { fetch: null, uploads: [] };
export const unfinished = (task) => ["queued", "running"].includes(task?.status);

const listeners = [];
const getState = getNewest("map/changes/state");
let timer, dataChanged, seenFetch;

export const onChanges = (listener) => listeners.push(listener);

async function look() {
  clearTimeout(timer);
  // Set beforehand, so that one lost reply does not end the following.
  timer = setTimeout(handler(look), 10 * POLL_MS);
  const found = await getState();
  clearTimeout(timer);
  Object.assign(changes, found);
  if ([found.fetch, ...found.uploads, ...found.uploads.flatMap((one) => one.drafts)].some(unfinished)) timer = setTimeout(handler(look), POLL_MS);
  const ended = found.fetch && !unfinished(found.fetch) ? found.fetch.id : null;
  // Even a download that failed or was cancelled may have brought some pieces.
  const brought = ended && seenFetch !== undefined && ended !== seenFetch;
  seenFetch = ended;
  for (const listener of listeners) listener();
  if (brought) await dataChanged();
}

/** Ask for a change, and follow what comes of it. By its end the page shows the change. */
export async function change(method, path, body) {
  seenFetch ??= null;
  try {
    return await call(`map/changes/${path}`, { method, body: body && JSON.stringify(body) });
  } finally {
    await look();
  }
}

/** In place of the controls that change data. */
export function adminNeeded(settings) {
  const signIn = async () => {
    await askForKey();
    location.reload();
  };
  return [
    html("p", { class: "note" }, t("admin_needed")),
    settings.has_admin && html("div", { class: "row" }, html("button", { onclick: signIn }, t("admin_key"))),
  ];
}

export function startChanges(settings, whenDataChanged) {
  dataChanged = whenDataChanged;
  if (settings.may_change) handler(look)();
}
