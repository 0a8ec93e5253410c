// Figures as they are shown everywhere: each is a link to its explanation.

import { kindOf, kindTitle, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { messages, t } from "../language.js";
import { periodText } from "../periods.js";
import { figureAddress } from "../route.js";
import { badge } from "./notices.js";

/** What a result, or several, still await. */
export const awaitedText = (...results) =>
  [...new Set(results.flatMap((each) => messages(each.missing, each.missing_codes)))].join("; ");

export const awaited = (result) =>
  result.status === "provisional" ? `${t("Missing")}: ${awaitedText(result)}` : null;

export const identity = (result) =>
  `${format.subject(result.subject)} · ${periodText(result)}`;

export function figure(result, name, { unit = false } = {}) {
  const value = result.values[name];
  if (value === undefined) return h("span", { class: "quiet" }, "–");
  const attributes = {
    class: ["figure", result.status, value === null && "absent"],
    href: figureAddress(result, name),
    "data-figure": [result.regime, result.kind, result.subject, result.period, name].join("|"),
    "data-value": value,
    "data-tip": awaited(result),
    "aria-description": awaited(result),
  };
  return h(
    "a",
    attributes,
    h("span", format.decimal(value)),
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

export const delta = (text) =>
  text
    ? h("span", { class: ["delta", text.startsWith("-") ? "down" : "up"] }, format.signed(text))
    : h("span", { class: "quiet" }, "–");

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
  const plain = (result, name) =>
    h(
      "span",
      { class: ["figure", result.status] },
      h("span", format.decimal(result.values[name])),
      h("small", " ", unitOf(result, name)),
    );
  const value = (result, name) => {
    if (result.status === "withdrawn")
      return linked
        ? h("a", { href: figureAddress(result, name) }, status(result))
        : status(result);
    return linked
      ? figure(result, name, { unit: true })
      : [plain(result, name), missingLine(result)];
  };
  return [
    column(
      t("Figure"),
      (result, name) => [
        identity(result),
        h("small", `${kindTitle(result)} · ${valueLabel(result, name)}`),
      ],
      { text, class: "prose" },
    ),
    column(t("Change"), (result, name) => delta(result.delta[name]), { class: "number" }),
    column(valueTitle, value, { class: "number" }),
  ];
}
