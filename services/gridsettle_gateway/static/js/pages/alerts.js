// Open alerts: all of them in brief on the overview, and a regime's own in full on its page.

import { regimeTitle } from "../catalogue.js";
import { h } from "../dom.js";
import { ago, count } from "../format.js";
import { message, t } from "../language.js";
import { live } from "../live.js";
import { badge, empty, said } from "../parts/notices.js";
import { table } from "../parts/table.js";
import { address, figureAddress } from "../route.js";

export const alertsTab = async ({ name }) => alertsCard(name);

export function alertsCard(regime) {
  const severities = { critical: t("Critical"), warning: t("Warning"), info: t("Notice") };
  const urgency = (alert) => Object.keys(severities).indexOf(alert.severity);
  const rows = live.alerts
    .filter((alert) => !regime || alert.regime === regime)
    .sort((a, b) => urgency(a) - urgency(b));
  const target = (alert) => {
    if (!regime) return address(["regimes", alert.regime, "alerts"]);
    return alert.kind && alert.subject && alert.period && figureAddress(alert);
  };
  const summary = (alert) => said(alert.summary, alert.summary_code);
  const cell = (alert) => [
    h(
      "p",
      badge(alert.severity, severities[alert.severity]),
      " ",
      h(target(alert) ? "a" : "span", { href: target(alert) }, summary(alert)),
    ),
    h("small", `${regime ? alert.rule : regimeTitle(alert.regime)} · ${ago(alert.starts_at)}`),
  ];
  const text = (alert) =>
    `${message(alert.summary, alert.summary_code)} ${alert.rule} ${regimeTitle(alert.regime)}`;
  const label = t("Open alerts");
  const columns = [{ title: t("Alert"), cell, text, class: "prose" }];
  return h(
    "section",
    { class: ["card alerts", !regime && "brief"] },
    h("header", h("h2", label), rows.length > 0 && badge(rows[0].severity, count(rows.length))),
    rows.length
      ? table(`alerts/${regime ?? ""}`, { label, columns, rows, perPage: regime ? 15 : 2 })
      : empty(live.state === "live" ? t("No alert is open.") : t("Unknown")),
  );
}
