// A gap, in the reader's language: what is awaited, what to send, and what it holds up.

import { kindTitle } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { message, t } from "../language.js";
import { badge, english } from "./notices.js";

const HELD_NAMED = 3;

export const gapType = (type) =>
  ({
    fact: t("Missing data"),
    field: t("Missing field"),
    parameter: t("Missing parameter"),
    doubt: t("Doubtful value"),
    waiting: t("Waiting"),
    fault: t("A rule is failing"),
    main_result: t("Missing result"),
    unsettled: t("Settling"),
    empty: t("No data"),
    more: t("Several gaps"),
  })[type] ?? t("Awaited");

/** A gap's or an obstacle's summary, less the names and commands meant for the command line. */
export function summaryText(regime, { type, summary, summary_code: coded }) {
  if (type === "unsettled") return t("Data is still being settled, so the figures may change.");
  const { kind, kinds = kind, subject, period, missing, awaits = missing } = coded?.arguments ?? {};
  const result = () =>
    [
      kinds
        .split(" / ")
        .map((each) => kindTitle({ regime, kind: each }))
        .join(" / "),
      subject && format.subjectName(subject),
      format.period(period),
    ]
      .filter(Boolean)
      .join(" · ");
  const fills = () => ({ result: result(), what: message(awaits.text ?? awaits, awaits) });
  if (coded?.code === "provisional-result") return t("{result} awaits {what}", fills());
  if (coded?.code === "no-main-result-for")
    return t("{result}: no result, as it awaits {what}", fills());
  if (coded?.code === "no-main-result") return t("{result}: no result", { result: result() });
  return message(summary, coded);
}

/** With its times in words, and the labels of a form's `fields` in place of their names. */
export function summaryView(regime, each, fields = []) {
  const text = summaryText(regime, each);
  const worded = text
    .replace(/\b[a-z]+(_[a-z0-9]+)+\b/g, (name) => labelOf(fields, name))
    .replace(/\b\d{4}-\d\d-\d\dT\d\d:\d\d[-+]\d\d:\d\d\b/g, (time) => format.period(time));
  return text === each.summary ? english(worded) : worded;
}

export const labelOf = (fields, name) => fields.find((each) => each.name === name)?.label ?? name;

/** `wanted` is what to send, in words. */
export const gapView = (gap, wanted, fields) =>
  h(
    "div",
    { class: "gap-view" },
    h(
      "p",
      badge(gap.type === "fault" ? "critical" : "warning", gapType(gap.type)),
      " ",
      summaryView(gap.regime, gap, fields),
    ),
    wanted && h("p", { class: "note" }, t("To send"), ": ", wanted),
    held(gap) && h("p", { class: "note" }, t("Holds up"), ": ", held(gap)),
  );

function held({ holds_up: results, held: all }) {
  const named = results
    .slice(0, HELD_NAMED)
    .map((each) => `${format.subjectName(each.subject)} · ${format.period(each.period)}`);
  const rest = named.length ? all - named.length : 0;
  return [...new Set(named), rest > 0 && t("and {count} more", { count: format.count(rest) })]
    .filter(Boolean)
    .join("; ");
}
