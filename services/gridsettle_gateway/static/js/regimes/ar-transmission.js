// A concession's availability against the bonus ramp, and the index that its outages give.

import { get, results } from "../api.js";
import { facets, kindTitle } from "../catalogue.js";
import { stacked } from "../charts/columns.js";
import { byValue, lines } from "../charts/lines.js";
import { periodsOf } from "../charts/periods.js";
import { ramp } from "../charts/ramp.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { choice } from "../parts/controls.js";
import { missingLine } from "../parts/figures.js";
import { card, empty } from "../parts/notices.js";

async function charts(regime, asked) {
  const of = { regime, kind: "bonus" };
  const { subjects } = await facets(of);
  if (!subjects.length) return null;
  const [subject, concessions] = choice(asked, "of", t("Concession"), subjects, {
    text: format.subject,
  });
  const found = await results({ ...of, subject });
  if (!found.length) return { controls: concessions, cards: empty(t("No results yet.")) };
  const [month, months] = choice(
    asked,
    "in",
    t("Month"),
    found.map(({ period }) => period).reverse(),
    { text: format.period },
  );
  const monthOf = (period) => found.find((result) => result.period === period);
  const slots = periodsOf(found).map((period) => ({
    label: format.period(period),
    result: monthOf(period),
  }));
  const [onRamp, overTime, earned] = [
    t("Availability on the bonus ramp"),
    t("Availability and its target"),
    t("Bonus earned"),
  ];
  const about = format.subject(subject);
  return {
    controls: [concessions, months],
    cards: [
      card(
        { title: onRamp, about: `${about} · ${format.period(month)}` },
        await rampOf(monthOf(month), onRamp),
      ),
      card(
        { title: overTime, about },
        lines({ label: overTime, series: byValue(found, ["vpm", "vop"]) }),
      ),
      card(
        { title: earned, about, wide: true },
        stacked({
          label: earned,
          of,
          slots,
          parts: ["bonus"],
          total: "bonus",
          labelEvery: slots.length > 24 ? 3 : 1,
        }),
      ),
      ...(await indexCards({ regime, kind: "availability-index", subject }, about)),
    ],
  };
}

async function indexCards(of, about) {
  const found = await results(of);
  if (!found.length) return [];
  const title = kindTitle(of);
  const chart = (names) =>
    found.some(({ values }) => names.some((name) => values[name] != null))
      ? lines({ label: title, series: byValue(found, names) })
      : empty(t("No results yet."), missingLine(found.at(-1)));
  return [
    card({ title, about }, chart(["dima", "index"])),
    card({ title: "DLF · DLP · DTN · DCF", about }, chart(["dlf", "dlp", "dtn", "dcf"])),
  ];
}

async function rampOf(result, label) {
  const { parameters } = await get("parameters", {
    regime: result.regime,
    on: `${result.period}-01`,
  });
  const concession = format.subject(result.subject);
  const entry = (name, subject) =>
    parameters.find((each) => each.name === name && each.subject === subject);
  const [vo, vm] = ["vo", "vm"].map(
    (name) => (entry(name, concession) ?? entry(name, null))?.value,
  );
  if (
    [vo, vm, result.values.vpm, result.values.vop].some((value) => value == null) ||
    Number(vm) <= Number(vo)
  ) {
    return empty(t("The ramp needs VPM, VOP, and VM above VO."), missingLine(result));
  }
  return [ramp({ label, result, vo, vm }), missingLine(result)];
}

export default {
  lead: { kind: "bonus", values: ["vpm", "vop"] },
  charts,
  title: [
    "Premio por calidad del transporte argentino",
    "Premio di qualità della trasmissione argentina",
  ],
  kinds: {
    "availability-index": [
      "Índice de disponibilidad de una concesión, según sus salidas",
      "Indice di disponibilità di una concessione, dai suoi fuori servizio",
    ],
    bonus: ["Premio mensual de una concesión", "Premio mensile di una concessione"],
    "carrier-month": ["Mes de un transportista", "Mese di un trasportatore"],
    "user-month": ["Aporte de un usuario al premio", "Contributo di un utente al premio"],
  },
  values: {
    dlf: ["Líneas, salidas forzadas (DLF)", "Linee, fuori servizio accidentali (DLF)"],
    dlp: ["Líneas, salidas programadas (DLP)", "Linee, fuori servizio programmati (DLP)"],
    dtn: [
      "Transformadores, energía no suministrada (DTN)",
      "Trasformatori, energia non fornita (DTN)",
    ],
    dcf: ["Conexiones, salidas forzadas (DCF)", "Connessioni, fuori servizio accidentali (DCF)"],
    dima: ["Índice según las salidas (DIMA)", "Indice dai fuori servizio (DIMA)"],
    index: ["Índice que usa el VPM", "Indice usato dal VPM"],
    vpm: ["Promedio móvil de disponibilidad (VPM)", "Media mobile della disponibilità (VPM)"],
    vop: ["Objetivo de premios (VOP)", "Obiettivo del premio (VOP)"],
    sp: ["Sanción promedio ajustada (SP)", "Sanzione media rivalutata (SP)"],
    bonus: ["Premio", "Premio"],
    "carrier-month.bonus": ["Parte del premio", "Quota del premio"],
    sanction: ["Sanción", "Sanzione"],
    net: ["Premio menos sanción", "Premio meno sanzione"],
    amount: ["Importe a pagar", "Importo da pagare"],
  },
};
