// Step 4: the checklist, and the order that issues a statement or a re-settlement.

import { json, newId, post } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { live } from "../live.js";
import { actionButton } from "../parts/actions.js";
import { input } from "../parts/controls.js";
import { askDialog, openDialog } from "../parts/dialog.js";
import { summaryView } from "../parts/gaps.js";
import { card, empty } from "../parts/notices.js";
import { address, choose, periodAddress } from "../route.js";
import { linesTable, statementCards, statementName } from "./statements.js";

const EXAMPLES = 3;
const LINES_SHOWN = 5;
const LONGEST_REASON = 200;

export async function closeStep(context) {
  const { regime, stage, checklist, state } = context;
  if (stage === "within") {
    const { outer } = checklist.refusal_code.arguments;
    const href = periodAddress(regime.name, outer, "close");
    const text = t("It is settled with {outer}.", { outer: format.period(outer) });
    return card({ title: t("Statement") }, empty(text, h("a", { href }, format.period(outer))));
  }
  const order = (state.order ??= { reason: "", reading: {} });
  if (!checklist.lines) order.open = false;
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
    h("ul", { class: "checklist" }, checks(context).map(checkItem(context.regime))),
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
    return { passes, text: passes ? good : bad, found: type === "unsettled" ? [] : found, remedy };
  });
  if (checklist.lines || statements.length) return all;
  const remedy = [link("data"), t("Bring data")];
  const nothing = { passes: false, text: t("There are no results to state"), found: [], remedy };
  return [nothing, ...all.filter(({ passes }) => !passes && stage !== "empty")];
}

const checkItem = (regime) => ({ passes, text, found, remedy: [href, remedy] }) =>
  h(
    "li",
    { class: passes ? "good" : "warning" },
    h("i", { "aria-hidden": "true" }, passes ? "✓" : "!"),
    h("div", h(passes ? "span" : "strong", text), examples(regime, found)),
    !passes && h("a", { href }, remedy),
  );

function examples(regime, obstacles) {
  const rest = obstacles.length - EXAMPLES;
  return (
    obstacles.length > 0 &&
    h(
      "ul",
      { class: "examples" },
      obstacles.slice(0, EXAMPLES).map((each) => h("li", summaryView(regime.name, each))),
      rest > 0 && h("li", t("and {count} more", { count: format.count(rest) })),
    )
  );
}

// An order waits for every earlier event, so unsettled ones need no forcing.
const overriddenBy = ({ obstacles }) => obstacles.filter(({ type }) => type !== "unsettled");

function confirmLabel(checklist, number) {
  if (overriddenBy(checklist).length) return t("Force the closing");
  return number > 1 ? t("Issue the re-settlement") : t("Close and issue");
}

function closing(context, order) {
  const { regime, checklist, statements } = context;
  const stopped = !live.status[regime.name]?.writer;
  const label = `${confirmLabel(checklist, statements.length + 1)}…`;
  return h(
    "div",
    { id: "closing", class: "closing" },
    order.next && questionDialog(context, order),
    h(
      "div",
      { id: "closing/start", class: "closing" },
      actionButton(order.reading, label, () => ask(context, order), {
        primary: !overriddenBy(checklist).length,
        disabled: stopped,
      }),
    ),
    stopped &&
      h("p", { class: "quiet" }, t("Closing needs this regime's service, which is stopped.")),
  );
}

/** What the dialog shows does not follow the news. It has one order, so a retry is that order. */
async function ask({ regime, period, refresh }, order) {
  const next = await json("statements/next", { regime: regime.name, period });
  Object.assign(order, { next, id: newId(), open: false });
  if (next.lines.length) openDialog(order);
  else refresh();
}

function questionDialog(context, order) {
  const { regime, period } = context;
  const { checklist, number, lines } = order.next;
  const overridden = overriddenBy(checklist);
  const force = overridden.length > 0;
  const statement = statementName(number);
  const title = t("{period}: issue {statement}?", { period: format.period(period), statement });
  const reason = input(t("Reason for forcing, which the statement records"), order, "reason", {
    required: true,
    pattern: ".*\\S.*",
    maxlength: LONGEST_REASON,
  });
  const shown = h(
    "div",
    { id: "to-issue", class: "stack", tabindex: -1, autofocus: true, "data-landing": order.open },
    h(
      "p",
      t("Lines in it: {count}.", { count: format.count(lines.length) }),
      " ",
      number > 1 && [t("A re-settlement states only what has changed."), " "],
      t("A statement never changes. What moves later becomes an adjustment."),
    ),
    order.open &&
      linesTable(`next/${order.id}`, order.next, {
        valueTitle: t("To be issued"),
        linked: false,
        perPage: LINES_SHOWN,
      }),
  );
  const confirm = confirmLabel(checklist, number);
  const moved = order.error?.coded?.code === "period-moved";
  return askDialog(
    order,
    { id: "ask-close", title, confirm, shown, work: () => close(context, order, force) },
    overridden.length < checklist.obstacles.length &&
      h(
        "p",
        { class: "callout info" },
        t("Data is still being settled. If it changes these figures, nothing is issued."),
      ),
    force && [
      h(
        "div",
        { class: "callout warning" },
        h("strong", t("The period is not ready. The statement will say so, and list:")),
        examples(regime, overridden),
      ),
      h("div", { id: "reason" }, reason),
    ],
    moved &&
      h(
        "div",
        { id: "moved" },
        actionButton(order.reading, t("Show the new figures"), () => ask(context, order)),
      ),
  );
}

async function close({ regime, period, refresh }, order, force) {
  const statement = await post("close", {
    regime: regime.name,
    period,
    id: order.id,
    digest: order.next.digest,
    force,
    source: force ? order.reason : null,
  }).finally(refresh);
  order.reason = "";
  if (location.hash.includes("statement=")) choose({ statement: null });
  return statement;
}
