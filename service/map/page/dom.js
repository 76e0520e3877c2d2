// Building elements. Strings always become text, never markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const fill = (element, ...children) => element.replaceChildren(...present(children));

/** Builds the contents only when `marks` have changed, so that buttons stay under the pointer. */
export function fillIfNew(element, marks, contents) {
  const text = JSON.stringify(marks);
  if (element.marks !== text) fill(element, contents());
  element.marks = text;
}

/** Puts a value of the state into a control when it changes, and so never over what is being typed there. */
export function showValue(control, value) {
  const text = String(value ?? "");
  const typedWhileLoading = control.shown === undefined && control.dataset.edited;
  if (control.shown !== text && control.value !== text && !typedWhileLoading) {
    control.value = text;
    // Someone who is about to type there means to replace it, not to add to it.
    if (control === document.activeElement) control.select?.();
  }
  control.shown = text;
}

export function table(headers, rows) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html("table", {}, html("thead", {}, line("th", headers)), html("tbody", {}, rows.map((row) => line("td", row))));
}

/** Fill a select with [value, text] pairs, keeping its choice if that is still there. */
export function setOptions(select, pairs) {
  const chosen = select.value;
  fill(select, pairs.map(([value, text]) => html("option", { value, selected: String(value) === chosen }, text)));
}

export const swatch = (colour, text) => html("span", { class: "key" }, html("i", { style: `background:${colour}` }), text);
