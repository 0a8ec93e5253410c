// What a provisional result awaits. The rules say it in English; the usual phrases are translated.

import { language } from "./language.js";

const PHRASES = [
  [/^(\d+) of (\d+) hourly readings$/, "$1 de $2 lecturas horarias", "$1 letture orarie su $2"],
  [
    /^complete figures for (\d+) of (\d+) units?$/,
    "cifras completas de $1 de $2 unidades",
    "cifre complete per $1 unità su $2",
  ],
  [
    /^complete figures for (\d+) of (\d+) agents?$/,
    "cifras completas de $1 de $2 agentes",
    "cifre complete per $1 operatori su $2",
  ],
  [
    /^(\d+) of (\d+) complete selected days$/,
    "$1 de $2 días seleccionados completos",
    "$1 giorni selezionati completi su $2",
  ],
  [/^(\d+) of (\d+) complete periods$/, "$1 de $2 períodos completos", "$1 periodi completi su $2"],
  [
    /^the availability index of (.+)$/,
    "el índice de disponibilidad de $1",
    "l'indice di disponibilità di $1",
  ],
  [/^the availability of (\S+)$/, "la disponibilidad de $1", "la disponibilità di $1"],
  [
    /^the submitted declaration of (\d+)$/,
    "la declaración presentada de $1",
    "la dichiarazione presentata del $1",
  ],
  [/^the volumes of (\d+)$/, "los volúmenes de $1", "i volumi del $1"],
  [/^the prices of (\S+)$/, "los precios de $1", "i prezzi di $1"],
  [
    /^hourly readings or month totals$/,
    "lecturas horarias o totales del mes",
    "letture orarie o totali del mese",
  ],
  [
    /^the readings or totals of unit (.+)$/,
    "las lecturas o los totales de la unidad $1",
    "le letture o i totali dell'unità $1",
  ],
  [/^parameter (\S+)$/, "el parámetro $1", "il parametro $1"],
];

function phrase(english) {
  const [pattern, es, it] = PHRASES.find(([each]) => each.test(english)) ?? [];
  return pattern && language !== "en" ? english.replace(pattern, { es, it }[language]) : english;
}

export const awaitedText = (missing) => missing.map(phrase).join("; ");
