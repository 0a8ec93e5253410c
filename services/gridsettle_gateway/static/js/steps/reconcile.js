// Step 3: the operator's statement against the results.

import { get, json, post } from "../api.js";
import { kindTitle } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { actionFailure, button, perform } from "../parts/actions.js";
import { input, select } from "../parts/controls.js";
import { fileDrop } from "../parts/file-drop.js";
import { card, empty } from "../parts/notices.js";
import { redraw } from "../route.js";
import { columnChoices, columnOptions, hasColumn, takeColumns } from "./reconcile-columns.js";
import { outcome, wholeRefusals } from "./reconcile-outcome.js";

const SUBJECTS_SHOWN = 3;

export async function reconcileStep(context) {
  const { regime, period, state, stage, link } = context;
  const about = t("Compare the operator's figures with these. Nothing is stored or changed.");
  const frame = (...content) =>
    card({ id: "operator", title: t("The operator's statement"), about }, content);
  if (stage === "empty" && !context.closedWithin && !state.file)
    return frame(
      empty(
        t("There are no results to compare yet."),
        h("a", { href: link("data") }, t("Bring data")),
      ),
    );
  if (!state.kind) {
    const { name } = regime.kinds.find((each) => each.summary) ?? regime.kinds[0];
    Object.assign(state, { kind: name, tolerance: "0", decimal: "", sheet: "", columns: [] });
  }
  const ours = await sample(context);
  const take = ([file]) => {
    Object.assign(state, { file, sheet: "", columns: [], run: {} });
    compare(context);
  };
  const drop = fileDrop(take, {
    multiple: false,
    label: state.file
      ? t("Drop another statement, or choose it")
      : t("Drop the statement here, or choose it"),
    hint: state.file?.name ?? t("CSV or Excel: a row for each subject, a column for each amount"),
  });
  const { run } = state;
  // Figures from other choices than those on show would mislead.
  const current = run?.answer && run.choices === choices(context, ours) ? run.answer : null;
  if (current && !run.revealed) requestAnimationFrame(reveal);
  if (current) run.revealed = true;
  const kind = select(
    t("Its rows are"),
    regime.kinds.map(({ name }) => [name, kindTitle({ regime: regime.name, kind: name })]),
    state.kind,
    (name) => change(state, { kind: name }),
  );
  return [
    frame(
      h("div", { class: ["choice", state.file && "chosen"] }, drop),
      h(
        "div",
        { class: "tools" },
        !hasColumn(context, "kind") && [kind, subjectsHint(ours, period)],
      ),
      state.file && form(context, current),
    ),
    current && outcome(context, current, run.status, () => compare(context)),
  ];
}

/** The answer is drawn under the form, which may fill the window. */
function reveal() {
  document.getElementById("finding")?.focus({ preventScroll: true });
  document.getElementById("outcome")?.scrollIntoView();
}

function change(state, changes) {
  Object.assign(state, changes);
  redraw();
}

async function sample({ regime, period, state: { kind } }) {
  return get("results", { regime: regime.name, kind, period, limit: SUBJECTS_SHOWN });
}

function subjectsHint({ results, next }, period) {
  const subjects =
    [...new Set(results.map(({ subject }) => subject))].join(", ") + (next ? "…" : "");
  return h(
    "p",
    { class: "quiet hint" },
    results.length
      ? t("Subjects in the results: {subjects}", { subjects })
      : t("This period has no such results."),
    results.some((each) => each.period !== period) &&
      h("small", t("The file needs a column of periods, such as {period}.", results[0])),
  );
}

function form(context, current) {
  const { state } = context;
  const { run, file } = state;
  const marks = [
    ["", t("As the file shows")],
    ["comma", t("Comma: 1.234,56")],
    ["point", t("Point: 1,234.56")],
  ];
  const onsubmit = (event) => {
    event.preventDefault();
    if (tolerance(state) !== null) compare(context);
  };
  return h(
    "form",
    { id: "reading", onsubmit },
    h("div", { id: "unread" }, current && wholeRefusals(context, current)),
    columnChoices(context),
    h(
      "div",
      { id: "compare", class: "tools" },
      input(t("Tolerance, in each value's unit"), state, "tolerance", {
        inputmode: "decimal",
        "aria-invalid": String(tolerance(state) === null),
      }),
      select(t("Decimal mark"), marks, state.decimal, (decimal) => change(state, { decimal })),
      /\.(xls.?|ods)$/i.test(file.name) && input(t("Only this sheet (optional)"), state, "sheet"),
      button(t("Compare"), null, { type: "submit", primary: !current?.compared, busy: run.busy }),
      h("span", { class: "quiet", role: "status" }, run.busy && t("Comparing…")),
    ),
    tolerance(state) === null &&
      h(
        "p",
        { class: "callout critical", role: "alert" },
        t("Write the tolerance as a number, such as {example}.", { example: format.typed("0.01") }),
      ),
    // A browser will not send a file that was saved again since it was chosen.
    run.error?.status === 0
      ? h(
          "p",
          { class: "callout critical", role: "alert" },
          t("The file could not be sent. If you have saved it since, choose it again."),
        )
      : actionFailure(run),
  );
}

function tolerance(state) {
  const plain = format.untyped(state.tolerance.trim() || "0");
  return plain?.startsWith("-") ? null : plain;
}

function parameters(context, { results, next }) {
  const { regime, period, state } = context;
  const whole = !next && results.length > 0 && results.every(({ subject }) => subject === "all");
  const given = { regime: regime.name, kind: state.kind, period, subject: whole && "all" };
  return {
    set: Object.entries(given)
      .filter(([name, value]) => value && !hasColumn(context, name))
      .map((pair) => pair.join("=")),
    tolerance: tolerance(state) ?? state.tolerance,
    decimal: state.decimal,
    sheet: state.sheet,
    ...columnOptions(context),
  };
}

const choices = (context, ours) => JSON.stringify(parameters(context, ours));

function compare(context) {
  const { regime, state } = context;
  const { run, file } = state;
  return perform(run, async () => {
    const [ours, { status }] = await Promise.all([sample(context), json("status")]);
    run.status = status.find((each) => each.regime === regime.name);
    const body = new FormData();
    body.append("file", file);
    const asked = { ...state };
    const answer = await post("reconcile", parameters({ ...context, state: asked }, ours), body);
    const untouched = state.run === run && state.columns === asked.columns;
    asked.columns = takeColumns(answer.columns, asked.columns);
    if (untouched) state.columns = asked.columns;
    run.choices = choices({ ...context, state: asked }, ours);
    run.revealed = false;
    return answer;
  });
}
