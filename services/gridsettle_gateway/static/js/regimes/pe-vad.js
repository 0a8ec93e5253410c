// A company's VAD and its update factors over time.

import { results } from "../api.js";
import { facets } from "../catalogue.js";
import { byValue, lines } from "../charts/lines.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { card, empty } from "../parts/notices.js";

const FACTORS = ["favadmt", "favadbt", "favadsed", "facf", "facer"];

async function charts(regime, asked) {
  const of = { regime, kind: "tariff" };
  const { subjects } = await facets(of);
  if (!subjects.length) return null;
  const [subject, companies] = choice(asked, "of", t("Company"), subjects, {
    text: format.subject,
  });
  const found = await results({ ...of, subject });
  if (!found.length) return { controls: companies, cards: empty(t("No results yet.")) };
  const factors = FACTORS.map((name) => ({ label: name.toUpperCase(), results: found, name }));
  const chart = (label, series, zero) =>
    card({ title: label, about: format.subject(subject) }, lines({ label, series, zero }));
  return {
    controls: companies,
    cards: [
      chart(t("VAD over time"), byValue(found, ["vadmt", "vadbt", "vadsed"]), true),
      chart(t("Update factors over time"), factors, false),
    ],
  };
}

const LEVELS = {
  mt: ["VAD de media tensión", "VAD di media tensione"],
  bt: ["VAD de baja tensión", "VAD di bassa tensione"],
  sed: ["VAD de subestaciones", "VAD delle cabine"],
};
const CHARGES = Object.fromEntries(
  ["CFE", "CFS", "CFH", "CFEAP", "CCSP", "CFHCO"].map((code) => [
    code.toLowerCase(),
    [`Cargo fijo ${code}`, `Quota fissa ${code}`],
  ]),
);

/** The labels of values that are named after others: `name` has a * for the other's name. */
function family(members, name, endings = ["", ""]) {
  const entries = Object.entries(members).map(([key, labels]) => [
    name.replace("*", key),
    labels.map((label, n) => label + endings[n]),
  ]);
  return Object.fromEntries(entries);
}

const factor = (spanish, italian) => [
  `Factor de actualización, ${spanish}`,
  `Fattore di aggiornamento, ${italian}`,
];

export default {
  lead: { kind: "tariff", values: ["vadmt", "vadsed"] },
  charts,
  title: ["Valor agregado de distribución del Perú", "Valore aggiunto di distribuzione peruviano"],
  kinds: {
    study: ["Estudio de costos", "Studio dei costi"],
    base: ["Valores base de una empresa", "Valori base di un'impresa"],
    "loss-factors": ["Factores de expansión de pérdidas", "Fattori di espansione delle perdite"],
    profitability: ["Verificación de rentabilidad", "Verifica di redditività"],
    tariff: ["Tarifa de una empresa", "Tariffa di un'impresa"],
  },
  values: {
    ...LEVELS,
    ...CHARGES,
    ...family(LEVELS, "vad*"),
    ...family(LEVELS, "v*fp", [", fuera de punta", ", fuori punta"]),
    ...family(LEVELS, "v*pp", [", en punta", ", in punta"]),
    ...family(LEVELS, "*_investment_usd", [", inversión", ", investimento"]),
    ...family(LEVELS, "*_om_usd", [", operación y mantenimiento", ", esercizio e manutenzione"]),
    ...family({ ...LEVELS, ...CHARGES }, "*_usd", [" en dólares", " in dollari"]),
    ...family({ ...LEVELS, ...CHARGES }, "*_difference", [
      ", menos la cifra oficial",
      ", meno la cifra ufficiale",
    ]),
    pemt: ["Energía, media tensión", "Energia, media tensione"],
    pebt: ["Energía, baja tensión", "Energia, bassa tensione"],
    ppmt: ["Potencia, media tensión", "Potenza, media tensione"],
    ppbt: ["Potencia, baja tensión", "Potenza, bassa tensione"],
    cash_flow_kpen: ["Flujo de caja anual", "Flusso di cassa annuo"],
    irr_percent: ["Tasa interna de retorno", "Tasso interno di rendimento"],
    adjustment: ["Ajuste del VAD", "Adeguamento del VAD"],
    favadmt: factor("media tensión", "media tensione"),
    favadbt: factor("baja tensión", "bassa tensione"),
    favadsed: factor("subestaciones", "cabine"),
    facf: factor("cargos fijos", "quote fisse"),
    facer: factor("energía reactiva", "energia reattiva"),
    cer: ["Cargo por energía reactiva", "Corrispettivo per energia reattiva"],
  },
  units: {
    "PEN/kW-month": ["PEN/kW-mes", "PEN/kW-mese"],
    "USD/kW-month": ["USD/kW-mes", "USD/kW-mese"],
    "PEN/month": ["PEN/mes", "PEN/mese"],
    "USD/month": ["USD/mes", "USD/mese"],
    "thousand PEN": ["miles de PEN", "migliaia di PEN"],
    factor: ["factor", "fattore"],
  },
};
