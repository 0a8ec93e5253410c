// How a regime's service is getting on, in a word and in a line.

import { h } from "../dom.js";
import { ago, count, moment, timeOfEntry } from "../format.js";
import { t } from "../language.js";
import { live } from "../live.js";

const LATE_SECONDS = 30;

export function health(regime) {
  const status = live.status[regime];
  if (!status || live.state !== "live") return { tone: "plain", text: t("Unknown") };
  if (status.faults.length) return { tone: "critical", text: t("A rule is failing") };
  if (status.upgrade?.state === "held") return { tone: "warning", text: t("Upgrade held") };
  if (status.upgrade && status.writer) return { tone: "warning", text: t("Upgrading") };
  if (!status.writer)
    return { tone: status.last_event ? "critical" : "plain", text: t("Service stopped") };
  if (status.lag_seconds > LATE_SECONDS) return { tone: "warning", text: t("Behind") };
  if (status.lag || status.restating) return { tone: "info", text: t("Settling") };
  return status.last_event
    ? { tone: "good", text: t("Up to date") }
    : { tone: "plain", text: t("No events") };
}

export function vitals(regime) {
  const status = live.status[regime];
  if (!status) return null;
  const last = status.last_event && timeOfEntry(status.last_event);
  const lag = status.lag
    ? `${count(status.lag)} · ${count(Math.round(status.lag_seconds))} s`
    : "0";
  const item = (label, text, tip) => h("div", h("dt", label), h("dd", { "data-tip": tip }, text));
  return h(
    "dl",
    { class: "vitals" },
    item(t("Last event"), last ? ago(last) : "–", last && moment(last)),
    item(t("Lag"), lag),
    item(t("Provisional"), count(status.provisional)),
    status.waiting > 0 && item(t("Waiting"), count(status.waiting)),
    status.rejected > 0 && item(t("Rejected"), count(status.rejected)),
  );
}
