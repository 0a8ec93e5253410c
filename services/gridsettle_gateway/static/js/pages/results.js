// A regime's results of one kind, as a table.

import { MOST_ROWS, get } from "../api.js";
import { facets, kindOf, kindTitle, leadKind, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice, exportButtons } from "../parts/controls.js";
import { awaitedText, figure, remarks, status } from "../parts/figures.js";
import { card, empty, noResults } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { inTimeOrder, periodText } from "../periods.js";

const FEW_ROWS = 100;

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

  const [subject, whose] = choice(asked, "subject", t("Subject"), ["", ...subjects], {
    text: (each) => format.subject(each) || t("All"),
  });
  const few = kindOf(of).summary && (subject || subjects.length * periods.length <= FEW_ROWS);
  const [period, when] = choice(asked, "period", t("Period"), ["all", ...periods.toReversed()], {
    usual: few ? "all" : periods.at(-1),
    text: (each) => (each === "all" ? t("All") : format.period(each)),
  });
  const filters = { ...of, subject, period: period === "all" ? null : period };
  const { results, next } = await get("results", { ...filters, limit: MOST_ROWS });
  const rows = filters.period
    ? results
    : results.toSorted((a, b) => inTimeOrder(b.period, a.period));
  return card(
    { title, tools: [kinds, whose, when, exportButtons(filters)] },
    rows.length
      ? table(`${regime}/${kind}`, { label: kindTitle(of), columns: columns(of, rows), rows })
      : empty(t("No results in this period.")),
    next &&
      h(
        "p",
        { class: "callout" },
        t("Only the first {count} are listed.", { count: format.count(MOST_ROWS) }),
        " ",
        t("Choose a subject or a period, or export them all."),
      ),
  );
}

function columns(of, rows) {
  const { headline, values } = kindOf(of);
  const others = Object.keys(values).filter(
    (name) => name !== headline && rows.some((row) => name in row.values),
  );
  const value = (name) => ({
    title: [valueLabel(of, name), h("small", unitOf(of, name) || "\u00a0")],
    cell: (row) => figure(row, name),
    class: ["number", name === headline && "lead"].filter(Boolean).join(" "),
  });
  return [
    {
      title: t("Subject"),
      cell: (row) => format.subject(row.subject),
      text: (row) => format.subject(row.subject),
      class: "name",
    },
    {
      title: t("Period"),
      cell: periodText,
      text: (row) => `${row.period} ${format.period(row.period)}`,
    },
    value(headline),
    {
      title: t("Status"),
      cell: (row) => [status(row), remarks(row)],
      text: (row) => `${status(row).textContent} ${awaitedText(row)}`,
    },
    ...others.map(value),
  ];
}
