// A payment that rises from nothing to the whole, and where one result's value falls on it.

import { unitOf } from "../catalogue.js";
import { svg } from "../dom.js";
import * as format from "../format.js";
import { label, t } from "../language.js";
import { empty } from "../parts/notices.js";
import { colour, frame, mark, percent, scale } from "./frame.js";

/** Nothing is paid up to the threshold. Above it, the share is on a line from `start` to `end`. */
export function ramp(chart, result, startText, endText) {
  const thresholdText = chart.threshold ? result.values[chart.threshold] : startText;
  const texts = [result.values[chart.value], thresholdText, startText, endText];
  const [value, threshold, start, end] = texts.map(Number);
  const symbol = (part) => chart[part].toUpperCase();
  if (texts.some((text) => text == null) || end <= start) {
    const values = ["value", "threshold"].filter((part) => chart[part]).map(symbol);
    const needs = { values: values.join(", "), start: symbol("start"), end: symbol("end") };
    return empty(t("The ramp needs {values}, and {end} above {start}.", needs));
  }
  const unit = unitOf(result, chart.value);
  const share = (at) => (at >= end ? 1 : Math.max(0, (at - start) / (end - start)));
  const [low, high] = [Math.min(value, threshold, start), Math.max(value, threshold, end)];
  const margin = (high - low) / 10;
  const most = unit === "%" && high <= 100 ? 100 : Infinity;
  const x = scale([low - margin, Math.min(most, high + margin)], { zero: false });
  const y = scale([100], { zero: true });

  const bends = [start, end].filter((at) => at > threshold);
  const corners = [
    [0, 0],
    [x.at(threshold), 0],
    ...[threshold, ...bends].map((at) => [x.at(at), share(at)]),
    [1, 1],
  ];
  const segments = corners.slice(1).map(([x2, y2], n) =>
    svg("line", {
      class: "line",
      x1: percent(corners[n][0]),
      y1: percent(1 - corners[n][1]),
      x2: percent(x2),
      y2: percent(1 - y2),
    }),
  );
  const guide = (name, at, height, side) => [
    svg("line", {
      class: "guide",
      x1: percent(x.at(at)),
      x2: percent(x.at(at)),
      y1: 0,
      y2: "100%",
    }),
    svg("text", { class: side, x: percent(x.at(at)), y: height, dx: side === "up" ? -5 : 5 }, name),
  ];
  const [cx, cy] = [percent(x.at(value)), percent(value <= threshold ? 1 : 1 - share(value))];
  const partial = result.status === "provisional" ? `${t("prov.")} ` : "";
  const point = mark(
    result,
    chart.total,
    [chart.value, chart.threshold, chart.total].filter(Boolean),
    svg("circle", { class: "reach", cx, cy, r: 14 }),
    svg("circle", { class: "point", cx, cy, r: 6 }),
  );
  return frame(
    {
      label: chart.title,
      unit: label(chart.axis, result.regime),
      across: x.ticks.map(({ at, text }) => ({ at, text: unit === "%" ? `${text}%` : text })),
      up: y.ticks,
      provisional: result.status === "provisional",
      legend: [
        [t("Ramp"), colour(0)],
        [`${symbol("value")} ${partial}${format.withUnit(texts[0], unit)}`, colour(1)],
      ],
    },
    [
      svg(
        "g",
        { "aria-hidden": "true" },
        guide(symbol("start"), start, "30%", "up"),
        chart.threshold && guide(symbol("threshold"), threshold, "10%", "beside"),
        guide(symbol("end"), end, "90%", "beside"),
      ),
      svg("g", { class: colour(0) }, segments),
      svg("g", { class: colour(1) }, point),
    ],
  );
}
