// Talking to the server, with the API key if it needs one.

import { byId } from "./dom.js";
import { told } from "./words.js";

const KEY = "windsite-key";
// The labels come from the server, so this one cannot.
const NO_SERVER = ["The server does not answer.", "服务器没有响应。"];
let asking = null;

export class Problem extends Error {
  constructor(message, messageZh = message) {
    super(message);
    this.message_zh = messageZh;
  }
}

export function askForKey() {
  const dialog = byId("key-dialog");
  asking ??= new Promise((resolve) => {
    byId("key").value = "";
    dialog.onclose = () => {
      sessionStorage.setItem(KEY, byId("key").validity.valid ? byId("key").value : "");
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));

export async function call(path, options = {}) {
  const headers = { "X-Windsite-Page": "1", ...(hasKey() && { "X-API-Key": sessionStorage.getItem(KEY) }) };
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Problem(...NO_SERVER);
  });
  if (response.status === 401) {
    await askForKey();
    return call(path, options);
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `${NO_SERVER[0]} (${response.status})`, detail_zh: `${NO_SERVER[1]}（${response.status}）` }));
  const refusal = new Problem(problem.detail, problem.detail_zh);
  // Also for tiles and labels, whose failures are otherwise passed over.
  if (problem.code === "busy") showProblem(refusal);
  throw refusal;
}

export const get = async (path, query) => (await call(query ? `${path}?${new URLSearchParams(query)}` : path)).json();

export const post = async (path, body) => (await call(path, { method: "POST", body: JSON.stringify(body) })).json();

/** Reads something that changes. A reply that a later one has overtaken gives way to that one. */
export function getNewest(path) {
  let [sent, arrived, newest] = [0, 0, null];
  return async () => {
    const own = ++sent;
    const found = await get(path);
    if (own > arrived) [arrived, newest] = [own, found];
    return newest;
  };
}

export const download = async (path, name, options) => saveFile(await (await call(path, options)).blob(), name);

export function saveFile(blob, name) {
  const url = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function showProblem(problem) {
  const box = byId("error");
  box.hidden = !problem;
  box.textContent = problem ? told(problem) : "";
  if (problem) box.scrollIntoView({ block: "nearest" });
}

/** An event handler that shows what the server refuses. */
export const handler = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  try {
    await action(event);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    showProblem(error);
  }
};

export async function busy(button, action) {
  button.disabled = true;
  try {
    return await action();
  } finally {
    button.disabled = false;
  }
}
