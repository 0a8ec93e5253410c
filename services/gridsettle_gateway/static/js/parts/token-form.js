// Asking for a token.

import { token } from "../api.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { field } from "./controls.js";

export function tokenForm(label, then) {
  const onsubmit = (event) => {
    event.preventDefault();
    token.set(event.target.elements.token.value.trim());
    event.target.reset();
    then();
  };
  const box = h("input", {
    type: "password",
    name: "token",
    required: true,
    pattern: " *[!-~]+ *",
    autocomplete: "current-password",
  });
  return h(
    "form",
    { class: "tools", onsubmit },
    field(label, box),
    h("button", { class: "button primary" }, t("Continue")),
  );
}
