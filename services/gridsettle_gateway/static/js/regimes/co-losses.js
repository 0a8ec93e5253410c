// Operators' loss indices, by day and by month from load flows, and by month from balances.

import { facets } from "../catalogue.js";
import { bySubject, lines } from "../charts/lines.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { card, empty } from "../parts/notices.js";
import { resultsOf, subjectChoice } from "./default.js";

async function charts(regime, asked) {
  const methods = await Promise.all(
    ["operator-day", "operator-balance"].map((kind) => facets({ regime, kind })),
  );
  const [hasFlows, hasBalances] = methods.map(({ periods }) => periods.length > 0);
  if (!hasFlows && !hasBalances) return null;
  const subjects = [...new Set(methods.flatMap((each) => each.subjects))].sort();
  const periods = methods.flatMap((each) => each.periods).sort();
  const [subject, operators] = subjectChoice(asked, t("Operator"), subjects);
  const [year, years] = choice(
    asked,
    "in",
    t("Year"),
    [...new Set(periods.map((period) => period.slice(0, 4)))].reverse(),
  );
  const chart = async (kind, label) => {
    const found = await resultsOf({ regime, kind, period: year }, subject, subjects);
    const drawn = found.length
      ? lines({ label, series: bySubject(found, "percent") })
      : empty(t("No results in this period."));
    return card({ title: label, about: year }, drawn);
  };
  const cards = await Promise.all(
    [
      hasFlows && chart("operator-day", t("Daily loss index")),
      hasFlows && chart("operator-month", t("Monthly loss index")),
      hasBalances && chart("operator-balance", t("Loss index by energy balance")),
    ].filter(Boolean),
  );
  return { controls: [operators, years], cards };
}

export default {
  lead: { kind: "operator-month", values: ["days", "open_observations"] },
  charts,
  title: ["Índices de pérdidas de Colombia", "Indici di perdita colombiani"],
  kinds: {
    "operator-hour": ["Hora de un operador", "Ora di un gestore"],
    "operator-day": ["Día de un operador", "Giorno di un gestore"],
    "operator-month": ["Mes de un operador", "Mese di un gestore"],
    "operator-year": ["Año de un operador", "Anno di un gestore"],
    "operator-balance": ["Balance de energía de un operador", "Bilancio energetico di un gestore"],
  },
  values: {
    str_loss_mw: ["Pérdidas de nivel 4", "Perdite di livello 4"],
    sdl_loss_mw: ["Pérdidas de niveles inferiores", "Perdite dei livelli inferiori"],
    demand_mw: ["Demanda", "Domanda"],
    inflow_mw: ["Flujos entrantes", "Flussi entranti"],
    percent: ["Índice de pérdidas", "Indice di perdita"],
    periods: ["Períodos", "Periodi"],
    days: ["Días seleccionados", "Giorni selezionati"],
    working_days: ["Días hábiles", "Giorni lavorativi"],
    saturdays: ["Sábados", "Sabati"],
    sundays_holidays: ["Domingos y festivos", "Domeniche e festivi"],
    months: ["Meses", "Mesi"],
    imported_mwh: ["Energía importada", "Energia importata"],
    exported_mwh: ["Energía exportada", "Energia esportata"],
    open_observations: ["Observaciones abiertas", "Osservazioni aperte"],
  },
};
