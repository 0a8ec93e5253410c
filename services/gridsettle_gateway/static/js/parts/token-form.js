// Asking for a token.

import { token } from "../api.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { poll } from "../live.js";
import { redraw } from "../route.js";
import { field } from "./controls.js";

/** What stands in for the controls that write. */
export const readOnlyNotice = () =>
  h(
    "details",
    { id: "read-only", class: "callout read-only" },
    h("summary", t("You can only read. To publish or close, enter the write token.")),
    tokenForm(t("Write token"), () => poll().then(redraw)),
  );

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
