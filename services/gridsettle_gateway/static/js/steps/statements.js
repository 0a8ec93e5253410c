// A closed period's statements, their copies to send, and the adjustments against each.

import { MOST_ROWS, get } from "../api.js";
import { kindOf } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { message, t } from "../language.js";
import { downloadButton } from "../parts/actions.js";
import { choice, exportButtons } from "../parts/controls.js";
import { changeColumns } from "../parts/figures.js";
import { badge, card, empty, said } from "../parts/notices.js";
import { table } from "../parts/table.js";

export const statementName = (number) =>
  number > 1 ? t("Re-settlement {number}", { number }) : t("Statement {number}", { number });

export async function statementCards({ regime: { name: regime }, statements, asked }) {
  if (!statements.length) return null;
  const numbers = statements.map(({ number }) => String(number)).reverse();
  const [number, control] = choice(asked, "statement", t("Statement"), numbers, {
    text: statementName,
  });
  const statement = statements[number - 1];
  const { id } = statement;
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
    // A first statement's changes are its amounts.
    card(
      {
        id: "statement",
        title: statementName(number),
        about,
        tools: numbers.length > 1 && control,
      },
      copies(which, statements.slice(0, number), asked),
      overridden,
      list(
        t("Statement"),
        statement.lines,
        t("As issued"),
        (_, n) => n !== 1 || statement.number > 1,
      ),
      h(
        "div",
        { class: "as-data" },
        h("span", { class: "quiet" }, t("Its lines as a table")),
        exportButtons(which),
      ),
    ),
    card(
      { id: "adjustments", title: since },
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

/** A copy holds the period whole, so its subjects are those of the earlier statements too. */
function copies(which, statements, asked) {
  const parties = new Set(statements.flatMap(({ lines }) => lines.map(partyOf)).filter(Boolean));
  const [subject, whose] = choice(asked, "subject", t("Copy for"), ["", ...[...parties].sort()], {
    text: (each) => each || t("Everyone: the whole statement"),
  });
  const copy = { ...which, subject, copy: true };
  return h(
    "div",
    { class: "tools copies" },
    whose,
    downloadButton(t("Download the statement"), "export", copy, { primary: true }),
  );
}

function partyOf(line) {
  const place = kindOf(line)?.party;
  const parts = line.subject.split("/");
  if (place == null && parts.length > 1) return line.subject;
  return format.subject(parts[(place ?? 1) - 1] ?? "");
}
