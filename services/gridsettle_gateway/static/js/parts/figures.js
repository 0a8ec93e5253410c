// Figures as they are shown everywhere: each is a link to its explanation.

import { kindOf, kindTitle, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { messages, t } from "../language.js";
import { periodText } from "../periods.js";
import { figureAddress } from "../route.js";
import { badge, said } from "./notices.js";

/** What a result, or several, still await. */
export const awaitedText = (...results) =>
  [...new Set(results.flatMap((each) => messages(each.missing, each.missing_codes)))].join("; ");

const awaited = (result) =>
  result.status === "provisional"
    ? `${t("Provisional")}. ${t("Missing")}: ${awaitedText(result)}`
    : null;

/** All that qualifies a result's figures, a line each: that they are partial, and its notes. */
export const caveats = (result) =>
  [awaited(result), ...messages(result.notes, result.note_codes)].filter(Boolean).join("\n") || null;

/** The attribute from which the style sheet writes a word before a provisional number. */
export const provisionalMark = (result) => ({
  "data-mark": result?.status === "provisional" ? t("prov.") : null,
});

/** A value's digits, which carry the mark wherever they are shown. */
export const digits = (result, name) =>
  h(
    "span",
    result.values[name] == null ? {} : provisionalMark(result),
    format.decimal(result.values[name]),
  );

export const identity = (result) =>
  `${format.subjectName(result.subject)} · ${periodText(result)}`;

export function figure(result, name, { unit = false, linked = true, noted = true } = {}) {
  const value = result.values[name];
  if (value === undefined) return h("span", { class: "quiet" }, "–");
  const starred = noted && result.notes.length > 0;
  const attributes = {
    class: ["figure", result.status, value === null && "absent", starred && "noted"],
    href: linked && figureAddress(result, name),
    "data-figure": [result.regime, result.kind, result.subject, result.period, name].join("|"),
    "data-value": value,
    "data-tip": caveats(result),
    "aria-description": caveats(result),
  };
  return h(
    linked ? "a" : "span",
    attributes,
    digits(result, name),
    unit && value !== null && h("small", " ", unitOf(result, name)),
  );
}

export function status(result) {
  const texts = {
    complete: t("Complete"),
    provisional: t("Provisional"),
    withdrawn: t("Withdrawn"),
  };
  return badge(result.status === "provisional" ? "warning" : "plain", texts[result.status]);
}

export function missingLine(...results) {
  const unsure = results.filter((result) => result.status === "provisional");
  if (!unsure.length) return null;
  return h("p", { class: "missing" }, t("Missing"), ": ", awaitedText(...unsure));
}

/** The notes of some results, each once. One that is not on them all says whose it is. */
export function noteLines(...results) {
  const all = results.flatMap((result) =>
    result.notes.map((note, n) => ({ result, note, coded: result.note_codes?.[n] })),
  );
  return [...Map.groupBy(all, ({ note }) => note).values()].map((same) => {
    const [{ result, note, coded }] = same;
    const others = same.length > 1 && t("and {count} more", { count: format.count(same.length - 1) });
    const whose = [identity(result), others].filter(Boolean).join(" ");
    return h("p", { class: "note" }, same.length < results.length && `${whose}: `, said(note, coded));
  });
}

/** What stands under figures: what they await, and their notes. */
export const remarks = (...results) => [missingLine(...results), noteLines(...results)];

export function delta(result, name) {
  const text = result.delta[name];
  if (!text) return h("span", { class: "quiet" }, "–");
  const look = ["delta", text.startsWith("-") ? "down" : "up"];
  return h("span", { class: look, ...provisionalMark(result) }, format.signed(text));
}

/** The value to show for a revision: its headline, unless only others moved. */
export function movedValue(result) {
  const headline = kindOf(result)?.headline;
  return headline in result.delta ? headline : (Object.keys(result.delta)[0] ?? headline);
}

/** Table columns for revisions. One that was never published has no explanation to link to. */
export function changeColumns(resultOf, valueTitle, { linked = true } = {}) {
  const column = (title, cell, more) => ({
    title,
    cell: (row) => cell(resultOf(row), movedValue(resultOf(row))),
    ...more,
  });
  const text = (row) => {
    const result = resultOf(row);
    return `${identity(result)} ${result.period} ${kindTitle(result)} ${result.regime}`;
  };
  // A row that shows another value, in what may be another unit, comes last among the changes.
  const byHeadline = (field) => ({
    sort: field === "delta" ? "delta.headline" : "headline",
    order: (row) => {
      const text = resultOf(row)[field][kindOf(resultOf(row))?.headline];
      return text == null ? null : Number(text);
    },
  });
  const plain = (result, name) =>
    h(
      "span",
      { class: ["figure", result.status] },
      digits(result, name),
      h("small", " ", unitOf(result, name)),
    );
  const value = (result, name) => {
    if (result.status === "withdrawn")
      return linked
        ? h("a", { href: figureAddress(result, name) }, status(result))
        : status(result);
    return linked
      ? figure(result, name, { unit: true })
      : plain(result, name);
  };
  return [
    column(
      t("Figure"),
      (result, name) => [
        identity(result),
        h("small", `${kindTitle(result)} · ${valueLabel(result, name)}`),
        remarks(result),
      ],
      { text, class: "prose", sort: "subject", order: (row) => resultOf(row).subject },
    ),
    column(t("Change"), delta, { class: "number", ...byHeadline("delta") }),
    column(valueTitle, value, { class: "number", ...byHeadline("values") }),
  ];
}
