// A regime's page for one period: where it stands, and the steps from files to a statement.

import { forget, get, token } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { poll } from "../live.js";
import { badge, refusal } from "../parts/notices.js";
import { readOnlyNotice } from "../parts/token-form.js";
import { periodPicker, usualPeriod } from "../period/picker.js";
import { loadStanding, mainFigures, verdict } from "../period/standing.js";
import { periodAddress, redraw, route } from "../route.js";
import { steps } from "../steps/index.js";

const states = new Map();

export async function periodTab(regime, { step: wanted, ...asked }, [period, name]) {
  const from = location.hash;
  const known = await get("periods", { regime: regime.name });
  if (!period) return forward(from, regime.name, usualPeriod(known), wanted, asked);
  const head = (...content) =>
    h(
      "section",
      { id: "standing", class: "card standing" },
      h("header", h("h2", format.period(period)), periodPicker(regime.name, known, name)),
      content,
    );
  let standing;
  try {
    standing = await loadStanding(regime, period, known);
  } catch (error) {
    return head(await refusal(error));
  }
  const step = steps().find((each) => each.name === name);
  if (!step) return forward(from, regime.name, period, dueStep(standing), asked);

  const context = contextOf(regime, period, name, asked, standing);
  const [tone, word, sentence] = verdict(standing);
  return [
    head(
      h("p", { class: "verdict", role: "status" }, badge(tone, word), " ", sentence),
      mainFigures(context),
      standing.stage === "empty" && elsewhere(regime.name, known, period, name),
    ),
    h(
      "nav",
      { id: "steps", "aria-label": t("Steps to a statement") },
      h("ol", steps().map(stepLink(context, name))),
    ),
    !token.mayWrite && readOnlyNotice(),
    h(
      "div",
      { id: "step", class: ["stack", `step-${name}`] },
      await step.draw(context).catch(refusal),
    ),
  ];
}

/** Files go to the periods that their rows name, which need not be the one that is open. */
function elsewhere(regime, known, period, step) {
  const latest = usualPeriod(known);
  if (latest === period || !known.periods.includes(latest)) return null;
  const text = t("Go to {period}, which has results", { period: format.period(latest) });
  return h("p", h("a", { href: periodAddress(regime, latest, step) }, text));
}

/** What every step is given. */
function contextOf(regime, period, step, asked, standing) {
  // Dropped files belong to no period, so they stay when another is chosen.
  const key = [regime.name, step === "data" ? "" : period, step].join("/");
  if (!states.has(key)) states.set(key, {});
  return {
    regime,
    period,
    /** The step's choices in the address. */
    asked,
    /** The step's own for this period, kept across drawings: what is typed, what was answered. */
    state: states.get(key),
    ...standing,
    mayWrite: token.mayWrite,
    /** After a write: read everything again. */
    refresh() {
      forget(regime.name);
      redraw();
      poll();
    },
    link: (to, parameters) => periodAddress(regime.name, period, to, parameters),
  };
}

const stepLink = (context, current) => (step) =>
  h(
    "li",
    h(
      "a",
      { href: context.link(step.name), "aria-current": step.name === current && "step" },
      h("strong", step.title),
      h("small", step.about),
    ),
  );

const dueStep = ({ stage, gaps }) =>
  stage === "empty" ? "data" : stage === "open" && gaps.count ? "gaps" : "close";

/** Unless the user has gone elsewhere meanwhile. */
function forward(from, ...place) {
  if (location.hash === from && route().path[1] === place[0])
    location.replace(periodAddress(...place));
  return null;
}

/** The address …/statements leads to the period of the statement that it names, or of the latest. */
export async function statementsTab({ name: regime }, { statement: id, ...asked }) {
  const from = location.hash;
  const { statements } = await get("statements", { regime });
  const found = statements.find((each) => each.id === id) ?? statements.at(-1);
  return forward(from, regime, found?.period, "close", { ...asked, statement: found?.number });
}
