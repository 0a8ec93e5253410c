// Where a period stands, in a word and a sentence, and its main figures.

import { get } from "../api.js";
import { kindOf, kindTitle, leadKind, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { language, t } from "../language.js";
import { figure, noteLines } from "../parts/figures.js";
import { address } from "../route.js";

const FIGURES_SHOWN = 4;
export const GAPS_SHOWN = 8;

/** All that is known of a period. `stage` is empty, open, ready, closed, adjusted or within. */
export async function loadStanding(regime, period, known) {
  const which = { regime: regime.name, period };
  const [checklist, { statements }, main] = await Promise.all([
    get("checklist", which),
    get("statements", which),
    mainResults(regime, period),
  ]);
  const blocked = checklist.obstacles.some(({ type }) => type !== "unsettled");
  const gaps = blocked ? await countGaps(which) : { count: 0 };
  const closedWithin = Object.keys(known.closed).some((each) => each.startsWith(`${period}-`));
  return { checklist, statements, gaps, main, closedWithin, stage: stageOf(checklist, statements) };
}

/** It asks for the first page of the list of gaps, so that one answer serves both. */
async function countGaps(which) {
  const page = await get("gaps/search", { ...which, language, limit: GAPS_SHOWN, start: 0 });
  const { total, types, fillable, unplaced } = page;
  const count = total - (types.unsettled ?? 0) - (types.empty ?? 0);
  return { count, atLeast: "more" in types, fillable, unplaced };
}

function stageOf({ ready, lines, obstacles, refusal_code: refusal }, statements) {
  if (refusal?.code === "part-of-closed") return "within";
  if (statements.length) return lines ? "adjusted" : "closed";
  if (ready) return "ready";
  return lines || obstacles.some(({ type }) => type !== "main_result") ? "open" : "empty";
}

/** Of the lead kind, unless only another has results for the whole of the period. */
async function mainResults(regime, period) {
  const others = regime.kinds.filter((kind) => kind.summary).map(({ name }) => name);
  let parts = null;
  for (const kind of new Set([leadKind(regime), ...others])) {
    const page = await get("results", { regime: regime.name, kind, period, limit: FIGURES_SHOWN });
    if (page.results[0]?.period === period) return page;
    if (page.results.length) parts ??= page;
  }
  return parts;
}

function gapCount({ count, atLeast }) {
  const fills = { count: format.count(count) };
  if (atLeast) return t("At least {count} gaps", fills);
  return count === 1 ? t("1 gap") : t("{count} gaps", fills);
}

/** Gives a tone, a word and a sentence. */
export function verdict({ stage, checklist, statements, gaps, closedWithin }) {
  const last = statements.at(-1);
  if (stage === "within") {
    const outer = format.period(checklist.refusal_code.arguments.outer);
    return ["plain", t("Part of a closed period"), t("It is settled with {outer}.", { outer })];
  }
  if (stage === "adjusted")
    return [
      "warning",
      t("Closed, with adjustments"),
      t("Figures have changed since statement {number}. Those shown here are today's.", last),
    ];
  if (stage === "closed" && last.forced)
    return ["warning", t("Closed by force"), t("Statement {number} was issued with gaps.", last)];
  if (stage === "closed")
    return checklist.obstacles.length
      ? [
          "warning",
          t("Closed"),
          t("Since statement {number}, data has come that does not count yet.", last),
        ]
      : ["good", t("Closed"), t("Nothing has changed since this statement.")];
  if (stage === "ready") return ["good", t("Ready to close"), t("Nothing is missing.")];
  if (stage === "empty")
    return closedWithin
      ? ["plain", t("Nothing to close"), t("Its periods with results were closed one by one.")]
      : ["plain", t("No data"), t("This period has no results yet. Start by bringing its files.")];
  return checklist.obstacles.every(({ type }) => type === "unsettled")
    ? ["info", t("Settling"), t("Data is still being settled, so the figures may change.")]
    : [
        "warning",
        gaps.count ? gapCount(gaps) : t("Not ready"),
        t("Until the gaps are filled, the figures are partial and not safe to pay."),
      ];
}

export function mainFigures({ regime, period, main }) {
  if (!main) return null;
  const { results, next } = main;
  const [first] = results;
  const { headline } = kindOf(first);
  const item = (result, name, label) =>
    h("div", h("dt", label), h("dd", figure(result, name, { unit: true })));
  const whose = (result) => [
    result.subject !== "all" && format.subject(result.subject),
    result.period !== period && format.period(result.period),
  ];
  const caption = (...parts) => parts.flat().filter(Boolean).join(" · ");
  const alone = results.length === 1;
  const more = (regime.dashboard.lead?.values ?? []).filter((name) => name in first.values);
  const rest = t("These are only the first {count}.", { count: FIGURES_SHOWN });
  const all = address(["regimes", regime.name], { kind: first.kind, period });
  return h(
    "div",
    { class: "main-figures" },
    h(
      "p",
      { class: "quiet" },
      caption(kindTitle(first), alone ? whose(first) : valueLabel(first, headline)),
    ),
    h(
      "dl",
      alone
        ? [...new Set([headline, ...more])].map((name) =>
            item(first, name, valueLabel(first, name)),
          )
        : results.map((result) => item(result, headline, caption(whose(result)))),
    ),
    noteLines(...results),
    next &&
      h("p", { class: "note" }, rest, " ", h("a", { href: all }, t("See them all"))),
  );
}
