// A gap, in the reader's language: what is awaited, what to send, and what it holds up.

import { h } from "../dom.js";
import * as format from "../format.js";
import { message, t } from "../language.js";
import { badge, said } from "./notices.js";

const HELD_NAMED = 3;

export const gapType = (type) =>
  ({
    fact: t("Missing data"),
    field: t("Missing field"),
    parameter: t("Missing parameter"),
    doubt: t("Doubtful value"),
    waiting: t("Waiting"),
    fault: t("A rule is failing"),
    main_result: t("Missing result"),
    unsettled: t("Settling"),
    empty: t("No data"),
  })[type] ?? t("Awaited");

/** For searching. */
export const gapText = (gap) =>
  [gapType(gap.type), message(gap.summary, gap.summary_code), wanted(gap), held(gap)].join(" ");

export const gapView = (gap) =>
  h(
    "div",
    { class: "gap-view" },
    h(
      "p",
      badge(gap.type === "fault" ? "critical" : "warning", gapType(gap.type)),
      " ",
      said(gap.summary, gap.summary_code),
    ),
    gap.send && h("p", { class: "note" }, t("To send"), ": ", h("code", wanted(gap))),
    held(gap) && h("p", { class: "note" }, t("Holds up"), ": ", held(gap)),
  );

/** Fields keep their names, which are the headers of the sheet to fill in. */
function wanted({ send }) {
  if (!send) return "";
  const key = Object.entries(send.key).map(
    ([name, value]) => `${name} ${value}${name in send.until ? ` → ${send.until[name]}` : ""}`,
  );
  const what =
    send.count > 1 ? `${format.count(send.count)} × ${send.event_type}` : send.event_type;
  return [what, ...key, send.fields.join(", ")].filter(Boolean).join(" · ");
}

function held({ holds_up: results, held: all }) {
  const named = results
    .slice(0, HELD_NAMED)
    .map((each) => `${format.subject(each.subject)} · ${format.period(each.period)}`);
  const rest = named.length ? all - named.length : 0;
  return [...new Set(named), rest > 0 && t("and {count} more", { count: format.count(rest) })]
    .filter(Boolean)
    .join("; ");
}
