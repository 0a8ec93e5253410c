// Step 2: where the period's gaps lie, and the ways to fill them.

import { get, post } from "../api.js";
import { h } from "../dom.js";
import { language, t } from "../language.js";
import { actionFailure, button, downloadButton, perform } from "../parts/actions.js";
import { fileDrop } from "../parts/file-drop.js";
import { card, empty } from "../parts/notices.js";
import { remarks, tally } from "../parts/outcomes.js";
import { coverageCard } from "./gaps-coverage.js";
import { formDialog, openForm } from "./gaps-form.js";
import { confirmDialog, listCard } from "./gaps-list.js";

export async function gapsStep(context) {
  const { regime, stage, state, mayWrite, link } = context;
  state.forms = await get("forms", { regime: regime.name, language });
  const cards =
    stage === "empty" && !state.done
      ? card(
          { title: t("Gaps") },
          empty(t("No results yet."), h("a", { href: link("data") }, t("Bring data"))),
        )
      : await Promise.all([coverageCard(context), listCard(context, state.forms)]);
  return [
    h("div", { id: "picture", class: "side-by-side" }, cards),
    h("div", { id: "ways", class: "side-by-side" }, sheetCard(context), formCard(context)),
    mayWrite && [formDialog(context), confirmDialog(context)],
  ];
}

function sheetCard({ regime, period, gaps, stage, state: own, mayWrite, refresh, link }) {
  const state = (own.sheet ??= {});
  const fillable = stage !== "empty" && gaps.fillable > 0;
  if (!fillable && !state.name) return null;
  const take = ([file]) => {
    const body = new FormData();
    body.append("file", file);
    perform(state, () => {
      Object.assign(state, { name: file.name });
      own.done = null;
      return post("events", { wait: true }, body).finally(refresh);
    });
  };
  return card(
    {
      id: "sheet",
      title: t("Many at once"),
      about: t("Download the sheet, fill in its yellow cells, and drop it here to publish it."),
      tools:
        fillable &&
        downloadButton(t("Sheet to fill in"), "gaps/template", { regime: regime.name, period }),
    },
    mayWrite &&
      fileDrop(take, { label: t("Drop the filled sheet here"), hint: "Excel", multiple: false }),
    state.name && h("h3", state.name),
    state.busy && h("p", { role: "status" }, t("Working…")),
    actionFailure(state),
    state.answer && report(state.answer),
    state.answer?.refused.length > 0 &&
      h("p", h("a", { href: link("data") }, t("Any other file goes in under Bring data"))),
  );
}

function report(answer) {
  const { taken, refused, counts } = answer;
  const ignored = counts?.older ?? 0;
  return [
    tally(
      [t("Taken"), taken - ignored, "good"],
      [t("Refused"), Math.max(refused.length, counts?.refused ?? 0), "critical"],
      ...(ignored ? [[t("Ignored, as a higher version stands"), ignored, "warning"]] : []),
    ),
    !taken && !refused.length && h("p", t("No row was filled in, so nothing was published.")),
    remarks("sheet", {
      refused,
      notes: [...(answer.warnings ?? []), ...answer.notes],
      note_codes: [...(answer.warning_codes ?? []), ...(answer.note_codes ?? [])],
    }),
  ];
}

const formCard = (context) =>
  context.mayWrite &&
  card(
    {
      id: "one",
      title: t("One at a time"),
      about: t("Any fact, register entry or parameter, whether or not a gap asks for it."),
    },
    h(
      "div",
      { class: "buttons" },
      button(t("Enter or correct a fact…"), () => openForm(context)),
    ),
  );
