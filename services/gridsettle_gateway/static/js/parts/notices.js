// Cards, and what stands in them when there are no figures.

import { h } from "../dom.js";
import { t, translation } from "../language.js";
import { periodAddress } from "../route.js";

export function card({ id, title, about, tools, wide }, ...content) {
  const heading = h("div", h("h2", title), about && h("p", { class: "quiet" }, about));
  return h(
    "section",
    { id, class: ["card", wide && "wide"] },
    h("header", heading, tools && h("div", { class: "tools" }, tools)),
    content,
  );
}

export const empty = (text, ...more) => h("div", { class: "empty" }, h("p", text), more);

export const noResults = (regime) =>
  empty(
    t("No results yet."),
    h("a", { href: periodAddress(regime, null, "data") }, t("Upload a file of events")),
  );

export function failure(error) {
  if (error.outage) return empty(t("This cannot be loaded while the connection is down."));
  return h("p", { class: "callout critical", role: "alert" }, said(error.message, error.coded));
}

/** For a `catch`: what the gateway refused is shown, and a fault of the page is thrown on. */
export const refusal = (error) =>
  error.status === undefined ? Promise.reject(error) : failure(error);

/** What has no translation stays in English, and a screen reader should read it so. */
export const english = (...text) => h("span", { lang: "en" }, text);

/** A message, from its code or else as its English text. */
export const said = (text, coded) => translation(coded) ?? english(text);

export const badge = (tone, text, tip) =>
  h("span", { class: ["badge", tone], "data-tip": tip }, text);
