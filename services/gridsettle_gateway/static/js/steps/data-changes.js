// What an import or an undo would change, or has changed.

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { changeColumns } from "../parts/figures.js";
import { tally } from "../parts/outcomes.js";
import { table } from "../parts/table.js";

const PER_PAGE = 5;

/** Label, number and tone. */
const counted = (counts) => [
  [t("New"), counts.new, "good"],
  [t("Changed"), counts.changed, "info"],
  [t("Unchanged"), counts.unchanged],
  [t("Ignored: an older version"), counts.older, "warning"],
  [t("Ignored: corrected since"), counts.kept],
  [t("Refused"), counts.refused, "critical"],
  [t("Waiting for other data"), counts.waiting, "warning"],
];

export const countsTally = (counts) =>
  tally(...counted(counts).filter(([, number], place) => number > 0 || place < 2));

export const countsText = (counts) =>
  counted(counts)
    .filter(([, number]) => number > 0)
    .map(([label, number]) => `${label}: ${format.count(number)}`)
    .join(" · ");

export function factsTable(id, label, words, facts, count = facts.length) {
  if (!facts.length) return null;
  const key = ({ type, key: parts }) =>
    Object.entries(parts)
      .map(([name, value]) => words.value(type, name, value))
      .join(" · ");
  const outcomes = { older: t("Ignored: an older version"), kept: t("Ignored: corrected since") };
  const difference = ({ type, before, after }) => {
    if (!after) return [t("Removed")];
    const value = (fields, name) => (name in fields ? words.value(type, name, fields[name]) : "–");
    return Object.keys({ ...before, ...after })
      .filter((name) => before?.[name] !== after[name])
      .map((name) => {
        const was = before ? `${value(before, name)} → ` : "";
        return `${words.field(type, name)}: ${was}${value(after, name)}`;
      });
  };
  const origin = ({ origin: place }) =>
    place ? `${t("Import {number}", place)} · ${place.file}:${place.line}` : "–";
  const columns = [
    {
      title: t("Fact"),
      cell: (fact) => [key(fact), h("small", words.type(fact.type))],
      text: (fact) => `${key(fact)} ${Object.values(fact.key).join(" ")}`,
      class: "prose",
    },
    {
      title: t("Change"),
      cell: (fact) => [difference(fact).join("; "), h("small", outcomes[fact.outcome])],
      class: "prose",
    },
    { title: t("Comes from"), cell: origin, class: "prose quiet" },
  ];
  // Changes come first: they are what a long file of new facts would hide.
  const rows = [false, true].flatMap((isNew) => facts.filter((it) => (it.outcome === "new") === isNew));
  return h(
    "div",
    { id },
    h("h3", label),
    table(id, { label, columns, rows, perPage: PER_PAGE }),
    count > facts.length &&
      h(
        "p",
        { class: "note" },
        t("Only the first {count} are listed.", { count: format.count(facts.length) }),
      ),
  );
}

export function previewView(id, words, { counts, facts, results, closed, undone }) {
  const periods = Object.values(closed).flat();
  const columns = changeColumns((row) => row, t("Would be"), { linked: false });
  const listed = (name, label, { listed: some, count }) =>
    factsTable(`${id}-${name}`, label, words, some, count);
  const all = counts.new + counts.changed + counts.older + counts.kept;
  const label = t("Results that would change");
  return [
    periods.length > 0 &&
      h(
        "p",
        { class: "callout warning" },
        t("This changes closed periods, which would get adjustments: {periods}.", {
          periods: periods.map((each) => format.period(each)).join(", "),
        }),
      ),
    h(
      "div",
      { id: `${id}-results` },
      h("h3", label),
      results.length
        ? table(`${id}-results`, { label, columns, rows: results, perPage: PER_PAGE })
        : h("p", { class: "quiet" }, t("No summary result would change.")),
    ),
    factsTable(`${id}-facts`, t("Facts that would change"), words, facts, all),
    undone && [
      listed("left", t("Left as they are, since something has replaced them"), undone.left),
      listed("revived", t("Back as an undone import gave them: check them"), undone.revived),
    ],
  ];
}
