// The files that were published, and undoing one.

import { get, post } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { actionFailure, button, perform } from "../parts/actions.js";
import { askDialog, closeDialog, dialog, openDialog } from "../parts/dialog.js";
import { badge, card, empty } from "../parts/notices.js";
import { redraw } from "../route.js";
import { countsText, previewView } from "./data-changes.js";

const PER_PAGE = 10;

export async function importsCard(context, words, afterUndo) {
  const list = (context.state.list ??= { search: "", cursors: [], undo: {} });
  const { imports, next } = await get("imports", {
    regime: context.regime.name,
    search: list.search.trim(),
    cursor: list.cursors.at(-1),
    limit: PER_PAGE,
  });
  const isLong = Boolean(next || list.cursors.length || list.search);
  const none = list.search ? t("Nothing matches.") : t("No file has been published yet.");
  return card(
    { id: "imports", title: t("Imports"), about: t("Of every period, the newest first.") },
    h("div", { class: "table-bar", hidden: !isLong }, bar(list, next)),
    imports.length
      ? h("ul", { class: "imports" }, imports.map(line(context, list)))
      : empty(none),
    undoDialog(list.undo, words, afterUndo),
  );
}

function bar(list, next) {
  const change = (changes) => {
    Object.assign(list, changes);
    redraw();
  };
  const turn = (sign, label, cursors, disabled) =>
    button(sign, () => change({ cursors }), { disabled, "aria-label": label });
  return [
    h("input", {
      type: "search",
      value: list.search,
      maxlength: 200,
      placeholder: t("Search"),
      "aria-label": t("Search"),
      oninput: ({ target }) => change({ search: target.value, cursors: [] }),
    }),
    h("span"),
    h(
      "div",
      { class: "buttons" },
      turn("‹", t("Previous page"), list.cursors.slice(0, -1), !list.cursors.length),
      turn("›", t("Next page"), [...list.cursors, next], !next),
    ),
  ];
}

const line =
  ({ mayWrite }, list) =>
  (it) => {
    const ask = () => {
      const undo = (list.undo = { of: it, trial: {} });
      openDialog(undo);
      perform(undo.trial, () => post(`imports/${it.number}/undo`, { preview: true }));
    };
    const marks = {
      pending: badge("info", t("Settling")),
      undoing: badge("warning", t("Partly undone")),
      undone: badge("plain", t("Undone")),
    };
    // It stays, so that the dialog has somewhere to give the focus back to.
    const undo = button(t("Undo…"), ask, {
      disabled: it.status === "undone",
      "aria-label": t("Undo import {number}", it),
    });
    return h(
      "li",
      { id: `import-${it.number}` },
      h(
        "div",
        h(
          "p",
          h("strong", `${it.number}. ${it.file} `),
          marks[it.status],
          it.cut_short && it.status === "settled" && badge("warning", t("Not all was sent")),
          it.repeats && badge("plain", t("Same file as import {number}", { number: it.repeats })),
        ),
        h("p", countsText(it.counts)),
        h("small", `${format.moment(it.time)} · ${it.sender.replace("gateway, for ", "")}`),
      ),
      mayWrite && undo,
    );
  };

function undoDialog(undo, words, afterUndo) {
  const { of: it, trial } = undo;
  const heading = { id: "undo", title: it && t("Undo import {number}, {file}?", it) };
  const preview = trial?.answer?.preview;
  if (!preview) {
    const cancel = button(t("Cancel"), () => closeDialog(undo));
    return dialog(
      undo,
      heading,
      h(
        "form",
        actionFailure(trial ?? {}) ?? h("p", { role: "status" }, t("Working…")),
        h("div", { id: "undo-buttons", class: "buttons" }, cancel),
      ),
    );
  }
  const work = async () => {
    await post(`imports/${it.number}/undo`, { wait: true });
    afterUndo(it.number);
  };
  const count = format.count(preview.undone?.restored ?? 0);
  return askDialog(
    undo,
    { ...heading, confirm: t("Undo the import"), work },
    h("p", t("Facts that would be removed, or put back as they were: {count}.", { count })),
    previewView("undo", words, preview),
  );
}
