// The law's words in the chosen language: articles, citations, and the lines of an explanation.
// The catalogues have them by their English text, and what a user wrote is left as it is.

import { kindTitle } from "../catalogue.js";
import * as format from "../format.js";
import { label, language, t } from "../language.js";

const BETWEEN_NAMES = /( [−+×÷^<>≤≥=≠] |[()|]|, )/;

/** What explanations say of their own. */
const ownWords = () =>
  new Map([
    ["because", t("because")],
    ["amount", t("amount")],
    ["term", t("term")],
    ["nothing", t("nothing")],
    ["nothing applies", t("nothing applies")],
    ["private", t("private")],
    ["personal, so it is not shown", t("personal, so it is not shown")],
    ["not known, and nothing waits for it", t("not known, and nothing waits for it")],
    ["compared with others of the same name", t("compared with others of the same name")],
    ["is used as a whole number", t("is used as a whole number")],
  ]);

/** An article, what it says, or a citation. */
export const cited = (english, regime) => ownWords().get(english) ?? label(english, regime);

/** A line's label or its formula. The names of fields and parameters stay, as in the files. */
export function worded(english, regime) {
  if (language === "en") return english;
  const parts = english.split(BETWEEN_NAMES);
  return parts.map((part) => name(part, regime)).join("");
}

function name(english, regime) {
  const inner = (text) => name(text, regime);
  const count = (text) => format.decimal(text.replaceAll(",", ""));
  const forms = [
    [/^rounded (.+)/, (of) => t("rounded {name}", { name: inner(of) })],
    [/^less (.+)/, (of) => t("less {name}", { name: inner(of) })],
    [/^Σ (\S+) of (nothing|\d.*)/, (of, members) => `Σ ${inner(of)} · ${inner(members)}`],
    [/^Σ (.+)/, (of) => `Σ ${inner(of)}`],
    [/^sum of ([\d,]+) terms$/, (n) => t("sum of {count} terms", { count: count(n) })],
    [/^([\d,]+) amounts?$/, (n) => t("amounts: {count}", { count: count(n) })],
    [/^([\d,]+) (\S+) results?$/, (n, kind) => `${kindTitle({ regime, kind })}: ${count(n)}`],
    [
      /^([\d,]+) (\S+) facts?$/,
      (n, type) => t("facts of type {type}: {count}", { type, count: count(n) }),
    ],
  ];
  const whole = cited(english, regime);
  const [form, write] = forms.find(([each]) => each.test(english)) ?? [];
  return whole === english && form ? write(...form.exec(english).slice(1)) : whole;
}
