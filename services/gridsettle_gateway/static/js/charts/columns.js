// Columns: stacked, or floating as in a waterfall.

import { unitOf, valueLabel } from "../catalogue.js";
import { h, svg } from "../dom.js";
import { t } from "../language.js";
import { figure } from "../parts/figures.js";
import { colour, frame, mark, percent, scale, slotLabels } from "./frame.js";

const isGap = ({ result, name }) => result?.values[name] == null;

/** A slot has a `label` and, unless it is a gap, a `result`, its value's `name` and `spans`. */
export function columns({ label, unit, slots, legend, labelEvery }) {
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
  const across = slotLabels(
    slots.map((slot) => slot.label),
    labelEvery,
  );
  const gaps = slots.some(isGap) ? [[t("Missing"), "gap"]] : [];
  const provisional = slots.some(({ result }) => result?.status === "provisional");
  return frame(
    { label, unit, across, up: y.ticks, legend: [...legend, ...gaps], provisional },
    marks,
  );
}

/**
 * A column for each of `slots`, which are { label, result }: the values in `parts`, stacked.
 * A part keeps the colour of its place in `parts`, and one that is always 0 is left out.
 */
export function stacked({ label, of, slots, parts, total, labelEvery }) {
  const used = parts.filter((name) =>
    slots.some(({ result }) => Number(result?.values[name] ?? 0)),
  );
  const look = (name) => colour(parts.indexOf(name));
  const filled = slots.map(({ label: text, result }) => {
    const reached = { true: 0, false: 0 };
    const spans = used.flatMap((name) => {
      const size = Number(result?.values[name] ?? 0);
      return size
        ? [{ from: reached[size > 0], to: (reached[size > 0] += size), look: look(name) }]
        : [];
    });
    return { label: text, result, name: total, names: [...new Set([...used, total])], spans };
  });
  const legend = parts.length > 1 ? used.map((name) => [valueLabel(of, name), look(name)]) : [];
  return columns({ label, unit: unitOf(of, total), slots: filled, legend, labelEvery });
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
