// Cards, and what stands in them when there are no figures.

import { h } from "../dom.js";
import { t, translation } from "../language.js";
import { address } from "../route.js";

export function card({ title, about, tools, wide }, ...content) {
  const heading = h("div", h("h2", title), about && h("p", { class: "quiet" }, about));
  return h(
    "section",
    { class: ["card", wide && "wide"] },
    h("header", heading, tools && h("div", { class: "tools" }, tools)),
    content,
  );
}

export const empty = (text, ...more) => h("div", { class: "empty" }, h("p", text), more);

export const noResults = () =>
  empty(t("No results yet."), h("a", { href: address(["upload"]) }, t("Upload a file of events")));

export function failure(error) {
  if (error.outage) return empty(t("This cannot be loaded while the connection is down."));
  return h("p", { class: "callout critical", role: "alert" }, said(error.message, error.coded));
}

/** What has no translation stays in English, and a screen reader should read it so. */
export const english = (...text) => h("span", { lang: "en" }, text);

/** A message, from its code or else as its English text. */
export const said = (text, coded) => translation(coded) ?? english(text);

export const badge = (tone, text, tip) =>
  h("span", { class: ["badge", tone], "data-tip": tip }, text);
