// A figure's revisions, each with its deltas and the events that caused it.

import { get } from "../api.js";
import { unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { delta, provisionalMark, remarks, status } from "../parts/figures.js";
import { redraw } from "../route.js";
import { origin } from "./origin.js";

const EVENTS_AT_FIRST = 3;

let state = {};

export async function history(asked, name) {
  const key = JSON.stringify(asked);
  if (state.key !== key) state = { key, pages: 1, opened: new Set() };
  const pages = [await get("history", asked)];
  while (pages.length < state.pages && pages.at(-1).next)
    pages.push(await get("history", { ...asked, start: pages.at(-1).next }));
  const { next, not_kept: notKept } = pages.at(-1);
  return [
    h(
      "ol",
      { class: "revisions" },
      pages.flatMap((page) => page.revisions).map((each) => revision(each, name)),
    ),
    next && button(t("Earlier revisions"), () => (state.pages += 1)),
    notKept > 0 &&
      h(
        "p",
        { class: "callout" },
        t("Earlier revisions that are no longer kept: {count}", { count: format.count(notKept) }),
      ),
  ];
}

function button(text, change) {
  const onclick = () => {
    change();
    redraw();
  };
  return h("button", { class: "button", onclick }, text);
}

function revision(entry, name) {
  const first = entry.revision === 1;
  const others = first ? [] : Object.keys(entry.delta).filter((each) => each !== name);
  const events = state.opened.has(entry.id) ? entry.events : entry.events.slice(-EVENTS_AT_FIRST);
  return h(
    "li",
    h(
      "div",
      { class: "node" },
      h(
        "span",
        { class: "label" },
        h("strong", t("Revision {number}", { number: entry.revision })),
        " ",
        status(entry),
        h("small", format.moment(entry.published)),
      ),
      h(
        "span",
        { class: "amount", ...(entry.values[name] != null && provisionalMark(entry)) },
        format.withUnit(entry.values[name], unitOf(entry, name)),
        !first && h("small", delta(entry, name)),
      ),
    ),
    remarks(entry),
    h(
      "dl",
      { class: "pairs" },
      others.map((each) =>
        h(
          "div",
          h("dt", valueLabel(entry, each)),
          h("dd", delta(entry, each), h("small", " ", unitOf(entry, each))),
        ),
      ),
    ),
    h(
      "p",
      { class: "eyebrow" },
      entry.upgrade
        ? t("Caused by the upgrade to edition {edition} of the rules", { edition: entry.upgrade })
        : t("Events that caused it: {count}", { count: format.count(entry.event_count) }),
    ),
    events.map((event) => h("div", { class: "working cause" }, origin(event))),
    events.length < entry.events.length &&
      button(t("Show the latest {count}", { count: entry.events.length }), () =>
        state.opened.add(entry.id),
      ),
  );
}
