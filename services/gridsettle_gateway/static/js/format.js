// Numbers and times in the chosen language. A figure is rearranged as text: it is never a float.

import { locale, t } from "./language.js";

const made = new Map();

function formatter(Kind, options) {
  const key = Kind.name + locale() + JSON.stringify(options);
  if (!made.has(key)) made.set(key, new Kind(locale(), options));
  return made.get(key);
}

const marksByLocale = new Map();

function marks() {
  if (!marksByLocale.has(locale())) {
    const parts = new Intl.NumberFormat(locale()).formatToParts(1234567.5);
    marksByLocale.set(locale(), Object.fromEntries(parts.map(({ type, value }) => [type, value])));
  }
  return marksByLocale.get(locale());
}

export function decimal(text) {
  if (text == null) return t("missing");
  const [, minus, whole, fraction] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole) return text;
  const { group, decimal: mark } = marks();
  return (
    (minus && "−") + whole.replace(/\B(?=(\d{3})+$)/g, group) + (fraction ? mark + fraction : "")
  );
}

export const signed = (text) => (text.startsWith("-") ? "" : "+") + decimal(text);
export const count = (number) => decimal(String(number));
export const withUnit = (text, unit) =>
  text != null && unit ? `${decimal(text)} ${unit}` : decimal(text);

/** A formula's numbers are written in English: 171,360 must not be left to read as 171.36. */
export function inFormula(text) {
  const { group, decimal: mark } = marks();
  const listed = mark === "," ? text.replaceAll(", ", "; ") : text;
  return listed.replace(/(?<![\w.])\d+(,\d{3})*(\.\d+)?(?![\w])/g, (number) =>
    number.replace(/[,.]/g, (each) => (each === "," ? group : mark)),
  );
}

/** A figure as one would type it. */
export const typed = (text) => text.replace(".", marks().decimal);

/** What was typed, as a plain decimal. Thousands marks are refused: 1.100 could be either. */
export function untyped(text) {
  const [whole, fraction = "0", ...more] = text.trim().replace("−", "-").split(marks().decimal);
  const plain = /^-?\d+$/.test(whole) && /^\d+$/.test(fraction) && !more.length;
  return plain ? text.trim().replace("−", "-").replace(marks().decimal, ".") : null;
}

/** A round number on an axis, which is no figure. */
export function tick(number, step) {
  const options = step >= 500 ? { notation: "compact", maximumSignificantDigits: 6 } : fixed(step);
  return formatter(Intl.NumberFormat, options).format(number).replace("-", "−");
}

function fixed(step) {
  const places = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  return { minimumFractionDigits: places, maximumFractionDigits: places };
}

/** A period in words. Its parts are already local to the regime, so no zone may shift them. */
export function period(text, { year = true } = {}) {
  const [, y, month, day, hour] =
    /^(\d{4})-(\d\d)(?:-(\d\d)(?:T(\d\d:\d\d).*)?)?$/.exec(text) ?? [];
  if (!month) return text.replace(/^(\d{4})-(\d{4})$/, "$1–$2");
  const options = { timeZone: "UTC", month: "short", day: day && "numeric" };
  if (year || !day) options.year = "numeric";
  const words = formatter(Intl.DateTimeFormat, options).format(Date.UTC(y, month - 1, day ?? 1));
  return hour ? `${words}, ${hour}` : words;
}

export const timeOfEntry = (id) => Number(id.split("-")[0]);

export const moment = (time) =>
  formatter(Intl.DateTimeFormat, {
    dateStyle: "medium",
    timeStyle: "medium",
    hourCycle: "h23",
  }).format(new Date(time));

export function ago(time) {
  const seconds = (Date.now() - new Date(time)) / 1000;
  const [unit, length] =
    Object.entries({ day: 86400, hour: 3600, minute: 60 }).find(([, s]) => seconds >= s) ?? [];
  if (!unit) return t("just now");
  return formatter(Intl.RelativeTimeFormat, { style: "short" }).format(
    -Math.floor(seconds / length),
    unit,
  );
}

export const subject = (text) =>
  text
    .split("/")
    .map((part) => part.replace(/%2F|%25/g, decodeURIComponent))
    .join(" › ");

/** A total has the subject `all`. */
export const subjectName = (text) => (text === "all" ? t("All subjects") : subject(text));
