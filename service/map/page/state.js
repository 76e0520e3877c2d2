// What the user has chosen. It lives in the URL's fragment, so a link reproduces it and Back undoes a step.

const NUMBERS = ["lon", "lat", "height_m", "directions", "return_period_years", "period_s", "damping", "wind"];
const TEXTS = ["crs", "lang", "tab", "job", "area", "project"];
const STRUCTURES = ["building", "surroundings", "overrides", "sections"];
const DEFAULT_HEIGHT_M = 60;

export const state = {};
let listener = () => {};

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function read() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  // What cannot be read is passed on as it is, for the server to refuse. Dropping it would change the answer.
  for (const name of [...NUMBERS, ...STRUCTURES]) state[name] = fragment.has(name) ? parsed(fragment.get(name)) : undefined;
  for (const name of TEXTS) state[name] = fragment.get(name) ?? undefined;
  state.height_m ??= DEFAULT_HEIGHT_M;
}

export function update(changes, { step = true } = {}) {
  const fragment = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...state, ...changes })) {
    if (value != null) fragment.set(name, typeof value === "object" ? JSON.stringify(value) : value);
  }
  history[step ? "pushState" : "replaceState"](null, "", `#${fragment}`);
  read();
  listener();
}

/** A footprint and overrides belong to their site, and do not move with it. Surroundings stay where they are. */
export function moveSite(changes) {
  const building = state.building?.footprint ? undefined : state.building;
  const surroundings = state.surroundings && { crs: state.crs ?? "wgs84", ...state.surroundings };
  update({ crs: undefined, overrides: undefined, wind: undefined, tab: undefined, building, surroundings, ...changes });
}

export function onChange(action) {
  listener = action;
  addEventListener("popstate", () => {
    read();
    action();
  });
}

read();
