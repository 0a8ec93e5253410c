// A regime's page: its state, and a tab for each thing that it holds.

import { regimeTitle } from "../catalogue.js";
import { chartCards } from "../charts/cards.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { label, t } from "../language.js";
import { live } from "../live.js";
import { health, vitals } from "../parts/health.js";
import { badge, english, failure, refusal, said } from "../parts/notices.js";
import { address } from "../route.js";
import { alertsTab } from "./alerts.js";
import { parametersTab } from "./parameters.js";
import { periodTab, statementsTab } from "./period.js";
import { rejectsTab } from "./rejects.js";
import { resultsCard } from "./results.js";

const REASONS_SHOWN = 5;

export async function regimePage(regime, [wanted = "", ...rest], asked) {
  const tabs = [
    ["period", t("Settle a period"), periodTab],
    ["", t("Figures"), figuresTab],
    ["parameters", t("Parameters"), parametersTab],
    ["alerts", t("Alerts"), alertsTab],
    ["rejects", t("Rejected"), rejectsTab],
  ];
  const [current, , tab] = tabs.find(([name]) => name === wanted) ?? tabs[1];
  const draw = wanted === "statements" ? statementsTab : tab;
  const content = await draw(regime, asked, rest).catch(refusal);
  const { tone, text } = health(regime.name);
  const link = ([name, title]) =>
    h(
      "a",
      {
        href: address(["regimes", regime.name, name].filter(Boolean)),
        "aria-current": name === current && "page",
      },
      title,
    );
  return [
    h(
      "header",
      { class: "page-head" },
      h(
        "div",
        h("h1", regimeTitle(regime.name)),
        h("p", { class: "quiet" }, badge(tone, text), " ", label(regime.regulation, regime.name)),
      ),
      vitals(regime.name),
    ),
    h("nav", { class: "tabs", "aria-label": regimeTitle(regime.name) }, tabs.map(link)),
    h("div", { class: "stack" }, current !== "period" && troubles(regime.name)),
    h("div", { class: "stack" }, content),
  ];
}

async function figuresTab(regime, asked) {
  const [drawn, table] = await Promise.all([chartCards(regime, asked), resultsCard(regime, asked)]);
  return [
    regime.dashboard_error && failure({ message: regime.dashboard_error }),
    drawn && [
      h("div", { class: "tools" }, drawn.controls),
      h("div", { class: "cards" }, drawn.cards),
    ],
    table,
  ];
}

function troubles(regime) {
  const status = live.status[regime] ?? {};
  const { faults = [], waiting_for: waiting = {}, waiting_codes: codes } = status;
  const list = (tone, title, items) =>
    items.length > 0 &&
    h(
      "div",
      { class: ["callout", tone] },
      h("strong", title),
      h(
        "ul",
        items.slice(0, REASONS_SHOWN).map((item) => h("li", item)),
      ),
      items.length > REASONS_SHOWN &&
        t("and {count} more", { count: count(items.length - REASONS_SHOWN) }),
    );
  return [
    list(
      "critical",
      t("A rule is failing"),
      faults.map((fault) => english(fault)),
    ),
    list(
      "warning",
      t("Some facts do not count yet. They wait for:"),
      Object.entries(waiting).map(([reason, facts], n) => [
        said(reason, codes?.[n]),
        ` (${count(facts)})`,
      ]),
    ),
  ];
}
