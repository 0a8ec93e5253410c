// Figures over time, a line for each series.

import { unitOf } from "../catalogue.js";
import { svg } from "../dom.js";
import * as format from "../format.js";
import { slotsOf } from "../periods.js";
import { COLOURS, colour, frame, mark, periodLabels, percent, scale } from "./frame.js";

/** A series has a `label`, its `results` and the `name` of the value to draw. */
export function lines({ label, series, zero = false, within }) {
  const all = series.flatMap(({ results }) => results);
  const periods = slotsOf(all, within);
  const known = (result, name) => result?.values[name] != null;
  const y = scale(
    series.flatMap(({ results, name }) =>
      results.filter((each) => known(each, name)).map((each) => Number(each.values[name])),
    ),
    { zero },
  );

  const drawn = series.map(({ results, name }, index) => {
    const byPeriod = new Map(results.map((result) => [result.period, result]));
    const points = periods.map((period, n) => {
      const result = byPeriod.get(period);
      return (
        known(result, name) && {
          result,
          x: percent((n + 0.5) / periods.length),
          y: percent(1 - y.at(Number(result.values[name]))),
        }
      );
    });
    const segments = points.map((to, n) => {
      const from = points[n - 1];
      const unsure = from && to && [from, to].some(({ result }) => result.status === "provisional");
      return (
        from &&
        to &&
        svg("line", {
          class: ["line", unsure && "provisional"],
          x1: from.x,
          y1: from.y,
          x2: to.x,
          y2: to.y,
        })
      );
    });
    const dots = points
      .filter(Boolean)
      .map(({ result, x: cx, y: cy }) =>
        mark(
          result,
          name,
          [name],
          svg("circle", { class: "reach", cx, cy, r: 11 }),
          svg("circle", { class: "point", cx, cy, r: periods.length > 24 ? 2.2 : 3.5 }),
        ),
      );
    return svg("g", { class: colour(index) }, segments, dots);
  });

  return frame(
    {
      label,
      unit: unitOf(all[0], series[0].name),
      across: periodLabels(periods),
      up: y.ticks,
      legend: series.map((each, index) => [each.label, colour(index)]),
      provisional: all.some((result) => result.status === "provisional"),
    },
    drawn,
  );
}

/** A series of one value for each subject, for as many as have a colour of their own. */
export function bySubject(results, name) {
  return [...new Set(results.map((result) => result.subject))]
    .sort()
    .slice(0, COLOURS)
    .map((subject) => ({
      label: format.subject(subject),
      results: results.filter((each) => each.subject === subject),
      name,
    }));
}
