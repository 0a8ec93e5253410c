// Step 1: dropping in files, and seeing what was taken and refused.

import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { select } from "../parts/controls.js";
import { fileDrop } from "../parts/file-drop.js";
import { card } from "../parts/notices.js";
import { outcome, remarks, send, tally, trial } from "../parts/outcomes.js";
import { redraw } from "../route.js";

const USUAL = {
  action: "publish",
  type: "",
  decimal: "",
  date_order: "",
  hours: "",
  on_conflict: "",
};

export async function dataStep(context) {
  const { state, mayWrite } = context;
  const chosen = (state.chosen ??= { ...USUAL });
  const action = mayWrite ? chosen.action : "what-if";
  const { sent } = state;
  return [
    card(
      {
        title: t("Upload"),
        about: t(
          "Good rows are taken, and each of the others is named with its cause. Sending a file twice is harmless.",
        ),
      },
      h("div", { class: "fields reading" }, controls(context, chosen, action)),
      fileDrop((files) => upload(state, files, action, chosen)),
    ),
    sent &&
      card(
        { title: sent.files.map(({ name }) => name).join(", ") },
        outcome(sent, (answer) => report(context, answer)),
      ),
  ];
}

function upload(state, files, action, { action: _, ...options }) {
  if (state.sent?.busy) return;
  const form = new FormData();
  for (const file of files) form.append("file", file);
  const sent = (state.sent = { files, action, options });
  if (action === "what-if") send(sent, "what-if", { ...options, summary: true }, form);
  else send(sent, "events", { ...options, check: action === "check" }, form);
}

function controls({ regime, mayWrite }, chosen, action) {
  const control = (name, label, options) =>
    select(label, options, { ...chosen, action }[name], (value) => {
      chosen[name] = value;
      redraw();
    });
  const auto = ["", t("From the file")];
  return [
    control("action", t("Action"), [
      ...(mayWrite
        ? [
            ["publish", t("Publish")],
            ["check", t("Only check")],
          ]
        : []),
      ["what-if", t("What-if")],
    ]),
    control("type", t("Type of event"), [auto, ...regime.event_types.map((type) => [type, type])]),
    control("decimal", t("Decimal mark"), [auto, ["point", "1234.5"], ["comma", "1234,5"]]),
    control("date_order", t("Dates"), [
      auto,
      ["dmy", "31/12/2023"],
      ["mdy", "12/31/2023"],
      ["ymd", "2023/12/31"],
    ]),
    control("hours", t("An hour's label is"), [
      auto,
      ["start", t("Its start")],
      ["end", t("Its end")],
    ]),
    control("on_conflict", t("Conflicting rows"), [
      ["", t("Refuse them")],
      ["first", t("Take the first")],
      ["last", t("Take the last")],
    ]),
  ];
}

function report({ state, mayWrite }, answer) {
  const { files, action, options } = state.sent;
  const publish =
    mayWrite &&
    h(
      "div",
      { class: "buttons" },
      h(
        "button",
        { class: "button primary", onclick: () => upload(state, files, "publish", options) },
        t("Publish"),
      ),
    );
  if (action === "what-if") return [trial("upload", answer), answer.changed > 0 && publish];
  const checked = action === "check";
  return [
    tally(
      [checked ? t("Would be taken") : t("Taken"), answer.taken, "good"],
      [t("Refused"), answer.refused.length, "critical"],
    ),
    h(
      "p",
      { class: "quiet" },
      checked && `${t("Nothing was stored.")} `,
      Object.entries(answer.types)
        .map(([type, events]) => `${type}: ${count(events)}`)
        .join(" · "),
    ),
    remarks("upload", answer),
    checked && answer.taken > 0 && publish,
  ];
}
