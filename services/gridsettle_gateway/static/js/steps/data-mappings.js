// Saved mappings. They stay in this browser, and travel as the file that --mapping takes.

import { h } from "../dom.js";
import { t } from "../language.js";
import { button } from "../parts/actions.js";
import { redraw } from "../route.js";

const KEY = "mappings";
const MOST_SAVED = 100;

function all() {
  try {
    return JSON.parse(localStorage.getItem(KEY)).filter((each) => each.mapping && each.headers);
  } catch {
    return [];
  }
}

const folded = (headers) =>
  JSON.stringify(headers.map((each) => each.normalize("NFC").toLowerCase()).sort());

const isFor = (regime, headers) => (each) =>
  each.regime === regime && folded(each.headers) === folded(headers);

export const savedFor = (regime, headers) =>
  headers?.length ? all().find(isFor(regime, headers)) : null;

function replace({ regime, headers }, ...fresh) {
  const others = all().filter((each) => !isFor(regime, headers)(each));
  localStorage.setItem(KEY, JSON.stringify([...fresh, ...others].slice(0, MOST_SAVED)));
  redraw();
}

/** TOML spells strings, integers and their lists as JSON does. */
export function mappingFile(options) {
  const toml = (value) =>
    typeof value !== "object" || Array.isArray(value)
      ? JSON.stringify(value).replaceAll("\x7f", "\\u007f")
      : `{ ${Object.entries(value).map(pair).join(", ")} }`;
  const pair = ([key, value]) => `${toml(key)} = ${toml(value)}`;
  const given = Object.entries(options).filter(([, value]) => value);
  return new Blob(given.map(([name, value]) => `${name} = ${toml(value)}\n`));
}

function download(name, mapping) {
  const href = URL.createObjectURL(mappingFile(mapping));
  h("a", { href, download: `${name.replace(/\.[^.]*$/, "")}.toml` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** It must be answered: a file that reads without its mapping may read in the wrong unit. */
export function offer(item) {
  const { name, mapping } = item.offered;
  return h(
    "div",
    { id: "offer", class: "callout info" },
    h("p", t("A mapping was saved for these headers, from {file}.", { file: name })),
    h(
      "div",
      { class: "buttons" },
      button(t("Use the mapping"), () => item.use(mapping), { primary: true }),
      button(t("Go on without it"), () => item.use({})),
    ),
  );
}

export function mappingTools(item) {
  const { regime, headers, name } = item;
  const { mapping } = item.reading;
  const saved = savedFor(regime, headers);
  const isSaved = saved && JSON.stringify(saved.mapping) === JSON.stringify(mapping);
  const disabled = !item.ready || !mapping;
  const save = () => replace(item, { regime, headers, name, mapping });
  const load = ({ target }) => {
    const [file] = target.files;
    if (file) item.use(item.options, file);
    target.value = "";
  };
  return h(
    "div",
    { id: "mapping", class: "mapping" },
    h(
      "div",
      { class: "buttons" },
      button(isSaved ? t("Mapping saved") : t("Save the mapping"), save, {
        disabled: disabled || isSaved,
      }),
      button(t("Download the mapping"), () => download(name, mapping), { disabled }),
      !item.published &&
        h(
          "label",
          { class: "button" },
          h("input", { type: "file", accept: ".toml", class: "unseen", onchange: load }),
          t("Load a mapping"),
        ),
      saved && button(t("Forget the saved mapping"), () => replace(item)),
    ),
    h(
      "p",
      { class: "quiet" },
      t(
        "A mapping holds these choices for the next file with the same headers. It is kept only in this browser: download it to share it.",
      ),
    ),
  );
}
