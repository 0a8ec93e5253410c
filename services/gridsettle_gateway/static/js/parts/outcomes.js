// Sending events, and showing what became of them.

import { post } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { message, t } from "../language.js";
import { poll } from "../live.js";
import { perform } from "./actions.js";
import { changeColumns } from "./figures.js";
import { empty, failure, said } from "./notices.js";
import { table } from "./table.js";
import { tokenForm } from "./token-form.js";

/** Posts, and keeps in `state` whether it is `busy`, then its `answer` or its `error`. */
export function send(state, path, parameters, body) {
  if (state.busy) return;
  state.again = () => send(state, path, parameters, body);
  perform(state, () => post(path, parameters, body)).then(poll);
}

export function outcome(state, view) {
  const { busy, error, answer } = state;
  if (busy) return empty(t("Working…"));
  if (!error) return answer && view(answer);
  if (error.outage) {
    const again = h("button", { class: "button", onclick: state.again }, t("Send again"));
    return h(
      "div",
      { class: "callout critical", role: "alert" },
      h("p", t("No answer came. It is safe to send this again: a repeat changes nothing.")),
      again,
    );
  }
  const needsToken = [401, 403].includes(error.status);
  return [failure(error), needsToken && tokenForm(t("Write token"), state.again)];
}

export function tally(...items) {
  const item = ([label, number, tone]) =>
    h("div", { class: number > 0 && tone }, h("dt", label), h("dd", count(number)));
  return h("div", { role: "status" }, h("dl", { class: "tally" }, items.map(item)));
}

export function remarks(id, { refused, notes, note_codes: codes }) {
  const columns = [
    { title: t("Where"), cell: (row) => h("code", row.where), text: (row) => row.where },
    {
      title: t("Why it was refused"),
      cell: (row) => said(row.reason, row.reason_code),
      text: (row) => message(row.reason, row.reason_code),
      class: "prose",
    },
  ];
  return [
    notes.length > 0 &&
      h(
        "ul",
        { class: "callout" },
        notes.map((note, n) => h("li", said(note, codes?.[n]))),
      ),
    refused.length > 0 && table(`${id}/refused`, { label: t("Refused"), columns, rows: refused }),
  ];
}

export function trial(id, answer) {
  const { results, changed, ignored, refused } = answer;
  const columns = changeColumns((row) => row, t("Would be"), { linked: false });
  return [
    tally(
      [t("Results that would change"), changed],
      [t("Events that change nothing"), ignored],
      [t("Refused"), refused.length, "critical"],
    ),
    h(
      "p",
      { class: "quiet" },
      t("Nothing was stored."),
      " ",
      changed > results.length &&
        t("Only the first {count} are listed.", { count: count(results.length) }),
    ),
    remarks(id, answer),
    results.length > 0 &&
      table(`${id}/changes`, { label: t("What-if"), columns, rows: results, perPage: 10 }),
  ];
}
