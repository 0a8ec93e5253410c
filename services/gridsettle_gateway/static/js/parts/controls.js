// Form controls, each with its label.

import { h } from "../dom.js";
import { t } from "../language.js";
import { choose, redraw } from "../route.js";
import { downloadButton } from "./actions.js";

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

export function exportButtons(parameters) {
  const button = (format, text) =>
    downloadButton(
      text,
      "export",
      { ...parameters, format },
      {
        "aria-label": t("Export as {format}", { format: text }),
      },
    );
  return h("div", { class: "buttons" }, button("csv", "CSV"), button("xlsx", "Excel"));
}
