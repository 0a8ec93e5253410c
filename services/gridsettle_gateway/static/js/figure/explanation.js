// A figure's explanation: a tree that opens, line by line, down to facts and parameters.

import { get } from "../api.js";
import { valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { label, messages, t } from "../language.js";
import { identity } from "../parts/figures.js";
import { badge, empty, english } from "../parts/notices.js";
import * as wording from "../parts/wording.js";
import { figureAddress, redraw } from "../route.js";
import { origin, place } from "./origin.js";

const OPEN_DEPTH = 2;
const CHILDREN_AT_ONCE = 50;

let state = {};

/** The regime's own words, which its catalogue has by their English text. */
function worded(text, regime, lookUp = wording.cited) {
  const found = lookUp(text, regime);
  return found === text ? english(text) : found;
}

export async function explanation(asked, value) {
  const key = JSON.stringify([asked, value]);
  if (state.key !== key) state = { key, toggled: new Map(), unfolded: [], shown: new Map() };
  const answer = await get("explain", { ...asked, value, open: state.unfolded });
  if (!answer.values.length)
    return empty(t("This result was withdrawn: the facts behind it are gone."));
  const { regime } = asked;
  const roots = answer.values.map((node) => ({
    ...node,
    title: node.type === "value" ? valueLabel(asked, value) : null,
  }));
  const whole = { regime, roots: [...roots, ...answer.read] };
  return [
    answer.discrepancies.map((text) => h("p", { class: "callout critical" }, english(text))),
    h(
      "p",
      { class: "law" },
      h("strong", worded(answer.regulation, regime), ", ", label(answer.article, regime), ":"),
      " ",
      worded(answer.text, regime),
    ),
    tree(whole, "values", roots, 0),
    answer.read.length > 0 && [
      h("h3", t("What else the rule read")),
      tree(whole, "read", answer.read, OPEN_DEPTH),
    ],
  ];
}

function tree(whole, path, nodes, depth) {
  const shown = state.shown.get(path) ?? CHILDREN_AT_ONCE;
  const more = () => {
    state.shown.set(path, shown + CHILDREN_AT_ONCE);
    redraw();
  };
  return h(
    "ul",
    { class: "tree" },
    nodes.slice(0, shown).map((node) => branch(whole, node, depth)),
    nodes.length > shown &&
      h(
        "li",
        h(
          "button",
          { class: "button", onclick: more },
          t("and {count} more", { count: format.count(nodes.length - shown) }),
        ),
      ),
  );
}

function branch(whole, node, depth) {
  // A repeat shows what it stands for, so that nobody has to go and find it.
  const shown = (node.same_as && find(whole.roots, node.same_as)) || node;
  const { children = [], folded = 0 } = shown;
  const open = state.toggled.get(node.path) ?? (depth < OPEN_DEPTH && !folded && shown === node);
  const toggle = () => {
    state.toggled.set(node.path, !open);
    if (folded && !state.unfolded.includes(shown.path)) state.unfolded.push(shown.path);
    redraw();
  };
  const line = [
    h(
      "span",
      { class: "label" },
      node.title ?? worded(node.label, whole.regime, wording.worded),
      kind(shown, whole.regime),
    ),
    h("span", { class: "amount" }, amount(shown, whole.regime)),
  ];
  const opens = children.length > 0 || folded > 0;
  return h(
    "li",
    opens
      ? h("button", { class: "node", "aria-expanded": String(open), onclick: toggle }, line)
      : h("div", { class: "node" }, line),
    h("div", { class: "working" }, working(whole.regime, shown)),
    opens && open && tree(whole, node.path, children, depth + 1),
  );
}

function find(nodes, path) {
  for (const node of nodes) {
    const found = node.path === path ? node : find(node.children ?? [], path);
    if (found) return found;
  }
  return null;
}

function kind({ type, article }, regime) {
  const inputs = { fact: t("Fact"), parameter: t("Parameter") };
  return [
    inputs[type] && [" ", badge("plain", inputs[type])],
    article && [" ", badge("info", label(article, regime))],
  ];
}

function amount({ value, unit, awaits }, regime) {
  if (value != null) return [digits(value), unit && h("small", " ", label(unit, regime))];
  return awaits?.length > 0 && h("span", { class: "figure absent" }, t("missing"));
}

/** A quotient has hundreds of places. They are cut, never rounded, and the title has them all. */
function digits(text) {
  const cut = text.replace(/(\.\d{14})\d+$/, "$1");
  return cut === text
    ? format.decimal(text)
    : h("span", { title: text }, `${format.decimal(cut)}…`);
}

const bare = (text) => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);

function working(regime, node) {
  const { value, text, formula, operands, unrounded, awaits, fact, parameter, result } = node;
  const awaited = messages(awaits ?? [], node.awaits_codes);
  const span =
    parameter &&
    `${format.period(parameter.valid_from)} – ${parameter.valid_to ? format.period(parameter.valid_to) : ""}`;
  return [
    text && h("p", worded(text, regime)),
    formula && h("p", h("code", wording.worded(format.inFormula(formula), regime))),
    operands &&
      operands !== formula &&
      !/^-?[\d,.]+$/.test(operands) &&
      h("p", h("code", `= ${wording.worded(format.inFormula(operands), regime)}`)),
    unrounded &&
      bare(unrounded) !== bare(value ?? "") &&
      h("p", t("Before rounding"), ": ", digits(unrounded)),
    awaited.length > 0 && h("p", { class: "missing" }, t("Missing"), ": ", awaited.join("; ")),
    fact && origin(fact),
    parameter &&
      h(
        "p",
        [
          label(parameter.citation, regime),
          parameter.subject,
          span,
          parameter.event && t("Set by an event"),
        ]
          .filter(Boolean)
          .join(" · "),
      ),
    place(parameter?.origin),
    result &&
      h(
        "p",
        h("a", { href: figureAddress({ regime, ...result }) }, t("Open this result")),
        ` · ${identity({ regime, ...result })}`,
      ),
  ];
}
