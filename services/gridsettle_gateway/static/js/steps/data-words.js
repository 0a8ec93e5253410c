// The names of types, fields and options, and the reader's messages told in terms of this page.

import { h } from "../dom.js";
import * as format from "../format.js";
import { t, translation } from "../language.js";
import { english } from "../parts/notices.js";

/** By option, the label of its control. */
export const optionLabels = () => ({
  type: t("Type of data"),
  map: t("Read as"),
  ignore: t("Leave out"),
  set: t("Value for every row"),
  unit: t("Unit of measure"),
  interval: t("Interval"),
  zone: t("Time zone"),
  decimal: t("Decimal mark"),
  date_order: t("Date order"),
  hours: t("An hour's label is"),
  on_conflict: t("Conflicting rows"),
  sheet: t("Sheet"),
  encoding: t("Encoding"),
  columns: t("Headers for a file with none"),
  values: t("What the hour or month columns hold"),
  where: t("Only these rows"),
  recode: t("Codes"),
  scale: t("Multiply by"),
});

export const choiceLabels = () => ({
  decimal: { point: t("Point: 1234.5"), comma: t("Comma: 1234,5") },
  date_order: { dmy: "31/12/2023", mdy: "12/31/2023", ymd: "2023/12/31" },
  hours: { start: t("Its start"), end: t("Its end") },
  on_conflict: { first: t("Take the first"), last: t("Take the last") },
});

/** `forms` are a regime's, from /forms. What they lack keeps its own name. */
export function vocabulary(forms) {
  const formOf = (type) => forms.find((each) => each.type === type);
  const fieldOf = (type, name) => formOf(type)?.fields.find((each) => each.name === name);
  const parts = {
    hour: t("Hour or time of day"),
    day: t("Day of the month"),
    month: t("Month"),
    year: t("Year"),
    version: t("Version"),
    retract: t("Retraction"),
    source: t("Source"),
  };
  const field = (type, name) => {
    const [, whole, part] = /^(\S+) (time|unit)$/.exec(name) ?? [];
    if (whole) return `${field(type, whole)} · ${part === "time" ? parts.hour : optionLabels().unit}`;
    return fieldOf(type, name)?.label ?? (Object.hasOwn(parts, name) ? parts[name] : name);
  };
  const value = (type, name, given) => {
    const { kind, unit, choices } = fieldOf(type, name) ?? {};
    const text = String(given);
    if (kind === "number") return format.withUnit(text, unit);
    if (kind === "flag") return text === "true" ? t("Yes") : t("No");
    if (["day", "month", "hour", "minute"].includes(kind)) return format.period(text);
    return choices?.[text] ?? text;
  };
  return { forms, formOf, fieldOf, field, value, type: (type) => formOf(type)?.label ?? type };
}

const FLAG = /(?<=^|\s)--([a-z][a-z-]+)(?: ([^\s=,;]+=[^\s,;:]*[^\s,;:.]|[a-z]{3,5}\b))?/g;

/** A message, with each command-line flag that it advises replaced by the control for it. */
export function advised(text, coded, fieldLabel = String) {
  const [options, choices] = [optionLabels(), choiceLabels()];
  const translated = translation(relabelled(coded, fieldLabel));
  const told = (translated ?? text).replace(FLAG, (all, flag, next = "") => {
    const name = flag.replaceAll("-", "_");
    if (!Object.hasOwn(options, name)) return all;
    const chosen = Object.hasOwn(choices[name] ?? {}, next) && choices[name][next];
    const detail = chosen || /=(\d+)$/.exec(next)?.[1];
    if (detail) return `«${options[name]} → ${detail}»`;
    return `«${options[name]}»${next && !next.includes("=") ? ` ${next}` : ""}`;
  });
  return translated ? h("span", told) : english(told);
}

function relabelled(coded, fieldLabel) {
  if (coded?.code !== "in-field") return coded;
  return { ...coded, arguments: { ...coded.arguments, field: fieldLabel(coded.arguments.field) } };
}
