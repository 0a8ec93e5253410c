// A regime's charts, as its dashboard.toml declares them: a card for each, under their controls.

import { allResults, get } from "../api.js";
import { kindOf, kindTitle, leadKind, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { label, t } from "../language.js";
import { missingLine, noteLines } from "../parts/figures.js";
import { card, empty } from "../parts/notices.js";
import { periodsOf } from "../periods.js";
import { applyChoices } from "./choices.js";
import { ranking, stacked, waterfall } from "./columns.js";
import { COLOURS, colour } from "./frame.js";
import { bySubject, lines } from "./lines.js";
import { ramp } from "./ramp.js";

const MOST_PERIODS = 120;
const MOST_NOTES = 3;

export async function chartCards(regime, asked) {
  const { subject, chart: declared } = regime.dashboard;
  const wanted = declared.length ? declared : [defaultChart(regime)];
  const { controls, charts } = await applyChoices(
    regime.name,
    wanted.map((chart) => ({ ...chart, subject: chart.subject ?? subject })),
    asked,
  );
  const drawn = await Promise.all(charts.map((chart) => chartCard(chart, charts)));
  const cards = drawn.filter(Boolean);
  if (cards.length) return { controls, cards };
  return controls.length > 0 && { controls, cards: empty(t("No results yet.")) };
}

/** For a regime that declares none: the headline value of whichever kind is chosen. */
const defaultChart = (regime) => ({
  type: "headline",
  kind: regime.kinds.map(({ name }) => name),
  usual: leadKind(regime),
  compare: true,
  wide: true,
});

async function chartCard(chart, page) {
  const { regime, kind, subjects, within, wide } = chart;
  const each = subjects.map((subject) => allResults({ regime, kind, subject, period: within }));
  const found = (await Promise.all(each)).flat();
  if (!found.length && !within && !chart.empty) return null;
  const title = chart.title
    ? label(chart.title, regime)
    : `${kindTitle(chart)}: ${valueLabel(chart, kindOf(chart).headline)}`;
  const periods = within ? [within] : periodsOf(found);
  const about = [
    !chart.compare && subjects[0] !== "all" && format.subject(subjects[0]),
    periods.length === 1 && format.period(periods[0]),
  ];
  const nothing = chart.empty ? label(chart.empty, regime) : t("No results in this period.");
  return card(
    { title, about: about.filter(Boolean).join(" · "), wide },
    found.length ? await DRAWINGS[chart.type]({ ...chart, title }, found, page) : empty(nothing),
    notes(found),
  );
}

function notes(results) {
  const all = noteLines(...results);
  const rest = all.slice(MOST_NOTES);
  const more = t("and {count} more", { count: format.count(rest.length) });
  return [
    all.slice(0, MOST_NOTES),
    rest.length > 0 && h("details", h("summary", { class: "note" }, more), rest),
  ];
}

/** By a chart's type: what stands in its card, given its results. There is at least one. */
const DRAWINGS = {
  lines({ regime, title, values, legend, compare, zero, within }, found) {
    if (!found.some((result) => values.some((name) => result.values[name] != null)))
      return empty(t("No results yet."), missingLine(found.at(-1)));
    const named = (name, n) => (legend[n] ? label(legend[n], regime) : valueLabel(found[0], name));
    const series = compare
      ? bySubject(found, values[0])
      : values.map((name, n) => ({ label: named(name, n), results: found, name }));
    return lines({ label: title, series, zero, within });
  },

  columns: ({ title, values, total, within }, results) =>
    stacked({ label: title, results, parts: values, total, within }),

  bars({ values, total }, [result], page) {
    // A value keeps the colour that it has in a column.
    const columns = page.find(
      (other) => other.type === "columns" && other.values.some((name) => values.includes(name)),
    );
    const shared = [...new Set([...(columns?.values ?? []), ...values])];
    const order = shared.length > COLOURS ? values : shared;
    const row = (name) => [valueLabel(result, name), result, name, colour(order.indexOf(name))];
    return [ranking(values.map(row), total && [result, total]), missingLine(result)];
  },

  async waterfall({ regime, title, steps, values, total }, [result]) {
    const subject = steps?.subject.replace(/\{(subject|kind)\}/g, (_, name) => result[name]);
    const results = steps
      ? await allResults({ regime, kind: steps.kind, subject, period: result.period })
      : [];
    const drawn = waterfall({ label: title, result, steps: { ...steps, results }, values, total });
    return [drawn, missingLine(result)];
  },

  async ramp(chart, [result]) {
    const [, year, rest] = /^(\d{4})(-\d\d\b(?:-\d\d)?)?/.exec(result.period);
    const on = `${year}${rest ?? ""}-01-01`.slice(0, 10);
    const { parameters } = await get("parameters", { regime: result.regime, on });
    const entry = (name, subject) =>
      parameters.find((each) => each.name === name && each.subject === subject);
    const own = format.subject(result.subject);
    const valueOf = (name) => (entry(name, own) ?? entry(name, null))?.value;
    return [ramp(chart, result, valueOf(chart.start), valueOf(chart.end)), missingLine(result)];
  },

  headline({ title, within }, found) {
    const name = kindOf(found[0]).headline;
    const recent = new Set(periodsOf(found).slice(within ? 0 : -MOST_PERIODS));
    if (recent.size === 1 && !within)
      return ranking(found.map((result) => [format.subject(result.subject), result, name]));
    const shown = found.filter(({ period }) => recent.has(period));
    return lines({ label: title, series: bySubject(shown, name), zero: true, within });
  },
};
