// The statements of a regime's closed periods, and the adjustments against each.

import { MOST_ROWS, get } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { message, t } from "../language.js";
import { choice, exportButtons } from "../parts/controls.js";
import { changeColumns } from "../parts/figures.js";
import { badge, card, empty, said } from "../parts/notices.js";
import { table } from "../parts/table.js";

export async function statementsTab({ name: regime }, asked) {
  const { statements } = await get("statements", { regime });
  if (!statements.length)
    return empty(
      t("No period has been closed yet."),
      h("code", `gridsettle close ${regime} PERIOD`),
    );
  const byId = new Map(statements.toReversed().map((each) => [each.id, each]));
  const name = ({ period, number }) =>
    `${format.period(period)} · ${number > 1 ? t("Re-settlement {number}", { number }) : t("Statement {number}", { number })}`;
  const [id, control] = choice(asked, "statement", t("Statement"), [...byId.keys()], {
    text: (each) => name(byId.get(each)),
  });
  const statement = byId.get(id);
  const which = { regime, period: statement.period, statement: statement.number };
  const { adjustments, next } = await get("adjustments", { ...which, limit: MOST_ROWS });

  const list = (label, rows, valueTitle, keep = () => true) =>
    table(`${regime}/${id}/${label}`, {
      label,
      rows,
      perPage: 10,
      columns: changeColumns((row) => row, valueTitle).filter(keep),
    });
  const about = [
    t("Issued {time}", { time: format.moment(format.timeOfEntry(id)) }),
    statement.source && ` · ${statement.source}`,
    statement.forced && [" ", badge("warning", t("Forced"))],
  ];
  const overridden =
    statement.overridden.length > 0 &&
    table(`${regime}/${id}/overridden`, {
      label: t("Overridden by forcing"),
      rows: statement.overridden,
      perPage: 5,
      columns: [
        {
          title: t("Overridden by forcing"),
          cell: (each) => said(each.summary, each.summary_code),
          text: (each) => message(each.summary, each.summary_code),
          class: "prose",
        },
      ],
    });
  const since = t("Adjustments since");
  return [
    h("div", { class: "tools" }, control),
    // A first statement's changes are its amounts.
    card(
      { title: name(statement), about, tools: exportButtons(which) },
      overridden,
      list(
        t("Statement"),
        statement.lines,
        t("As issued"),
        (_, n) => n !== 1 || statement.number > 1,
      ),
    ),
    card(
      { title: since },
      adjustments.length
        ? list(since, adjustments, t("Restated to"))
        : empty(t("Nothing has changed since this statement.")),
      next &&
        h(
          "p",
          { class: "callout" },
          t("Only the first {count} are listed.", { count: format.count(MOST_ROWS) }),
        ),
    ),
  ];
}
