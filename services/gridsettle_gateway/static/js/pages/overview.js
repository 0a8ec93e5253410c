// The overview: every regime's headline figures, the open alerts and the latest restatements.

import { get } from "../api.js";
import {
  catalogue,
  kindOf,
  kindTitle,
  latestResults,
  leadKind,
  regimeTitle,
  valueLabel,
} from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { changeColumns, figure, remarks } from "../parts/figures.js";
import { health, vitals } from "../parts/health.js";
import { badge, card, empty, noResults } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { address, periodAddress } from "../route.js";
import { alertsCard } from "./alerts.js";

const SUBJECTS_SHOWN = 4;
const RESTATEMENTS = 200;

export async function overviewPage() {
  const [restated, ...summaries] = await Promise.all([
    restatements(),
    ...catalogue.regimes.map(summary),
  ]);
  return [
    h(
      "header",
      { class: "page-head" },
      h(
        "div",
        h("h1", t("Overview")),
        h(
          "p",
          { class: "quiet" },
          t("Select any figure to see why it is what it is, and how it has changed."),
        ),
      ),
    ),
    h("div", { class: "summaries" }, summaries, alertsCard()),
    restated,
  ];
}

async function summary(regime) {
  const found = await headlines(regime);
  const { tone, text } = health(regime.name);
  return h(
    "section",
    { class: "card summary" },
    h(
      "header",
      h("h2", h("a", { href: periodAddress(regime.name) }, regimeTitle(regime.name))),
      badge(tone, text),
    ),
    h(
      "div",
      { class: "headlines" },
      found.length ? figures(regime, found) : noResults(regime.name),
    ),
    vitals(regime.name),
  );
}

async function headlines(regime) {
  const others = regime.kinds.filter((kind) => kind.summary).map(({ name }) => name);
  for (const kind of new Set([leadKind(regime), ...others])) {
    const found = await latestResults({ regime: regime.name, kind });
    if (found.length) return found;
  }
  return [];
}

function figures(regime, found) {
  const [first] = found;
  const { headline } = kindOf(first);
  const row = (label, result, name) =>
    h("div", h("dt", label), h("dd", figure(result, name, { unit: true })));
  const caption = (...parts) =>
    h("p", { class: "quiet" }, [...parts, format.period(first.period)].join(" · "));
  if (found.length === 1) {
    const more = (regime.dashboard.lead?.values ?? []).filter((name) => name in first.values);
    return [
      first.subject === "all"
        ? caption(kindTitle(first))
        : caption(valueLabel(first, headline), format.subject(first.subject)),
      h("p", { class: "headline" }, figure(first, headline, { unit: true })),
      h(
        "dl",
        { class: "pairs" },
        more.map((name) => row(valueLabel(first, name), first, name)),
      ),
      remarks(first),
    ];
  }
  const shown = found.slice(0, SUBJECTS_SHOWN);
  const rest = found.length - shown.length;
  return [
    caption(valueLabel(first, headline)),
    h(
      "dl",
      { class: ["pairs", found.length <= 2 && "large"] },
      shown.map((result) => row(format.subject(result.subject), result, headline)),
    ),
    rest > 0 &&
      h(
        "a",
        { class: "more", href: address(["regimes", regime.name], { kind: first.kind }) },
        t("and {count} more", { count: format.count(rest) }),
      ),
    remarks(...shown),
  ];
}

async function restatements() {
  const { restatements: rows } = await get("restatements", { summary: true, limit: RESTATEMENTS });
  const when = ({ id }) =>
    h(
      "span",
      { "data-tip": format.moment(format.timeOfEntry(id)) },
      format.ago(format.timeOfEntry(id)),
    );
  const regime = ({ result }) => regimeTitle(result.regime);
  const columns = [
    ...changeColumns((row) => row.result, t("Restated to")),
    { title: t("Regime"), cell: regime, text: regime, order: regime, class: "quiet prose spare" },
    { title: t("When"), cell: when, order: ({ id }) => Number(format.timeOfEntry(id)), class: "quiet" },
  ];
  const title = t("Latest restatements");
  return card(
    { title },
    rows.length
      ? table("restatements", { label: title, columns, rows, perPage: 8 })
      : empty(t("No figure has been restated lately.")),
  );
}
