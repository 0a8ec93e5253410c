// What surrounds every page: the way around, the state of the connection and the preferences.

import { token } from "./api.js";
import { catalogue, regimeTitle } from "./catalogue.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { chooseLanguage, language, languageName, languages, t } from "./language.js";
import { live } from "./live.js";
import { select } from "./parts/controls.js";
import { health } from "./parts/health.js";
import { address, redraw, route } from "./route.js";

const root = document.documentElement;
root.dataset.theme = localStorage.getItem("theme") ?? "auto";

export function sidebar() {
  const regimes = catalogue.regimes ?? [];
  return [
    h(
      "button",
      { class: "skip", onclick: () => document.getElementById("page").focus() },
      t("Skip to the page"),
    ),
    h(
      "a",
      { class: "brand", href: address([]) },
      h("img", { src: "static/icon.svg", alt: "", width: 28, height: 28 }),
      h(
        "span",
        "gridsettle",
        !["", "gridsettle"].includes(catalogue.namespace) && h("small", catalogue.namespace),
      ),
    ),
    h(
      "nav",
      { "aria-label": t("Pages") },
      link([], t("Overview")),
      h("p", { class: "eyebrow" }, regimes.length > 0 && t("Regimes")),
      regimes.map(({ name }) =>
        link(["regimes", name, "period"], h("span", regimeTitle(name)), dot(name)),
      ),
    ),
    h("p", { class: ["connection", live.state] }, h("i"), connectionText()),
    h("div", { class: "preferences" }, preferences()),
  ];
}

function link(path, ...content) {
  const current = route().path.slice(0, 2).join("/") === path.slice(0, 2).join("/");
  return h("a", { href: address(path), "aria-current": current && "page" }, content);
}

function dot(regime) {
  const { tone, text } = health(regime);
  return (
    ["warning", "critical"].includes(tone) &&
    h("i", { class: ["dot", tone], role: "img", "aria-label": text, title: text })
  );
}

function connectionText() {
  const texts = { connecting: t("Connecting"), live: t("Live"), locked: t("Locked") };
  return texts[live.state] ?? t("Disconnected");
}

function preferences() {
  const themes = { auto: t("Auto"), light: t("Light"), dark: t("Dark") };
  const names = languages.map((code) => [code, languageName(code)]);
  const changeLanguage = (code) => {
    chooseLanguage(code);
    redraw();
  };
  const chooseTheme = (theme) => localStorage.setItem("theme", (root.dataset.theme = theme));
  const signOut = () => {
    token.set(null);
    location.reload();
  };
  return [
    select(t("Language"), names, language, changeLanguage),
    select(t("Theme"), Object.entries(themes), root.dataset.theme, chooseTheme),
    token.get() &&
      live.state !== "locked" &&
      h("button", { class: "button", onclick: signOut }, t("Sign out")),
  ];
}

export function notice() {
  const causes = {
    "no-gateway": t("The gateway does not answer."),
    "no-server": t("The gateway cannot reach its server."),
  };
  if (!causes[live.state]) return null;
  const since = live.heard && t("The figures shown are from {time}.", { time: moment(live.heard) });
  return h("p", h("strong", causes[live.state]), " ", since, " ", t("Trying again."));
}
