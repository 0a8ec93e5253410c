// Form controls, each with its label.

import { download } from "../api.js";
import { h } from "../dom.js";
import { language, t } from "../language.js";
import { choose, redraw } from "../route.js";
import { failure } from "./notices.js";

export const field = (label, control) => h("label", { class: "field" }, h("span", label), control);

/** `options` are [value, text] pairs. */
export function select(label, options, value, changed) {
  const choices = options.map(([each, text]) => h("option", { value: each }, text));
  return field(
    label,
    h("select", { value, onchange: (event) => changed(event.target.value) }, choices),
  );
}

/** A choice that is kept in the address under `name`. Gives what is chosen, and its control. */
export function choice(asked, name, label, values, { usual = values[0], text = String } = {}) {
  const chosen = values.includes(asked[name]) ? asked[name] : usual;
  const options = values.map((value) => [value, text(value)]);
  return [chosen, select(label, options, chosen, (value) => choose({ [name]: value }))];
}

/** A text box that keeps `state[name]` up to date. */
export function input(label, state, name, attributes = {}) {
  const oninput = (event) => {
    state[name] = event.target.value;
    redraw();
  };
  return field(
    label,
    h("input", { value: state[name], oninput, autocomplete: "off", ...attributes }),
  );
}

const failedExports = new Map();

export function exportButtons(parameters) {
  const key = JSON.stringify(parameters);
  const save = async (format, copy) => {
    failedExports.delete(key);
    await download({ ...parameters, format, copy, language }).catch((error) =>
      failedExports.set(key, error),
    );
    redraw();
  };
  const button = (format, text, copy) =>
    h(
      "button",
      {
        class: "button",
        "aria-label": t("Export as {format}", { format: text }),
        onclick: () => save(format, copy),
      },
      `↓ ${text}`,
    );
  return h(
    "div",
    { class: "buttons" },
    button("csv", "CSV"),
    button("xlsx", "Excel"),
    parameters.statement && button("xlsx", t("Printable copy"), true),
    failedExports.has(key) && failure(failedExports.get(key)),
  );
}
