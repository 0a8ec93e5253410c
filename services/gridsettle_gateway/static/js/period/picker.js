// Choosing a period: one that has results, a recent one, or any that is typed.

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { button } from "../parts/actions.js";
import { input } from "../parts/controls.js";
import { closeDialog, dialog, openDialog } from "../parts/dialog.js";
import { periodAddress } from "../route.js";

const LISTED = 24;
const RECENT = 3;
const state = { typed: "" };

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);

function monthsAgo(months) {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth() - months)).toISOString().slice(0, 7);
}

function bimestersAgo(bimesters) {
  const [year, month] = monthsAgo(2 * bimesters).split("-");
  return `${year}-B${Math.ceil(month / 2)}`;
}

const yearsAgo = (years) => String(new Date().getFullYear() - years);

/** By the gateway's name for each type. No date tells which span of years a regime uses. */
const types = () => ({
  month: { title: t("Months"), spelling: /^\d{4}-\d\d$/, example: "2023-09", ago: monthsAgo },
  year: { title: t("Years"), spelling: /^\d{4}$/, example: "2023", ago: yearsAgo },
  years: { title: t("Spans of years"), spelling: /^\d{4}-\d{4}$/, example: "2022-2026" },
  bimester: { title: t("Bimesters"), spelling: /-B\d$/, example: "2023-B5", ago: bimestersAgo },
  day: { title: t("Days"), spelling: /^\d{4}-\d\d-\d\d$/, example: "2023-09-01", ago: daysAgo },
});

/** The latest with results, of the usual type if there is one; or else the last that has ended. */
export function usualPeriod(known) {
  const offered = known.types.map((name) => types()[name]);
  const latest = offered.map(({ spelling }) =>
    known.periods.findLast((each) => spelling.test(each)),
  );
  return latest.find(Boolean) ?? offered.find(({ ago }) => ago).ago(1);
}

/** `known` is the answer of /periods. */
export function periodPicker(regime, known, step) {
  const offered = known.types.map((name) => types()[name]);
  const withResults = new Set(known.periods.flatMap((each) => [each, each.slice(0, 4)]));
  const onsubmit = (event) => {
    event.preventDefault();
    location.assign(periodAddress(regime, state.typed.trim().toUpperCase(), step));
    closeDialog(state);
  };
  const link = (period) =>
    h(
      "a",
      {
        class: "button",
        href: periodAddress(regime, period, step),
        onclick: () => closeDialog(state),
      },
      format.period(period),
      period in known.closed
        ? h("small", t("Closed"))
        : h("small", withResults.has(period) ? t("Has results") : t("No data")),
    );
  const group = ({ title, spelling, ago }) => {
    const recent = ago ? Array.from({ length: RECENT }, (_, n) => ago(n)) : [];
    const periods = [...new Set([...withResults, ...recent])].filter((each) => spelling.test(each));
    const links = periods.sort().reverse().slice(0, LISTED).map(link);
    return links.length > 0 && h("div", h("h3", title), h("div", { class: "periods" }, links));
  };
  const label = t("Type any period, such as {examples}", {
    examples: offered.map(({ example }) => example).join(", "),
  });
  return [
    button(t("Change period"), () => openDialog(Object.assign(state, { typed: "" }))),
    dialog(
      state,
      { id: "picker", title: t("Choose a period") },
      h(
        "form",
        { class: "tools", onsubmit },
        input(label, state, "typed", {
          required: true,
          pattern: " *[0-9]{4}(-[0-9A-Za-z]{1,4}){0,2} *",
        }),
        h("button", { class: "button primary" }, t("Open the period")),
      ),
      offered.map(group),
      h(
        "div",
        { class: "buttons" },
        button(t("Cancel"), () => closeDialog(state)),
      ),
    ),
  ];
}

addEventListener("hashchange", () => (state.open = false));
