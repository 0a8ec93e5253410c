// Files are brought to a regime's period, so the address #/upload asks which regime.

import { catalogue, regimeTitle } from "../catalogue.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { card } from "../parts/notices.js";
import { periodAddress } from "../route.js";

export function uploadPage() {
  const link = ({ name }) =>
    h("a", { class: "button", href: periodAddress(name, null, "data") }, regimeTitle(name));
  return [
    h("header", { class: "page-head" }, h("h1", t("Upload"))),
    card(
      { title: t("Which regime are the files for?") },
      h("div", { class: "buttons" }, catalogue.regimes.map(link)),
    ),
  ];
}
