// A distributor's advances, and the true-up that brings them to the year's amount.

import { results } from "../api.js";
import { facets, kindTitle, unitOf, valueLabel } from "../catalogue.js";
import { columns, stacked } from "../charts/columns.js";
import { colour } from "../charts/frame.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { missingLine } from "../parts/figures.js";
import { card, empty } from "../parts/notices.js";

async function charts(regime, asked) {
  const names = {
    distribution: t("Distribution (article 33)"),
    transmission: t("Transmission (article 35)"),
  };
  const [kind, mechanisms] = choice(asked, "chart", t("Mechanism"), Object.keys(names), {
    text: (name) => names[name],
  });
  const of = { regime, kind };
  const { subjects, periods } = await facets(of);
  if (!periods.length)
    return asked.chart ? { controls: mechanisms, cards: empty(t("No results yet.")) } : null;
  const [subject, distributors] = choice(asked, "of", t("Distributor"), subjects, {
    text: format.subject,
  });
  const [year, years] = choice(asked, "in", t("Year"), periods.toReversed());
  const [annual, advances] = await Promise.all([
    results({ ...of, subject }),
    results({ regime, kind: "advance", subject: `${subject}/${kind}`, period: year }),
  ]);
  const whole = annual.find(({ period }) => period === year);
  const [inYear, byYear] = [t("Advances and true-up"), t("Year by year")];
  const slots = annual.map((result) => ({ label: result.period, result }));
  const about = format.subject(subject);
  return {
    controls: [distributors, mechanisms, years],
    cards: [
      card(
        { title: inYear, about: `${about} · ${year}` },
        whole
          ? [waterfall(inYear, advances, whole), missingLine(whole)]
          : empty(t("No results in this period.")),
      ),
      card(
        { title: byYear, about },
        stacked({ label: byYear, of, slots, parts: ["advances", "true_up"], total: "amount" }),
      ),
    ],
  };
}

function waterfall(label, advances, whole) {
  let reached = 0;
  const slot = (text, result, name, look, from = reached) => {
    reached = from + Number(result.values[name] ?? 0);
    return { label: text, result, name, spans: [{ from, to: reached, look: colour(look) }] };
  };
  const slots = [
    ...advances.map((result) => slot(result.period.slice(5), result, "amount", 0)),
    slot("±", whole, "true_up", 1),
    slot("=", whole, "amount", 5, 0),
  ];
  const legend = [
    [kindTitle({ ...whole, kind: "advance" }), colour(0)],
    [valueLabel(whole, "true_up"), colour(1)],
    [valueLabel(whole, "amount"), colour(5)],
  ];
  return columns({ label, unit: unitOf(whole, "amount"), slots, legend });
}

export default {
  lead: { kind: "distribution", values: ["advances", "true_up"] },
  charts,
  title: ["Compensación de distribuidoras italianas", "Perequazione dei distributori italiani"],
  kinds: {
    distribution: [
      "Compensación de ingresos de distribución (artículo 33)",
      "Perequazione dei ricavi di distribuzione (articolo 33)",
    ],
    domestic: [
      "Compensación de ingresos residenciales (artículo 34)",
      "Perequazione dei ricavi domestici (articolo 34)",
    ],
    transmission: [
      "Compensación de costos de transmisión (artículo 35)",
      "Perequazione dei costi di trasmissione (articolo 35)",
    ],
    advance: ["Anticipo de un bimestre", "Acconto di un bimestre"],
  },
  values: {
    ra: ["Ingreso reconocido (RA)", "Ricavo ammesso (RA)"],
    re: ["Ingreso efectivo (RE)", "Ricavo effettivo (RE)"],
    own_use: ["Consumos propios", "Usi propri"],
    amount: ["Importe de compensación", "Ammontare di perequazione"],
    "advance.amount": ["Anticipo", "Acconto"],
    advance: ["Anticipo bimestral calculado", "Acconto bimestrale calcolato"],
    advances: ["Los seis anticipos", "I sei acconti"],
    true_up: ["Ajuste final", "Conguaglio"],
    allowed: ["Ingreso con la tarifa D1", "Ricavo a tariffa D1"],
    actual: ["Ingreso con las tarifas D2 y D3", "Ricavo a tariffe D2 e D3"],
    cost: ["Costo de transmisión", "Costo di trasmissione"],
    revenue: ["Ingreso de transmisión", "Ricavo di trasmissione"],
  },
};
