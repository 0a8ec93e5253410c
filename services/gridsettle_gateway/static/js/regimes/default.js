// The chart of a regime that the dashboard knows nothing about: a kind's headline value.

import { results } from "../api.js";
import { facets, kindOf, kindTitle, leadKind, regimeNamed, valueLabel } from "../catalogue.js";
import { ranking } from "../charts/columns.js";
import { COLOURS } from "../charts/frame.js";
import { bySubject, lines } from "../charts/lines.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { card, empty } from "../parts/notices.js";

const MOST_PERIODS = 120;

export async function defaultCharts(regime, asked) {
  const info = regimeNamed(regime);
  const text = (kind) => kindTitle({ regime, kind });
  const [kind, kinds] = choice(
    asked,
    "chart",
    t("Chart"),
    info.kinds.map(({ name }) => name),
    { usual: leadKind(info), text },
  );
  const of = { regime, kind };
  const { subjects } = await facets(of);
  const [subject, whose] = subjectChoice(asked, t("Subject"), subjects);
  const found = await resultsOf(of, subject, subjects);
  const recent = new Set(
    [...new Set(found.map(({ period }) => period))].sort().slice(-MOST_PERIODS),
  );
  const name = kindOf(of).headline;
  const label = `${text(kind)}: ${valueLabel(of, name)}`;

  let chart = empty(t("No results yet."));
  if (recent.size > 1)
    chart = lines({
      label,
      series: bySubject(
        found.filter(({ period }) => recent.has(period)),
        name,
      ),
      zero: true,
    });
  else if (found.length)
    chart = ranking(found.map((result) => [format.subject(result.subject), result, name]));
  return {
    controls: [kinds, whose],
    cards: card(
      { title: label, about: recent.size === 1 && format.period(found[0].period), wide: true },
      chart,
    ),
  };
}

/** One subject, or as many together as a chart can tell apart. */
export function subjectChoice(asked, label, subjects) {
  const together =
    subjects.length > COLOURS ? t("The first {count}", { count: COLOURS }) : t("All");
  return choice(asked, "of", label, ["", ...subjects], {
    text: (subject) => format.subject(subject) || together,
  });
}

export async function resultsOf(filters, chosen, subjects) {
  const wanted = chosen ? [chosen] : subjects.slice(0, COLOURS);
  return (await Promise.all(wanted.map((subject) => results({ ...filters, subject })))).flat();
}
