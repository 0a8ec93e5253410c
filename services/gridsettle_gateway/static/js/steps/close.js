// Step 4: the checklist, and the order that issues a statement or a re-settlement.

import { newId, post } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { live } from "../live.js";
import { button } from "../parts/actions.js";
import { input } from "../parts/controls.js";
import { askDialog, openDialog } from "../parts/dialog.js";
import { card, empty, said } from "../parts/notices.js";
import { mainFigures } from "../period/standing.js";
import { address, choose, periodAddress } from "../route.js";
import { statementCards, statementName } from "./statements.js";

const EXAMPLES = 3;
const LONGEST_REASON = 200;

export async function closeStep(context) {
  const { regime, stage, checklist, state } = context;
  if (stage === "within") {
    const { outer } = checklist.refusal_code.arguments;
    const href = periodAddress(regime.name, outer, "close");
    const text = t("It is settled with {outer}.", { outer: format.period(outer) });
    return card({ title: t("Statement") }, empty(text, h("a", { href }, format.period(outer))));
  }
  const order = (state.order ??= { reason: "" });
  const issued = stage === "closed" && order.answer;
  return [
    issued &&
      h(
        "p",
        { id: "issued", class: "callout good", tabindex: -1, "data-landing": true },
        t("Issued: {statement}. Download it below.", { statement: statementName(issued.number) }),
      ),
    (stage !== "closed" || checklist.obstacles.length > 0) && checklistCard(context, order),
    await statementCards(context),
  ];
}

function checklistCard(context, order) {
  const { stage, checklist, mayWrite } = context;
  const title = stage === "adjusted" ? t("Re-settlement") : t("Checklist");
  const about = stage === "adjusted" && t("A re-settlement states only what has changed.");
  return card(
    { id: "checklist", title, about },
    h("ul", { class: "checklist" }, checks(context).map(checkItem)),
    mayWrite && checklist.lines > 0 && closing(context, order),
  );
}

/** With no results, a check that finds nothing has proved nothing, and is left out. */
function checks({ regime, stage, checklist, statements, link }) {
  const fill = (type) => [link("gaps", { type }), t("Fill the gaps")];
  const alerts = [address(["regimes", regime.name, "alerts"]), t("See the alerts")];
  const all = [
    ["unsettled", t("All that was sent is settled"), t("Data is still being settled"), alerts],
    ["fault", t("No rule is failing"), t("A rule is failing"), alerts],
    ["waiting", t("All the data counts"), t("Some data does not count yet"), fill("waiting")],
    ["main_result", t("No result is missing"), t("Some results are missing"), fill("main_result")],
    ["provisional", t("Every figure is complete"), t("Some figures are provisional"), fill()],
  ].map(([type, good, bad, remedy]) => {
    const found = checklist.obstacles.filter((each) => each.type === type);
    const passes = !found.length;
    // The library's words for this one send its reader to the command line.
    return { passes, text: passes ? good : bad, found: type === "unsettled" ? [] : found, remedy };
  });
  if (checklist.lines || statements.length) return all;
  const remedy = [link("data"), t("Bring data")];
  const nothing = { passes: false, text: t("There are no results to state"), found: [], remedy };
  return [nothing, ...all.filter(({ passes }) => !passes && stage !== "empty")];
}

const checkItem = ({ passes, text, found, remedy: [href, remedy] }) =>
  h(
    "li",
    { class: passes ? "good" : "warning" },
    h("i", { "aria-hidden": "true" }, passes ? "✓" : "!"),
    h("div", h(passes ? "span" : "strong", text), examples(found)),
    !passes && h("a", { href }, remedy),
  );

function examples(obstacles) {
  const rest = obstacles.length - EXAMPLES;
  return (
    obstacles.length > 0 &&
    h(
      "ul",
      { class: "examples" },
      obstacles.slice(0, EXAMPLES).map((each) => h("li", said(each.summary, each.summary_code))),
      rest > 0 && h("li", t("and {count} more", { count: format.count(rest) })),
    )
  );
}

function closing(context, order) {
  const { regime, period, checklist, statements } = context;
  // An order waits for every earlier event, so unsettled ones need no forcing.
  const overridden = checklist.obstacles.filter(({ type }) => type !== "unsettled");
  const force = overridden.length > 0;
  const stopped = !live.status[regime.name]?.writer;
  const usual = statements.length ? t("Issue the re-settlement") : t("Close and issue");
  const confirm = force ? t("Force the closing") : usual;
  const statement = statementName(statements.length + 1);
  const title = t("{period}: issue {statement}?", { period: format.period(period), statement });
  const reason = input(t("Reason for forcing, which the statement records"), order, "reason", {
    required: true,
    pattern: ".*\\S.*",
    maxlength: LONGEST_REASON,
  });
  return h(
    "div",
    { id: "closing", class: "closing" },
    button(`${confirm}…`, () => openDialog(order), { primary: !force, disabled: stopped }),
    stopped &&
      h("p", { class: "quiet" }, t("Closing needs this regime's service, which is stopped.")),
    askDialog(
      order,
      { id: "ask-close", title, confirm, work: () => close(context, order, force) },
      h(
        "p",
        t("Lines in it: {count}.", { count: format.count(checklist.lines) }),
        " ",
        t("A statement never changes. What moves later becomes an adjustment."),
      ),
      statements.length > 0 &&
        h("p", t("It states the differences that bring the period to these figures:")),
      mainFigures(context, { linked: false }),
      overridden.length < checklist.obstacles.length &&
        h(
          "p",
          { class: "callout info" },
          t("Data is still being settled, so the figures may change."),
        ),
      force && [
        h(
          "div",
          { class: "callout warning" },
          h("strong", t("The period is not ready. The statement will say so, and list:")),
          examples(overridden),
        ),
        h("div", { id: "reason" }, reason),
      ],
    ),
  );
}

/** The id is kept until an answer comes, so a retry is the same order. A refusal spends it. */
async function close({ regime, period, refresh }, order, force) {
  order.id ??= newId();
  const source = force ? order.reason : null;
  try {
    const statement = await post("close", {
      regime: regime.name,
      period,
      id: order.id,
      force,
      source,
    });
    Object.assign(order, { id: null, reason: "" });
    if (location.hash.includes("statement=")) choose({ statement: null });
    return statement;
  } catch (error) {
    if (!error.outage) order.id = null;
    throw error;
  } finally {
    refresh();
  }
}
