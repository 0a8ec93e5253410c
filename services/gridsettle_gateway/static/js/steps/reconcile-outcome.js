// What a comparison found, and all that it left out.

import { kindTitle, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import { isWithin } from "../figure/movement.js";
import * as format from "../format.js";
import { locale, message, t } from "../language.js";
import { live } from "../live.js";
import { button } from "../parts/actions.js";
import { choice } from "../parts/controls.js";
import { provisionalMark } from "../parts/figures.js";
import { card, said } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { figureAddress } from "../route.js";
import { columnName, columnsLeftOut, valuesOnOffer } from "./reconcile-columns.js";

const REFUSALS_SHOWN = 3;
const PERIODS_SHOWN = 6;
/** The page's own controls and lines say these. */
const NOTES_NOT_SHOWN = ["ignored-columns", "set-not-used", "option-names-no-column"];
const MENDED_BY_COLUMNS = [
  "missing-columns",
  "no-figure-column",
  "misspelt-column",
  "row-without-value",
  "not-a-value-of-kind",
];

const nothingRead = ({ compared, differences }) => !compared && !differences.length;
const causeOf = (coded) => (coded?.arguments?.cause?.code ? causeOf(coded.arguments.cause) : coded);

/** The reader's own advice names flags of the command line, where the page has controls. */
function reason({ reason: text, reason_code: coded }) {
  const { code, arguments: given } = causeOf(coded) ?? {};
  if (MENDED_BY_COLUMNS.includes(code)) return null;
  if (code === "ambiguous-number")
    return t("{value} can be read in two ways. Choose the decimal mark, and compare.", given);
  if (code === "wrong-decimal-mark" || code === "not-a-number")
    return t("{value} is not a number with this decimal mark.", given);
  return said(text, coded);
}

/** Why nothing at all was compared, which belongs beside the controls that mend it. */
export function wholeRefusals(context, answer) {
  if (!nothingRead(answer)) return null;
  const first = answer.refused.slice(0, REFUSALS_SHOWN);
  const told = first.filter(reason);
  return h(
    "div",
    { class: ["callout", told.length ? "critical" : "info"], role: "alert" },
    h("strong", t("Nothing was compared.")),
    " ",
    told.length < first.length &&
      t("Say which column is the subject and which hold values, then press Compare."),
    told.map((each) => h("p", each.where, ": ", reason(each))),
  );
}

/** `then` is the regime's status from just before the comparison. */
export function outcome(context, answer, then, again) {
  if (nothingRead(answer)) return null;
  const of = (type) => answer.differences.filter((each) => each.type === type);
  const [differing, theirs, ours] = ["differs", "only_in_file", "only_in_results"].map(of);
  const stale = then.restating > 0 || live.status[context.regime.name]?.events > then.events;
  const counts = [
    [t("Values compared"), answer.compared, "plain"],
    [t("Differences"), differing.length, "critical"],
    [t("Only in the statement"), theirs.length, "warning"],
    [t("Only in the results"), ours.length, "warning"],
    [t("Rows not read"), answer.refused.length, "critical"],
  ];
  const tally = ([title, count, tone]) =>
    h("div", { class: count ? tone : "plain" }, h("dt", title), h("dd", format.count(count)));
  return [
    card(
      { id: "outcome", title: t("Comparison"), about: context.state.file.name },
      h(
        "div",
        { id: "stale" },
        stale &&
          h(
            "div",
            { class: "callout warning" },
            h("p", t("Data has come since, so this may be out of date.")),
            button(t("Compare again"), again),
          ),
      ),
      verdict(context, answer, differing, stale),
      h("dl", { class: "tally" }, counts.map(tally)),
      scope(context, answer),
    ),
    differing.length > 0 && differences(context, differing),
    oneSided(
      context,
      "theirs",
      theirs,
      t("Only in the statement"),
      t("No result has this subject and period. Check how they are written."),
    ),
    oneSided(
      context,
      "ours",
      ours,
      t("Only in the results"),
      t("The statement has no row that could be read for these."),
    ),
    refusedRows(answer.refused),
  ];
}

function verdict({ period, state }, answer, differing, stale) {
  const { compared, provisional, differences: all, refused, periods } = answer;
  const others = periods.filter((each) => !isWithin(each, period));
  const named =
    others.slice(0, PERIODS_SHOWN).join(", ") + (others.length > PERIODS_SHOWN ? "…" : "");
  const partly = all.length > 0 || refused.length > 0;
  const agreement = /[1-9]/.test(state.tolerance)
    ? t("No value that was compared differs by more than {tolerance}.", state)
    : t("No difference in the values that were compared.");
  const sentences = [
    !compared
      ? t(
          "Nothing was compared: no row matches a result. Check what the rows are, and the subject's column.",
        )
      : differing.length
        ? t("The statement differs from the results.")
        : agreement,
    compared > 0 && !differing.length && partly && t("Some rows were not compared: see below."),
    provisional > 0 &&
      t("Values compared that are provisional, and may still change: {count}.", {
        count: format.count(provisional),
      }),
    others.length > 0 && t("The file has rows of other periods: {periods}.", { periods: named }),
  ].filter(Boolean);
  const clean = !partly && sentences.length === 1 && !stale;
  return h(
    "p",
    { id: "finding", class: ["callout", clean ? "good" : "warning"], tabindex: -1 },
    h("strong", sentences[0]),
    sentences.slice(1).map((each) => [" ", each]),
  );
}

function scope(context, { by_value: counts, notes, note_codes: codes }) {
  const values = valuesOnOffer(context);
  const line = (title, texts) =>
    texts.length > 0 && h("div", h("dt", title), h("dd", texts.join(" · ")));
  const compared = Object.entries(counts).map(
    ([name, count]) => `${values.get(name) ?? name}: ${format.count(count)}`,
  );
  const uncompared = [...values].filter(([name]) => !Object.hasOwn(counts, name));
  return [
    h(
      "dl",
      { class: "scope" },
      line(t("Compared"), compared),
      line(t("Columns not compared"), columnsLeftOut(context).map(columnName)),
      line(
        t("Values not compared"),
        uncompared.map(([, label]) => label),
      ),
    ),
    notes.map(
      (note, n) =>
        !NOTES_NOT_SHOWN.includes(causeOf(codes[n])?.code) &&
        h("p", { class: "note" }, said(note, codes[n])),
    ),
  ];
}

function subjectColumn({ period, state }, linked) {
  const cell = (row) => {
    const name = linked ? format.subject(row.subject) : row.subject;
    const more = [
      row.kind !== state.kind && kindTitle(row),
      row.period !== period && format.period(row.period),
      row.where,
    ];
    const href = figureAddress(row, row.value);
    return [linked ? h("a", { href }, name) : name, h("small", more.filter(Boolean).join(" · "))];
  };
  return {
    title: t("Subject"),
    class: "prose",
    cell,
    text: (row) => `${row.subject} ${row.period}`,
  };
}

const valueColumn = () => ({
  title: t("Value"),
  cell: (row) => [valueLabel(row, row.value), h("small", unitOf(row, row.value))],
  text: (row) => valueLabel(row, row.value),
});

/** `data-title` stands in for the heading where a narrow screen has none. */
function amountColumn(title, name) {
  const cell = (row) => {
    const text = row[name];
    const unsure = name !== "expected" && row.provisional && text !== null;
    const mark = provisionalMark({ status: unsure && "provisional" });
    const shown =
      name === "difference"
        ? h("strong", mark, text === null ? "–" : format.signed(text))
        : h("span", mark, format.decimal(text));
    return h("span", { "data-title": title, class: ["figure", unsure && "provisional"] }, shown);
  };
  return { title, cell, class: "number" };
}

function differences(context, all) {
  const { asked } = context;
  const labels = new Map(all.map((row) => [row.value, row]));
  const [only, filter] = choice(asked, "only", t("Value"), ["", ...labels.keys()], {
    text: (name) => (name ? valueLabel(labels.get(name), name) : t("All values")),
  });
  const orders = { size: t("Largest first"), subject: t("By subject") };
  const [order, sorter] = choice(asked, "order", t("Order"), Object.keys(orders), {
    text: (name) => orders[name],
  });
  const rows = all.filter((row) => !only || row.value === only);
  const { compare } = new Intl.Collator(locale(), { numeric: true });
  if (order === "subject") rows.sort((a, b) => compare(a.subject, b.subject));
  const title = t("Differences");
  const about = t("The result less the statement. Open a subject to see how its figure is made.");
  return card(
    { id: "differences", title, about, tools: [filter, sorter] },
    list(context, `${only}/${order}`, title, rows, [
      subjectColumn(context, true),
      valueColumn(),
      amountColumn(t("Operator"), "expected"),
      amountColumn(t("Result"), "actual"),
      amountColumn(t("Difference"), "difference"),
    ]),
  );
}

function oneSided(context, side, rows, title, about) {
  const amount =
    side === "ours" ? amountColumn(t("Result"), "actual") : amountColumn(t("Operator"), "expected");
  const columns = [subjectColumn(context, side === "ours"), valueColumn(), amount];
  return (
    rows.length > 0 &&
    card({ id: `only-${side}`, title, about }, list(context, side, title, rows, columns))
  );
}

const list = ({ regime, period, state }, name, label, rows, columns) =>
  table([regime.name, period, state.file.name, name].join("/"), { label, rows, columns });

function refusedRows(rows) {
  const title = t("Rows not read");
  const columns = [
    { title: t("Where"), cell: (row) => row.where, text: (row) => row.where },
    {
      title: t("Reason"),
      class: "prose",
      cell: (row) => reason(row) ?? t("No subject or no value was found here."),
      text: (row) => message(row.reason, row.reason_code),
    },
  ];
  return (
    rows.length > 0 &&
    card({ id: "not-read", title }, table("not-read", { label: title, rows, columns }))
  );
}
