// Dropping in files, and seeing what was taken and refused.

import { catalogue } from "../catalogue.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { select } from "../parts/controls.js";
import { card } from "../parts/notices.js";
import { outcome, remarks, send, tally, trial } from "../parts/outcomes.js";
import { redraw, route } from "../route.js";

const chosen = {
  action: "publish",
  type: "",
  decimal: "",
  date_order: "",
  hours: "",
  on_conflict: "",
};
let sent = null;

/** A file may be dropped anywhere on the upload page. On any other it must not be published. */
export function acceptDrops() {
  const over = (on) => document.body.classList.toggle("dragging", on);
  const welcome = () => route().path[0] === "upload";
  addEventListener("dragover", (event) => {
    event.preventDefault();
    event.dataTransfer.dropEffect = welcome() ? "copy" : "none";
    over(true);
  });
  addEventListener("dragleave", () => over(false));
  addEventListener("drop", (event) => {
    event.preventDefault();
    over(false);
    if (welcome()) upload([...event.dataTransfer.files], chosen.action);
  });
}

function upload(files, action, { action: _, ...options } = chosen) {
  if (!files.length || sent?.busy) return;
  const form = new FormData();
  // In the order of their names, as the command line reads a folder: 2 comes before 10.
  for (const file of files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })))
    form.append("file", file);
  sent = { files, action, options };
  if (action === "what-if") send(sent, "what-if", { ...options, summary: true }, form);
  else send(sent, "events", { ...options, check: action === "check" }, form);
}

export function uploadPage() {
  const onchange = (event) => {
    upload([...event.target.files], chosen.action);
    event.target.value = "";
  };
  return [
    h(
      "header",
      { class: "page-head" },
      h(
        "div",
        h("h1", t("Upload")),
        h(
          "p",
          { class: "quiet" },
          t(
            "Good rows are taken, and each of the others is named with its cause. Sending a file twice is harmless.",
          ),
        ),
      ),
    ),
    h(
      "div",
      { class: "stack" },
      h(
        "section",
        { class: "card" },
        h("div", { class: "fields" }, controls()),
        h(
          "label",
          { class: "drop" },
          h("input", { type: "file", multiple: true, class: "unseen", onchange }),
          h("strong", t("Drop files here, or choose them")),
          h("span", { class: "quiet" }, "CSV · Excel · OpenDocument · JSON · JSON Lines · gzip"),
        ),
      ),
      sent && card({ title: sent.files.map(({ name }) => name).join(", ") }, outcome(sent, report)),
    ),
  ];
}

function controls() {
  const control = (name, label, options) =>
    select(label, options, chosen[name], (value) => {
      chosen[name] = value;
      redraw();
    });
  const auto = ["", t("From the file")];
  return [
    control("action", t("Action"), [
      ["publish", t("Publish")],
      ["check", t("Only check")],
      ["what-if", t("What-if")],
    ]),
    control("type", t("Type of event"), [
      auto,
      ...catalogue.regimes.flatMap((regime) => regime.event_types).map((type) => [type, type]),
    ]),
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

function report(answer) {
  const { files, action, options } = sent;
  const publish = h(
    "div",
    { class: "buttons" },
    h(
      "button",
      { class: "button primary", onclick: () => upload(files, "publish", options) },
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
