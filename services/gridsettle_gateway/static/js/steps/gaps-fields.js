// One field of a fact's form. Its entry is the `text` typed and, for a number, what that `means`.

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { button } from "../parts/actions.js";
import { readings, unmistakable } from "../parts/numbers.js";
import { redraw } from "../route.js";

const EXAMPLES = {
  day: "2023-09-30",
  month: "2023-09",
  hour: "2023-09-30 18:00",
  minute: "2023-09-30 18:05",
};

/** The browser's own controls, which write dates as their user does, and what each takes. */
const TIME = ["datetime-local", /^\d{4}-\d\d-\d\dT\d\d:\d\d/];
const PICKERS = {
  day: ["date", /^\d{4}-\d\d-\d\d$/],
  month: ["month", /^\d{4}-\d\d$/],
  hour: TIME,
  minute: TIME,
};

/** A time that was refused is typed `asText`, since the hour that comes twice needs its offset. */
function pickerOf({ kind }, { text, edited, asText }) {
  const [type, spelling] = PICKERS[kind] ?? [];
  if (!type || asText || h("input", { type }).type !== type) return null;
  const value = spelling.exec(text)?.[0] ?? "";
  const max = { date: "9999-12-31", month: "9999-12" }[type] ?? "9999-12-31T23:59";
  return value || edited || !text ? { type, value, max } : null;
}

const isNumber = ({ kind }) => kind === "number" || kind === "integer";

export const controlOf = (name) => document.getElementById(`fact-${name}`);

/** From a value as an event spells it. */
export const entryOf = (field, value = "") =>
  isNumber(field) && value ? { text: format.typed(value), means: value } : { text: value };

/** Gives the `value` as an event spells it, or else the `fault`. */
export function valueOf(field, { text, means }) {
  if (controlOf(field.name)?.validity.badInput)
    return { fault: t("This date is incomplete or does not exist.") };
  if (!text.trim()) return field.required ? { fault: t("This is required.") } : { value: "" };
  if (!isNumber(field)) return { value: text };
  const [value, other] = means ? [means] : readings(text);
  if (other) return { fault: t("This can be read in two ways. Choose one.") };
  return value ? { value } : { fault: t("This is not a number. Write it like 1234.5") };
}

/** A value in words. */
export function shownValue(field, value) {
  if (field.kind === "flag") return value === "true" ? t("Yes") : t("No");
  if (field.kind === "number") return `${unmistakable(value)} ${field.unit}`.trim();
  const offset = value.slice(16);
  if (field.kind in EXAMPLES) return format.period(value) + (offset && ` (UTC${offset})`);
  return field.kind === "choice" ? field.choices[value] : value;
}

/** `stands` is the value being corrected, and `attributes` are added to the control. */
export function fieldView(field, entry, { wanted, stands, attributes }) {
  const id = `fact-${field.name}`;
  const set = (changes) => {
    Object.assign(entry, { means: null, refusal: null, edited: true }, changes);
    redraw();
  };
  const picker = pickerOf(field, entry);
  const common = {
    id,
    value: entry.text,
    "aria-required": field.required && "true",
    "aria-invalid": entry.refusal && "true",
    "aria-describedby": `${id}-said ${id}-about`,
    oninput: (event) => set({ text: event.target.value }),
    ...picker,
    ...attributes,
  };
  const title = [field.label, field.unit && ` (${field.unit})`, field.required && " *"];
  const about = [
    field.description,
    !picker && field.kind in EXAMPLES && t("Like {example}.", { example: EXAMPLES[field.kind] }),
  ];
  return h(
    "div",
    { class: ["field", wanted && "wanted"] },
    h("label", { for: id }, title, wanted && h("span", { class: "badge warning" }, t("Awaited"))),
    control(field, common),
    h(
      "div",
      { id: `${id}-said`, "aria-live": "polite" },
      entry.refusal && h("p", { class: "refusal" }, entry.refusal),
      isNumber(field) && understood(field, entry, set),
      entry.edited &&
        stands &&
        h("p", { class: "note" }, t("It stands at {value}.", { value: shownValue(field, stands) })),
    ),
    h("p", { id: `${id}-about`, class: "note" }, about.filter(Boolean).join(" ")),
  );
}

function control(field, attributes) {
  if (field.kind === "text") return h("textarea", { rows: 2, ...attributes });
  if (field.kind !== "flag" && field.kind !== "choice")
    return h("input", { autocomplete: "off", spellcheck: "false", ...attributes });
  const choices = field.kind === "flag" ? { true: t("Yes"), false: t("No") } : field.choices;
  return h(
    "select",
    attributes,
    Object.entries({ "": t("Not given"), ...choices }).map(([value, text]) =>
      h("option", { value }, text),
    ),
  );
}

function understood(field, entry, set) {
  const found = entry.means ? [entry.means] : readings(entry.text);
  if (!entry.edited || !found.length) return null;
  const [only, other] = found;
  if (!other)
    return h(
      "p",
      { class: "understood" },
      t("Read as {value}", { value: shownValue(field, only) }),
    );
  const option = (means) => {
    const value = unmistakable(means);
    const text = means.includes(".")
      ? t("{value}, with decimals", { value })
      : t("{value}, a whole number", { value });
    return button(text, () => {
      controlOf(field.name).focus();
      set({ means });
    });
  };
  return h("div", { class: "buttons" }, found.map(option));
}
