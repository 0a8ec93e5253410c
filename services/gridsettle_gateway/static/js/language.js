// The chosen language, and what gridsettle and its regimes say in it, from their catalogues.

import { json } from "./api.js";

const ENGLISH = "en";
/** The code of an argument that names a kind, a value or a unit. */
const LABEL = "label";
const USUAL_LOCALES = { en: "en-GB", es: "es-AR", it: "it-IT" };
const PATIENCE_MS = 8000;

export let language = ENGLISH;
export let languages = [];
let catalogues = { core: null, regimes: {} };

/** Load the language last chosen, or else the browser's. A failure changes nothing. */
export async function loadLanguage() {
  const load = (code) =>
    json("translations", { language: code }, { signal: AbortSignal.timeout(PATIENCE_MS) });
  const wanted = () =>
    [localStorage.getItem("language"), ...navigator.languages.map((tag) => tag.split("-")[0])].find(
      (code) => languages.includes(code),
    ) ?? ENGLISH;
  try {
    if (!languages.length)
      languages = (await load(ENGLISH)).languages.filter((code) => /^[a-z]{2,3}$/.test(code));
    while (wanted() !== language) ({ language, ...catalogues } = await load(wanted()));
  } catch (error) {
    if (!error.outage) reportError(error);
  }
}

export const chooseLanguage = (code) => localStorage.setItem("language", code);

/** What its speakers call it. */
export function languageName(code) {
  const name = new Intl.DisplayNames([code], { type: "language" }).of(code);
  return name[0].toLocaleUpperCase(code) + name.slice(1);
}

/** The browser's own region if it has this language: Lima writes 1,234.5 and Bogotá 1.234,5. */
export function locale() {
  const own = navigator.languages.find((tag) => new RegExp(`^${language}-[A-Z0-9]+$`).test(tag));
  return own ?? USUAL_LOCALES[language] ?? language;
}

const entry = (object, key) => (object && Object.hasOwn(object, key) ? object[key] : undefined);

/** A title, a label or a unit: a regime's own, or else gridsettle's. */
export const label = (english, regime) =>
  entry(entry(catalogues.regimes, regime)?.labels, english) ??
  entry(catalogues.core?.labels, english) ??
  english;

/** The dashboard's own words. Write them in place, where the catalogues' extractor finds them. */
export const t = (english, fills = {}) => filled(label(english), fills) ?? filled(english, fills);

/** A message in the chosen language, or null if it can only be shown as its English text. */
export function translation(coded) {
  if (!coded?.code) return null;
  if (coded.code === LABEL)
    return language === ENGLISH ? null : label(coded.arguments.label, coded.arguments.regime);
  const regime = coded.code.split(".").slice(0, -1).join(".");
  const catalogue = regime ? entry(catalogues.regimes, regime) : catalogues.core;
  const forms = entry(catalogue?.messages, coded.code);
  if (!forms) return null;
  const given = coded.arguments ?? {};
  const count = Math.abs(given.count);
  const listed = count < 200 ? count : 100 + (count % 100);
  const form = forms.length > 1 ? catalogue.plural_forms[listed] : 0;
  const fills = Object.entries(given).map(([name, value]) => [name, argument(value)]);
  return forms[form] ? filled(forms[form], Object.fromEntries(fills)) : null;
}

export const message = (english, coded) => translation(coded) ?? english;

/** Such as a result's `missing`, with its `missing_codes`. */
export const messages = (texts, codes = []) => texts.map((text, n) => message(text, codes[n]));

function argument(value) {
  if (Array.isArray(value)) return value.map(argument).join(", ");
  return typeof value === "object" ? message(value.text ?? "", value) : value;
}

/** Fills {name}, {name:,} and {name:02}, in one pass. Null if a place cannot be filled. */
function filled(text, fills) {
  let whole = true;
  const made = text.replace(/\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}/g, (all, name, style) => {
    if (name === undefined) return all[0];
    const written = styled(entry(fills, name), style);
    whole &&= written !== undefined;
    return written;
  });
  return whole ? made : null;
}

function styled(value, style) {
  if (!style) return value;
  if (typeof value !== "number") return undefined;
  if (style === ",") return value.toLocaleString(locale(), { useGrouping: "always" });
  return /^0\d$/.test(style) ? String(value).padStart(Number(style), "0") : undefined;
}
