// The installed regimes: what the gateway says of each, in the chosen language.

import { get, json, results } from "./api.js";
import { label } from "./language.js";

const PERIODS_TRIED = 12;

export const catalogue = { namespace: "", regimes: null };

export async function loadCatalogue() {
  if (!catalogue.regimes) Object.assign(catalogue, await json("regimes"));
}

export const regimeNamed = (name) => catalogue.regimes?.find((regime) => regime.name === name);

export const kindOf = ({ regime, kind }) =>
  regimeNamed(regime)?.kinds.find(({ name }) => name === kind);

export const regimeTitle = (name) => label(regimeNamed(name)?.title ?? name, name);

/** `of` is a result, or anything with a regime and a kind. */
export const kindTitle = (of) => label(kindOf(of)?.title ?? of.kind, of.regime);

export const valueLabel = (of, name) => label(kindOf(of)?.values[name]?.label ?? name, of.regime);

export const unitOf = (of, name) => label(kindOf(of)?.values[name]?.unit ?? "", of.regime);

/** The kind that stands for a regime on the overview. */
export function leadKind(regime) {
  return (
    regime.dashboard.lead?.kind ??
    (regime.kinds.findLast((kind) => kind.summary) ?? regime.kinds[0]).name
  );
}

export const facets = ({ regime, kind }) => get("facets", { regime, kind });

/** Any one result of a kind, which shows what its periods are like. */
export const sampleOf = async ({ regime, kind }) =>
  (await get("results", { regime, kind, limit: 1 })).results[0];

/** The results of the latest period that still has any: a period stays listed once withdrawn. */
export async function latestResults(of) {
  for (const period of (await facets(of)).periods.slice(-PERIODS_TRIED).reverse()) {
    const found = await results({ ...of, period });
    if (found.length) return found;
  }
  return [];
}
