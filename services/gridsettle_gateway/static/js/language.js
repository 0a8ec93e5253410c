// The chosen language. English text is its own key.

import es from "./words/es.js";
import it from "./words/it.js";

export const LANGUAGES = { en: "English", es: "Español", it: "Italiano" };
const USUAL_LOCALES = { en: "en-GB", es: "es-AR", it: "it-IT" };

const browsers = navigator.languages.map((tag) => tag.slice(0, 2));
export let language = [localStorage.getItem("language"), ...browsers, "en"].find(
  (code) => LANGUAGES[code],
);

export function setLanguage(code) {
  localStorage.setItem("language", (language = code));
}

/** The browser's own region if it has this language: Lima writes 1,234.5 and Bogotá 1.234,5. */
export function locale() {
  const own = navigator.languages.find((tag) => new RegExp(`^${language}-[A-Z0-9]+$`).test(tag));
  return own ?? USUAL_LOCALES[language];
}

/** `others` is a [Spanish, Italian] pair, if there is one. */
export const translated = (english, others) => others?.[["es", "it"].indexOf(language)] ?? english;

export function t(english, fills = {}) {
  return translated(english, [es[english], it[english]]).replace(
    /\{(\w+)\}/g,
    (_, name) => fills[name],
  );
}
