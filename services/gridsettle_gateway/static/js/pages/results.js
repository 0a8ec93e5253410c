// A regime's results of one kind, as a table.

import { facets, kindOf, kindTitle, leadKind, sampleOf, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice, exportButtons } from "../parts/controls.js";
import { figure, remarks, status } from "../parts/figures.js";
import { card, empty, noResults } from "../parts/notices.js";
import { serverTable } from "../parts/table.js";
import { isTime, minutesOf, periodText } from "../periods.js";

const FEW_ROWS = 100;
/** The gateway refuses to sort more. */
const MOST_SORTED = 30_000;
const LONGEST_DAY_MINUTES = 25 * 60;
const seen = new Set();

export async function resultsCard(info, asked) {
  const regime = info.name;
  const [kind, kinds] = choice(
    asked,
    "kind",
    t("Kind"),
    info.kinds.map(({ name }) => name),
    {
      usual: info.dashboard.table ?? leadKind(info),
      text: (name) => kindTitle({ regime, kind: name }),
    },
  );
  const of = { regime, kind };
  const { subjects, periods } = await facets(of);
  const title = t("Results");
  if (!periods.length) return card({ title, tools: kinds }, noResults(regime));

  const each = await rowsInPeriod(of, periods);
  const everyone = subjects.length * each <= MOST_SORTED ? [""] : [];
  const [subject, whose] = choice(asked, "subject", t("Subject"), [...everyone, ...subjects], {
    text: (name) => format.subject(name) || t("All"),
  });
  const few = kindOf(of).summary && (subject || subjects.length * periods.length <= FEW_ROWS);
  const [period, when] = choice(asked, "period", t("Period"), ["all", ...periods.toReversed()], {
    usual: few ? "all" : periods.at(-1),
    text: (name) => (name === "all" ? t("All") : format.period(name)),
  });
  const filters = { ...of, subject, period: period === "all" ? null : period };
  const most = (subject ? 1 : subjects.length) * (filters.period ? 1 : periods.length) * each;
  const tooLong = most > MOST_SORTED;
  const listed = await serverTable(`${regime}/${kind}`, {
    label: kindTitle(of),
    route: "results",
    filters,
    sort: filters.period ? "subject" : "-period",
    tooLong,
    columns: (rows) => columns(of, rows),
  });
  return card(
    { title, tools: [kinds, whose, when, exportButtons(filters)] },
    tooLong && h("p", { class: "callout" }, t("To sort or search, choose a subject or a period.")),
    listed ?? empty(t("No results in this period.")),
  );
}

/** The most that one subject has in one of a kind's listed periods: times are listed by day. */
async function rowsInPeriod(of, periods) {
  const sample = /^\d{4}-\d\d-\d\d$/.test(periods[0]) && (await sampleOf(of));
  return sample && isTime(sample.period) ? LONGEST_DAY_MINUTES / minutesOf(of, [sample.period]) : 1;
}

function columns(of, rows) {
  const { headline, values } = kindOf(of);
  // A column that has been seen stays, so that a header is not taken from under the pointer.
  const isSeen = (name) => {
    const key = [of.regime, of.kind, name].join("|");
    if (rows.some((row) => name in row.values)) seen.add(key);
    return seen.has(key);
  };
  const others = Object.keys(values).filter((name) => name !== headline && isSeen(name));
  const value = (name) => ({
    title: [valueLabel(of, name), h("small", unitOf(of, name) || "\u00a0")],
    cell: (row) => figure(row, name, { noted: name === headline }),
    sort: name === headline ? "headline" : name,
    class: ["number", name === headline && "lead"].filter(Boolean).join(" "),
  });
  return [
    {
      title: t("Subject"),
      cell: (row) => format.subject(row.subject),
      sort: "subject",
      class: "name",
    },
    { title: t("Period"), cell: periodText, sort: "period" },
    value(headline),
    { title: t("Status"), cell: (row) => [status(row), remarks(row)], sort: "status" },
    ...others.map(value),
  ];
}
