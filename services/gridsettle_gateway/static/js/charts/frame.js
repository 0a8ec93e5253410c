// What the charts share: scales, axes, legend and keys. Places are percentages, so a chart fits any
// width. Floats only place marks: every number that is written out comes from its decimal string.

import { unitOf, valueLabel } from "../catalogue.js";
import { h, svg } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { caveats, identity } from "../parts/figures.js";
import { isTime } from "../periods.js";
import { figureAddress } from "../route.js";

export const COLOURS = 8;
const MOST_LABELS = 8;

export const percent = (share) => `${(share * 100).toFixed(3)}%`;
export const colour = (index) => `colour-${index % COLOURS}`;

/** A scale over round numbers. `at` gives 0 for its lowest and 1 for its highest. */
export function scale(numbers, { zero }) {
  const known = zero || !numbers.length ? [0, ...numbers] : numbers;
  let low = known.reduce((a, b) => Math.min(a, b));
  let high = known.reduce((a, b) => Math.max(a, b));
  if (low === high)
    [low, high] = low ? [low - Math.abs(low) / 20, high + Math.abs(high) / 20] : [0, 1];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) <= 5.001);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  return {
    at: (number) => (number / step - first) / (last - first),
    ticks: Array.from({ length: last - first + 1 }, (_, n) => ({
      at: n / (last - first),
      text: format.tick((first + n) * step, step),
      zero: first + n === 0,
    })),
  };
}

/** Labels for evenly spaced slots, thinned to multiples of `unit`. A slot may have none. */
export function slotLabels(texts, unit = 1) {
  const all = texts.flatMap((text, n) => (text ? [{ at: (n + 0.5) / texts.length, text }] : []));
  const every = unit * Math.ceil(all.length / unit / MOST_LABELS);
  return all.filter((_, n) => n % every === 0);
}

/** Times are labelled every three hours of one day, or at the start of each of several days. */
export function periodLabels(periods) {
  const sharing = (length) => new Set(periods.map((each) => each.slice(0, length))).size === 1;
  if (!periods.every(isTime)) {
    const year = !sharing(4);
    const texts = periods.map((period) => format.period(period, { year }));
    return slotLabels(texts, periods.length > 24 ? 3 : 1);
  }
  const hour = (period) => /T((?:0[0369]|1[258]|21):00)/.exec(period)?.[1];
  const day = (period, n) =>
    !periods[n - 1]?.startsWith(period.slice(0, 10)) &&
    format.period(period.slice(0, 10), { year: false });
  return slotLabels(periods.map(sharing(10) ? hour : day));
}

export function frame({ label, unit, across, up, legend = [], provisional }, marks) {
  const rules = up.map(({ at, text, zero }) => [
    svg("line", {
      class: ["rule", zero && "zero"],
      x1: 0,
      x2: "100%",
      y1: percent(1 - at),
      y2: percent(1 - at),
    }),
    svg("text", { class: "up", x: -8, y: percent(1 - at) }, text),
  ]);
  const crowded = across.reduce((length, { text }) => length + text.length + 2, 0) > 40;
  const labels = across.map(({ at, text }, n) =>
    svg(
      "text",
      { class: ["across", crowded && n % 2 === 1 && "spare"], x: percent(at), y: "100%", dy: 20 },
      text,
    ),
  );
  const plot = svg(
    "svg",
    { role: "group", "aria-label": label, onkeydown: step },
    svg("g", { "aria-hidden": "true" }, rules, labels),
    marks,
  );
  plot.querySelector("a")?.setAttribute("tabindex", 0);
  const keys = legend.map(([text, look]) => h("li", h("i", { class: look }), text));
  return h(
    "div",
    { class: "chart" },
    h(
      "div",
      { class: "chart-head" },
      h("span", unit),
      h("ul", keys, provisional && h("li", h("i", { class: "hollow" }), t("Provisional"))),
    ),
    h("div", { class: "plot" }, plot),
  );
}

/** A mark that opens a figure. Its tip lists the values in `names`. */
export function mark(result, name, names, ...shapes) {
  const lines = names.map(
    (each) =>
      `${valueLabel(result, each)}: ${format.withUnit(result.values[each], unitOf(result, each))}`,
  );
  const tip = [identity(result), ...lines, caveats(result)].filter(Boolean).join("\n");
  return svg(
    "a",
    {
      class: ["mark", result.status],
      href: figureAddress(result, name),
      tabindex: -1,
      "data-tip": tip,
      "aria-label": tip,
    },
    shapes,
  );
}

/** A chart is one stop for the Tab key, and the arrows move within it. */
function step(event) {
  const marks = [...event.currentTarget.querySelectorAll("a")];
  const at = marks.indexOf(event.target);
  const to = {
    ArrowLeft: at - 1,
    ArrowRight: at + 1,
    PageUp: at - 24,
    PageDown: at + 24,
    Home: 0,
    End: Infinity,
  }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  marks[Math.max(0, Math.min(to, marks.length - 1))].focus();
}
