// A closed period's statements, their copies to send, and the adjustments against each.

import { kindOf, kindTitle, leadKind, regimeNamed, unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { downloadButton } from "../parts/actions.js";
import { choice, exportButtons } from "../parts/controls.js";
import { changeColumns, delta, digits, movedValue, remarks } from "../parts/figures.js";
import { summaryText, summaryView } from "../parts/gaps.js";
import { badge, card, empty } from "../parts/notices.js";
import { serverTable, table } from "../parts/table.js";
import { periodText } from "../periods.js";

export const statementName = (number) =>
  number > 1 ? t("Re-settlement {number}", { number }) : t("Statement {number}", { number });

/** Totals come first. A first statement's changes are its amounts, so it has no column for them. */
export function linesTable(id, { number, lines }, { valueTitle, linked = true, perPage = 10 }) {
  const kinds = [...Map.groupBy(lines, ({ kind }) => kind).values()].reverse();
  return table(id, {
    label: t("Statement"),
    rows: kinds.sort((a, b) => a.length - b.length).flat(),
    perPage,
    columns: lineColumns(valueTitle, { linked, changes: number > 1 }),
  });
}

function mainValues(line) {
  const regime = regimeNamed(line.regime);
  const names = line.kind === leadKind(regime) ? regime.dashboard.lead?.values : null;
  return (names ?? []).filter((name) => line.values[name] != null);
}

/** Under a line stand its other values that have moved, or without `changes` the main ones. */
function lineColumns(valueTitle, { linked = true, changes = true } = {}) {
  const [what, change, value] = changeColumns((row) => row, valueTitle, { linked });
  const cell = (line) => {
    const shown = movedValue(line);
    const others = changes ? Object.keys(line.delta) : mainValues(line);
    const other = (name) => {
      const amount = changes ? delta(line, name) : digits(line, name);
      return h("small", valueLabel(line, name), " ", amount, " ", unitOf(line, name));
    };
    return [
      `${format.subjectName(line.subject)} · ${periodText(line)}`,
      h("small", `${kindTitle(line)} · ${valueLabel(line, shown)}`),
      others.filter((name) => name !== shown).map(other),
      remarks(line),
    ];
  };
  return [{ ...what, cell }, changes && change, value].filter(Boolean);
}

export async function statementCards({ regime: { name: regime }, statements, asked }) {
  if (!statements.length) return null;
  const numbers = statements.map(({ number }) => String(number)).reverse();
  const [number, control] = choice(asked, "statement", t("Statement"), numbers, {
    text: statementName,
  });
  const statement = statements[number - 1];
  const { id } = statement;
  const which = { regime, period: statement.period, statement: statement.number };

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
          cell: (each) => summaryView(regime, each),
          text: (each) => summaryText(regime, each),
          class: "prose",
        },
      ],
    });
  const since = t("Adjustments since");
  return [
    card(
      {
        id: "statement",
        title: statementName(number),
        about,
        tools: numbers.length > 1 && control,
      },
      copies(which, statements.slice(0, number), asked),
      overridden,
      linesTable(`${regime}/${id}/lines`, statement, { valueTitle: t("As issued") }),
      h(
        "div",
        { class: "as-data" },
        h("span", { class: "quiet" }, t("Its lines as a table")),
        exportButtons(which),
      ),
    ),
    card(
      { id: "adjustments", title: since },
      (await serverTable(`${regime}/${id}/adjustments`, {
        label: since,
        route: "adjustments",
        filters: which,
        perPage: 10,
        columns: () => lineColumns(t("Restated to")),
      })) ?? empty(t("Nothing has changed since this statement.")),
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
