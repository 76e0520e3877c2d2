// Chinese or English, and numbers as text.

import { state } from "./state.js";

const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
let labels = {};

export const isChinese = () => (state.lang ?? navigator.language).startsWith("zh");
export const language = () => (isChinese() ? "zh" : "en");

export function setLabels(all) {
  labels = all;
}

export const t = (key, values = {}) => labels[key][Number(isChinese())].replace(/\{(\w+)\}/g, (_, name) => values[name]);

/** The text of a warning or an error, which the server has put in the terms of the page's forms. */
export const told = (item) => (isChinese() ? item.message_zh : item.message);

/** Rounded from the exact binary value with ties to even, as the book and the terminal are, so that all show the same digits. */
export const number = (value, digits = 2) =>
  value == null ? "–" : new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, roundingMode: "halfEven" }).format(Number(value).toFixed(30));

export const percent = (share) => `${Math.round(100 * share)}%`;

export const bearing = (degrees) => `${degrees}°${degrees % 45 ? "" : ` ${t(`compass_${COMPASS[degrees / 45]}`)}`}`;

export function translate(root) {
  for (const element of root.querySelectorAll("[data-text]")) {
    if (element.textContent !== t(element.dataset.text)) element.textContent = t(element.dataset.text);
  }
  for (const element of root.querySelectorAll("[data-hint]")) element.placeholder = element.ariaLabel = t(element.dataset.hint);
}

export function translatePage() {
  document.documentElement.lang = isChinese() ? "zh-CN" : "en";
  translate(document);
}
