// What stands in for every page until the gateway has a token that it accepts.

import { token } from "../api.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { poll } from "../live.js";
import { tokenForm } from "../parts/token-form.js";

export function signInPage() {
  return h(
    "section",
    { class: "card sign-in" },
    h("h1", t("Sign in")),
    h(
      "p",
      { class: "quiet" },
      t("This gateway needs a token. It is kept until you close this tab."),
    ),
    tokenForm(t("Read or write token"), poll),
    token.get() &&
      h("p", { class: "callout critical", role: "alert" }, t("That token was not accepted.")),
  );
}
