// A unit's hours, and its month by line.

import { results } from "../api.js";
import { facets, valueLabel } from "../catalogue.js";
import { ranking, stacked } from "../charts/columns.js";
import { colour } from "../charts/frame.js";
import { daysOf, hoursOf } from "../charts/periods.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { missingLine } from "../parts/figures.js";
import { card, empty } from "../parts/notices.js";

const HOURLY = ["energy", "operated", "peak", "pumping", "reactive"];
const LINES = [...HOURLY, "capacity"];

async function charts(regime, asked) {
  const { subjects, periods } = await facets({ regime, kind: "unit-month" });
  if (!periods.length) return null;
  const [subject, units] = choice(asked, "of", t("Unit"), subjects, { text: format.subject });
  const [month, months] = choice(asked, "in", t("Month"), periods.toReversed(), {
    text: format.period,
  });
  const dayText = (day) => (day ? format.period(day, { year: false }) : t("The whole month"));
  const [day, days] = choice(asked, "day", t("Day"), ["", ...daysOf(month)], { text: dayText });

  const of = { regime, kind: "unit-hour" };
  const [hours, [unit], [market]] = await Promise.all([
    results({ ...of, subject, period: day || month }),
    results({ regime, kind: "unit-month", subject, period: month }),
    results({ regime, kind: "market-month", period: month }),
  ]);
  const byHour = new Map(hours.map((result) => [result.period.slice(0, 16), result]));
  const slots = (day ? [day] : daysOf(month)).flatMap(hoursOf).map((hour) => ({
    label: day ? hour.slice(11) : dayText(hour.slice(0, 10)),
    result: byHour.get(hour),
  }));
  const label = t("Pay for each hour");
  const chart = hours.length
    ? stacked({ label, of, slots, parts: HOURLY, total: "total", labelEvery: day ? 1 : 24 })
    : empty(t("This unit has no hourly readings in this period."));
  const about = `${format.subject(subject)} · ${format.period(month)}`;
  return {
    controls: [units, months, days],
    cards: [
      card(
        {
          title: label,
          about: `${format.subject(subject)} · ${format.period(day || month)}`,
          wide: true,
        },
        chart,
      ),
      card({ title: t("The unit's month by line"), about }, byLine(unit)),
      card({ title: t("The market's month by line"), about: format.period(month) }, byLine(market)),
    ],
  };
}

function byLine(result) {
  if (!result) return empty(t("No results in this period."));
  const rows = ["capacity", ...HOURLY].map((name) => [
    valueLabel(result, name),
    result,
    name,
    colour(LINES.indexOf(name)),
  ]);
  return [ranking(rows, [result, "total"]), missingLine(result)];
}

export default {
  lead: { kind: "market-month", values: ["capacity", "energy", "peak"] },
  table: "unit-month",
  charts,
  title: ["Remuneración de generadores argentinos", "Remunerazione dei generatori argentini"],
  kinds: {
    "unit-hour": ["Hora de una unidad", "Ora di un'unità"],
    "unit-month": ["Mes de una unidad", "Mese di un'unità"],
    "agent-month": ["Mes de un agente", "Mese di un operatore"],
    "market-month": ["Mes del mercado", "Mese del mercato"],
  },
  values: {
    paid_mwh: ["Energía remunerada", "Energia remunerata"],
    energy_mwh: ["Energía medida", "Energia misurata"],
    operated_mwh: ["Operada", "Operata"],
    drp_mw: ["Disponibilidad real (DRP)", "Disponibilità reale (DRP)"],
    kfm: ["Fracción del mes (kFM)", "Quota del mese (kFM)"],
    capacity: ["Potencia", "Potenza"],
    energy: ["Energía", "Energia"],
    operated: ["Energía operada", "Energia operata"],
    peak: ["Horas de punta", "Ore di punta"],
    pumping: ["Bombeo", "Pompaggio"],
    reactive: ["Reactiva", "Reattiva"],
    total: ["Total", "Totale"],
  },
};
