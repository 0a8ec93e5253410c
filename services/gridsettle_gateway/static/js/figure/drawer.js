// The panel that any figure opens: its values, why it is what it is, and how it has changed.

import { get } from "../api.js";
import { kindOf, kindTitle, loadCatalogue, regimeTitle, unitOf, valueLabel } from "../catalogue.js";
import { h, show } from "../dom.js";
import { loadLanguage, t } from "../language.js";
import { live } from "../live.js";
import { select } from "../parts/controls.js";
import { digits, identity, missingLine, status } from "../parts/figures.js";
import { empty, failure, said } from "../parts/notices.js";
import { NO_FIGURE, askedFigure, choose, route } from "../route.js";
import { explanation } from "./explanation.js";
import { history } from "./history.js";
import { movement } from "./movement.js";

const dialog = document.getElementById("figure");
dialog.addEventListener("cancel", (event) => {
  event.preventDefault(); // the address closes it, so that the two cannot disagree
  choose(NO_FIGURE);
});
dialog.addEventListener("click", (event) => event.target === dialog && choose(NO_FIGURE));

export async function drawFigure() {
  const asked = askedFigure();
  if (!asked || live.state === "locked") return dialog.close();
  if (!dialog.open) {
    show(dialog, panel(asked, empty(t("Working…"))));
    dialog.showModal();
  }
  const address = location.hash;
  const content = await figureContent(asked).catch(failure);
  if (location.hash === address) show(dialog, panel(asked, content));
}

function panel(asked, content) {
  const heading = h(
    "div",
    h("p", { class: "quiet" }, `${regimeTitle(asked.regime)} · ${kindTitle(asked)}`),
    h("h2", { id: "figure-title" }, identity(asked)),
  );
  const close = h(
    "button",
    { class: "button", "aria-label": t("Close"), onclick: () => choose(NO_FIGURE) },
    "✕",
  );
  return h("div", { class: "panel" }, h("header", heading, close), content);
}

async function figureContent(asked) {
  await Promise.all([loadCatalogue(), loadLanguage()]);
  const [result] = (await get("history", { ...asked, limit: 1 })).revisions;
  const { value, tab } = route().asked;
  const names = Object.keys(result?.values ?? kindOf(asked).values);
  const name = [value, kindOf(asked).headline, names[0]].find((each) => names.includes(each));
  const tabs = [
    ["", t("Explanation"), explanation],
    ["history", t("History"), history],
    ["moved", t("Since the statement"), movement],
  ];
  const [current, , draw] = tabs.find(([each]) => each === tab) ?? tabs[0];
  const button = ([each, title]) =>
    h(
      "button",
      { "aria-current": each === current && "true", onclick: () => choose({ tab: each }) },
      title,
    );
  return [
    h(
      "div",
      { class: "figure-head" },
      names.length > 1
        ? select(
            t("Value"),
            names.map((each) => [each, valueLabel(asked, each)]),
            name,
            (each) => choose({ value: each }),
          )
        : h("p", valueLabel(asked, name)),
      result && standing(result, name),
    ),
    h("nav", { class: "tabs" }, tabs.map(button)),
    h("div", { id: `figure-${current}` }, await draw(asked, name, result).catch(failure)),
  ];
}

function standing(result, name) {
  return [
    h(
      "p",
      { class: "headline" },
      h(
        "span",
        { class: ["figure", result.status] },
        digits(result, name),
        h("small", " ", unitOf(result, name)),
      ),
    ),
    h(
      "p",
      { class: "quiet" },
      status(result),
      " ",
      t("Revision {number}", { number: result.revision }),
    ),
    missingLine(result),
    result.notes.map((note, n) => h("p", { class: "callout" }, said(note, result.note_codes?.[n]))),
  ];
}
