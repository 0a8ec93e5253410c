// Why a figure has moved since a statement: the facts and parameters that changed under it.

import { get, json } from "../api.js";
import { unitOf } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { button, perform } from "../parts/actions.js";
import { select } from "../parts/controls.js";
import { digits, provisionalMark } from "../parts/figures.js";
import { badge, empty, english, said } from "../parts/notices.js";
import { redraw, route } from "../route.js";
import { statementName } from "../steps/statements.js";
import { provenance } from "./origin.js";

const CHANGES_AT_ONCE = 25;

let state = {};

/** A span of years, such as 2022-2026, only looks like a part of its first. */
export const isWithin = (period, outer) =>
  period.startsWith(outer) && /^($|T|-(?!\d{4}$))/.test(period.slice(outer.length));

export async function movement(asked, name, result) {
  const statements = (await get("statements", { regime: asked.regime })).statements
    .filter(({ period }) => isWithin(asked.period, period))
    .sort((a, b) => format.timeOfEntry(b.id) - format.timeOfEntry(a.id));
  if (!statements.length) return empty(t("No statement has been issued for this period yet."));
  const key = JSON.stringify([asked, route().asked.statement]);
  if (state.key !== key) state = { key, runs: new Map(), shown: CHANGES_AT_ONCE };
  const statement =
    statements.find(({ id }) => id === state.since) ??
    statements.find(({ number }) => String(number) === route().asked.statement) ??
    statements[0];
  // It reads the whole log, so it is asked once, and not again with every piece of news.
  const ask = (run) => perform(run, () => json("explain", { ...asked, since: statement.id }));
  if (!state.runs.has(statement.id)) ask(state.runs.set(statement.id, {}).get(statement.id));
  const run = state.runs.get(statement.id);
  const outdated = run.answer && run.answer.result.revision < result?.revision;
  const title = ({ number, period, id }) =>
    `${statementName(number)} · ${format.period(period)} · ${format.moment(format.timeOfEntry(id))}`;
  const changed = (since) => {
    state.since = since;
    redraw();
  };
  return h(
    "div",
    { class: "movement" },
    select(
      t("Since"),
      statements.map((each) => [each.id, title(each)]),
      statement.id,
      changed,
    ),
    h(
      "div",
      { role: "status" },
      run.busy && empty(t("Going through what has changed. In a large market this takes a while…")),
      run.error && h("p", { class: "callout critical" }, trouble(run.error)),
      outdated &&
        h("p", { class: "callout warning" }, t("The figure has moved again since this answer.")),
    ),
    (outdated || (run.error && run.error.status !== 410)) && button(t("Ask again"), () => ask(run)),
    run.answer && moved(run.answer, name),
  );
}

function trouble(error) {
  if (error.status === 429) return t("The gateway is busy. Try again in a moment.");
  if (error.status === 410)
    return t("The events that this needs are no longer all kept, so it cannot be told.");
  if (error.outage)
    return t(
      "This cannot be told now: the server is not answering, or is settling everything again.",
    );
  return said(error.message, error.coded);
}

function moved({ result, since: { before, delta, count, changes }, discrepancies }, name) {
  const unit = () => h("small", " ", unitOf(result, name));
  const amount = (of) => [digits(of, name), of.values[name] != null && unit()];
  const stood = (of) => (of && of.status !== "withdrawn" ? amount(of) : t("No result"));
  const pair = (title, content) => h("div", h("dt", title), h("dd", content));
  const unsure = provisionalMark([result, before].find((each) => each?.status === "provisional"));
  const more = () => {
    state.shown += CHANGES_AT_ONCE;
    redraw();
  };
  const shown = changes.slice(0, state.shown);
  const rest = t("and {count} more", { count: format.count(count - shown.length) });
  return [
    discrepancies.map((text) => h("p", { class: "callout critical" }, english(text))),
    h(
      "dl",
      { class: "pairs" },
      pair(t("At that statement"), stood(before)),
      pair(t("Now"), stood(result)),
      pair(
        t("Change"),
        delta[name] ? [h("strong", unsure, format.signed(delta[name])), unit()] : t("No change"),
      ),
    ),
    h(
      "p",
      { class: "eyebrow" },
      count
        ? t("Changes behind this result, in any of its values: {count}", {
            count: format.count(count),
          })
        : t("Nothing behind this result has changed."),
    ),
    h("ol", { class: "revisions" }, shown.map(change)),
    shown.length < count &&
      (shown.length < changes.length ? button(rest, more) : h("p", { class: "quiet" }, rest)),
  ];
}

function change({ type, before, after, cause, edition }) {
  if (type === "upgrade")
    return h("li", t("Caused by the upgrade to edition {edition} of the rules", { edition }));
  const { type: name, key } = after ?? before ?? cause;
  const [was, now] = [before?.fields ?? {}, after?.fields ?? {}];
  const written = (text) => (text == null ? "–" : format.decimal(text));
  const fields = Object.keys({ ...was, ...now }).filter((each) => was[each] !== now[each]);
  const side = (title, event) =>
    event && h("div", { class: "working cause" }, h("strong", title), provenance(event));
  return h(
    "li",
    h(
      "p",
      h("code", [name, ...Object.values(key)].join(" ")),
      " ",
      badge("plain", type === "fact" ? t("Fact") : t("Parameter")),
    ),
    h(
      "dl",
      { class: "pairs" },
      fields.map((each) =>
        h("div", h("dt", each), h("dd", `${written(was[each])} → ${written(now[each])}`)),
      ),
    ),
    side(t("Before"), before),
    side(t("Now"), after),
    cause?.event !== after?.event && side(t("Changed by"), cause),
  );
}
