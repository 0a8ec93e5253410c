// The picture of coverage: subjects against time, as a grid with one stop for the Tab key.

import { kindTitle } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { locale, t } from "../language.js";
import { button } from "../parts/actions.js";
import { select } from "../parts/controls.js";
import { card, empty, refusal } from "../parts/notices.js";
import { choose, figureAddress } from "../route.js";
import { showGaps } from "./gaps-list.js";
import { loadPage, pageBar } from "./gaps-pages.js";

const ROWS = 20;
const SIGNS = { missing: "✕", doubt: "?", awaiting: "…", covered: "•", none: "" };
const GAPPED = ["missing", "doubt", "awaiting"];

const stateName = (state) =>
  ({
    missing: t("Missing data"),
    doubt: t("Doubtful value"),
    awaiting: t("Awaits something else"),
    covered: t("Nothing missing here"),
    none: t("No result"),
  })[state];

export async function coverageCard(context) {
  const { regime, period, asked } = context;
  const state = (context.state.coverage ??= { keepsPageWithin: true, at: [1, 1] });
  const head = { id: "coverage", title: t("Coverage") };
  const whole = button(t("Show the whole period"), () => choose({ within: null, of: null }));
  const filters = { regime: regime.name, period, kind: asked.of, within: asked.within };
  let answer;
  try {
    answer = await loadPage(state, "coverage", filters, ROWS, ({ subjects }) => subjects);
  } catch (error) {
    return card(head, await refusal(error), (asked.within || asked.of) && h("div", whole));
  }
  const { kind, kinds, rows, incomplete, subjects } = answer;
  if (!kind) return card(head, empty(t("No results yet.")));
  const titled = (name) => [name, kindTitle({ regime: regime.name, kind: name })];
  const about = t("Subjects with gaps, which come first: {count} of {all}.", {
    count: format.count(incomplete),
    all: format.count(subjects),
  });
  const tools = select(t("Rows"), [...new Set([...kinds, kind])].map(titled), kind, (of) =>
    choose({ of }),
  );
  return card(
    { ...head, about, tools },
    pageBar(state, t("Find a subject")),
    h(
      "p",
      {
        class: "callout warning",
        hidden: !context.gaps.unplaced,
      },
      t("Some gaps belong to no row of this picture. The list has them."),
    ),
    zoom(period, asked.within, answer.divisible),
    rows.length ? grid(context, state, answer) : empty(t("Nothing matches.")),
    h(
      "ul",
      { class: "coverage-key" },
      Object.entries(SIGNS).map(([name, sign]) =>
        h("li", h("span", { class: ["cell", name], "aria-hidden": "true" }, sign), stateName(name)),
      ),
    ),
    h(
      "p",
      { class: "note" },
      t("A cell opens its gaps, or else its figure. The arrow keys move, and Enter opens."),
    ),
  );
}

function zoom(period, within, divisible) {
  const month = within?.length > 7 && period.length < 7 ? within.slice(0, 7) : null;
  const back = () => {
    document.querySelector('#coverage [role=grid] [tabindex="0"]')?.focus();
    choose({ within: month });
  };
  return h(
    "div",
    { class: "zoom" },
    within && button(`‹ ${format.period(month ?? period)}`, back),
    h("strong", format.period(within ?? period)),
    divisible && h("span", { class: "note" }, t("Choose a column's heading to look closer.")),
  );
}

function grid({ regime }, state, { columns, rows, divisible }) {
  const at = [Math.min(state.at[0], rows.length), Math.min(state.at[1], columns.length)];
  const stop = (row, column, label, open) => ({
    tabindex: row === at[0] && column === at[1] ? 0 : -1,
    "aria-label": label,
    "data-tip": label,
    "data-opens": Boolean(open),
    onclick: () => open?.(),
  });
  // The hour that comes twice, when the clocks go back, is told apart by its offset.
  const twice = (text) => columns.filter((each) => each.startsWith(text.slice(0, 16))).length > 1;
  const names = columns.map((text) =>
    twice(text) ? `${format.period(text)} ${text.slice(16)}` : format.period(text),
  );
  const heading = (text, n) =>
    h(
      "th",
      { scope: "col", ...stop(0, n + 1, names[n], divisible && (() => choose({ within: text }))) },
      columns.length > 1 ? short(text) : names[n],
    );
  const line = ({ subject, complete, cells }, row) => {
    const name = format.subjectName(subject);
    const whole = `${name}: ${complete ? t("Nothing missing here") : t("Has gaps")}`;
    const cell = ({ state: is, figure }, n) => {
      const open = GAPPED.includes(is)
        ? () => showGaps(subject, columns[n])
        : figure && (() => location.assign(figureAddress({ regime: regime.name, ...figure })));
      const label = `${name} · ${names[n]}: ${stateName(is)}`;
      return h("td", { class: ["cell", is], ...stop(row + 1, n + 1, label, open) }, SIGNS[is]);
    };
    return h(
      "tr",
      h(
        "th",
        {
          scope: "row",
          class: !complete && "gapped",
          ...stop(row + 1, 0, whole, !complete && (() => showGaps(subject, null))),
        },
        name,
      ),
      cells.map(cell),
    );
  };
  return h(
    "div",
    { class: "scroller" },
    h(
      "table",
      {
        role: "grid",
        "aria-label": t("Coverage"),
        "aria-readonly": "true",
        onkeydown: move,
        onfocusin: (event) => rove(state, event),
      },
      h(
        "thead",
        h("tr", h("th", { scope: "col", ...stop(0, 0) }, t("Subject")), columns.map(heading)),
      ),
      h("tbody", rows.map(line)),
    ),
  );
}

function short(text) {
  const [, year, month, day, hour] = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d))?)?)?/.exec(text);
  if (day) return String(Number(hour ?? day));
  if (!month) return year;
  return new Date(year, month - 1).toLocaleString(locale(), { month: "short" });
}

function rove(state, { target, currentTarget: table }) {
  if (!target.matches("td, th")) return;
  for (const each of table.querySelectorAll('[tabindex="0"]')) each.tabIndex = -1;
  target.tabIndex = 0;
  state.at = [target.parentNode.rowIndex, target.cellIndex];
}

function move(event) {
  const { target, currentTarget: table, key } = event;
  if (event.altKey || event.metaKey) return;
  const [row, column] = [target.parentNode.rowIndex, target.cellIndex];
  const to = {
    ArrowUp: [row - 1, column],
    ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1],
    ArrowRight: [row, column + 1],
    Home: [row, 0],
    End: [row, target.parentNode.cells.length - 1],
    PageUp: [0, column],
    PageDown: [table.rows.length - 1, column],
  }[key];
  if (!to && key !== "Enter" && key !== " ") return;
  event.preventDefault();
  if (to) table.rows[to[0]]?.cells[to[1]]?.focus();
  else target.click();
}
