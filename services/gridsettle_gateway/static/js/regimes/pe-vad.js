// A company's VAD, its update factors and its systems' sheets over time.

import { results } from "../api.js";
import { facets } from "../catalogue.js";
import { byValue, lines } from "../charts/lines.js";
import * as format from "../format.js";
import { t, translated } from "../language.js";
import { choice } from "../parts/controls.js";
import { card, empty } from "../parts/notices.js";

const FACTORS = ["favadmt", "favadbt", "favadsed", "facf", "facer"];

const OPTIONS = ["mt2", "mt3", "bt2", "bt3"];
const POWER_CHARGES = {
  generation: ["Generation charges", "Cargos de generación", "Corrispettivi di generazione"],
  distribution: ["Distribution charges", "Cargos de distribución", "Corrispettivi di distribuzione"],
};

/** The power charges of one of the company's systems, if any has a price. */
async function sheets(regime, asked, company) {
  const of = { regime, kind: "sheet" };
  const systems = (await facets(of)).subjects.filter((each) => each.startsWith(`${company}/`));
  if (!systems.length) return { cards: [] };
  const asks = translated("System", ["Sistema", "Sistema"]);
  const [subject, control] = choice(asked, "system", asks, systems, { text: format.subject });
  const found = await results({ ...of, subject });
  const cards = Object.entries(POWER_CHARGES).map(([charge, [label, ...others]]) => {
    const series = OPTIONS.map((option) => ({
      label: option.toUpperCase(),
      results: found,
      name: `${option}_${charge}`,
    }));
    return chart(translated(label, others), subject, series, true);
  });
  return { control, cards };
}

const chart = (label, subject, series, zero) =>
  card({ title: label, about: format.subject(subject) }, lines({ label, series, zero }));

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
  const system = await sheets(regime, asked, subject);
  return {
    controls: system.control ? [companies, system.control] : companies,
    cards: [
      chart(t("VAD over time"), subject, byValue(found, ["vadmt", "vadbt", "vadsed"]), true),
      chart(t("Update factors over time"), subject, factors, false),
      ...system.cards,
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
const OPTION_NAMES = Object.fromEntries(
  OPTIONS.map((option) => [option, [option.toUpperCase(), option.toUpperCase()]]),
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
    sheet: ["Pliego tarifario de un sistema", "Listino tariffario di un sistema"],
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
    ...family(OPTION_NAMES, "*_fixed", [", cargo fijo", ", quota fissa"]),
    ...family(OPTION_NAMES, "*_generation", [", potencia de generación", ", potenza di generazione"]),
    ...family(OPTION_NAMES, "*_distribution", [
      ", potencia de distribución",
      ", potenza di distribuzione",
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
