// Columns: stacked, or floating as in a waterfall.

import { kindTitle, unitOf, valueLabel } from "../catalogue.js";
import { h, svg } from "../dom.js";
import { t } from "../language.js";
import { figure } from "../parts/figures.js";
import { inTimeOrder, isTime, slotsOf } from "../periods.js";
import { colour, frame, mark, percent, periodLabels, scale, slotLabels } from "./frame.js";

const isGap = ({ result, name }) => result?.values[name] == null;

/** Unless it is a gap, a slot has a `result`, its value's `name` and `spans`. */
function columns({ label, unit, slots, across, legend }) {
  const ends = slots.flatMap(({ spans = [] }) => spans.flatMap(({ from, to }) => [from, to]));
  const y = scale(ends, { zero: true });
  const width = 1 / slots.length;
  const filled = slots.length > 100 ? 1 : Math.min(0.7, slots.length / 10);
  const marks = slots.map(({ result, name, names = [name], spans }, n) => {
    const whole = { x: percent(n * width), width: percent(width), height: "100%" };
    // Missing is not zero, and must not look like it.
    const gap = isGap(slots[n]) && svg("rect", { class: "gap", ...whole });
    if (!result) return gap;
    const left = percent((n + (1 - filled) / 2) * width);
    const bars = spans.map(({ from, to, look }) =>
      svg("rect", {
        class: ["bar", look],
        x: left,
        width: percent(width * filled),
        y: percent(1 - y.at(Math.max(from, to))),
        height: percent(Math.abs(y.at(to) - y.at(from))),
      }),
    );
    return mark(result, name, names, gap, svg("rect", { class: "slot", ...whole }), bars);
  });
  const gaps = slots.some(isGap) ? [[t("Missing"), "gap"]] : [];
  const provisional = slots.some(({ result }) => result?.status === "provisional");
  return frame(
    { label, unit, across, up: y.ticks, legend: [...legend, ...gaps], provisional },
    marks,
  );
}

/**
 * A column for each period of one subject's `results`: the values in `parts`, stacked.
 * A part keeps the colour of its place in `parts`, and one that is always 0 is left out.
 */
export function stacked({ label, results, parts, total, within }) {
  const [of] = results;
  const used = parts.filter((name) => results.some(({ values }) => Number(values[name] ?? 0)));
  const look = (name) => colour(parts.indexOf(name));
  const byPeriod = new Map(results.map((result) => [result.period, result]));
  const periods = slotsOf(results, within);
  const slots = periods.map((period) => {
    const result = byPeriod.get(period);
    const reached = { true: 0, false: 0 };
    const spans = used.flatMap((name) => {
      const size = Number(result?.values[name] ?? 0);
      return size
        ? [{ from: reached[size > 0], to: (reached[size > 0] += size), look: look(name) }]
        : [];
    });
    // With no total, a column is short of a part if any is missing.
    const name = total ?? parts.find((each) => result?.values[each] === null) ?? parts[0];
    return { result, name, names: [...new Set([...used, name])], spans };
  });
  const legend = parts.length > 1 ? used.map((name) => [valueLabel(of, name), look(name)]) : [];
  const across = periodLabels(periods);
  return columns({ label, unit: unitOf(of, parts[0]), slots, across, legend });
}

/** Each of `steps.results`, then each of a result's `values`, floats from where the last ended. */
export function waterfall({ label, result, steps, values, total }) {
  let reached = 0;
  const slot = (text, of, name, look, from = reached) => {
    reached = from + Number(of.values[name] ?? 0);
    return { text, result: of, name, spans: [{ from, to: reached, look }] };
  };
  const part = ({ period }) =>
    isTime(period) ? period.slice(11, 16) : period.slice(result.period.length + 1);
  const look = (n) => colour(n + 1);
  const whole = colour(Math.max(5, values.length + 1));
  const slots = [
    ...steps.results
      .toSorted((a, b) => inTimeOrder(a.period, b.period))
      .map((each) => slot(part(each), each, steps.value, colour(0))),
    ...values.map((name, n) => slot("±", result, name, look(n))),
    slot("=", result, total, whole, 0),
  ];
  const legend = [
    ...(steps.kind ? [[kindTitle({ ...result, kind: steps.kind }), colour(0)]] : []),
    ...values.map((name, n) => [valueLabel(result, name), look(n)]),
    [valueLabel(result, total), whole],
  ];
  const across = slotLabels(slots.map(({ text }) => text));
  return columns({ label, unit: unitOf(result, total), slots, across, legend });
}

/** Rows of [label, result, name, look], each a figure beside a bar of its size. */
export function ranking(rows, total) {
  const size = ([, result, name]) => Math.abs(Number(result.values[name] ?? 0));
  const largest = Math.max(...rows.map(size)) || 1;
  const items = rows.map((row) => {
    const [label, result, name, look = colour(0)] = row;
    const bar = svg(
      "svg",
      { class: result.status, "aria-hidden": "true" },
      svg("rect", {
        class: ["bar", look],
        width: percent(size(row) / largest),
        height: "100%",
        rx: 2,
      }),
    );
    return h("div", h("dt", label), h("dd", bar, figure(result, name, { unit: !total })));
  });
  const sum =
    total &&
    h(
      "div",
      { class: "total" },
      h("dt", valueLabel(...total)),
      h("dd", figure(...total, { unit: true })),
    );
  return h("dl", { class: "ranking" }, items, sum);
}
