// The installed regimes: what the gateway says of each, and what the dashboard adds to it.

import { get, json, results } from "./api.js";
import { translated } from "./language.js";
import { VIEWS } from "./regimes/index.js";

const PERIODS_TRIED = 12;

export const catalogue = { namespace: "", regimes: null };

export async function loadCatalogue() {
  if (!catalogue.regimes) Object.assign(catalogue, await json("regimes"));
}

export const regimeNamed = (name) => catalogue.regimes?.find((regime) => regime.name === name);

export const kindOf = ({ regime, kind }) =>
  regimeNamed(regime)?.kinds.find(({ name }) => name === kind);

export const regimeTitle = (name) =>
  translated(regimeNamed(name)?.title ?? name, VIEWS.get(name)?.title);

export const kindTitle = (of) =>
  translated(kindOf(of)?.title ?? of.kind, VIEWS.get(of.regime)?.kinds[of.kind]);

/** `of` is a result, or anything with a regime and a kind. */
export function valueLabel(of, name) {
  const own = VIEWS.get(of.regime)?.values ?? {};
  return translated(
    kindOf(of)?.values[name]?.label ?? name,
    own[`${of.kind}.${name}`] ?? own[name],
  );
}

export function unitOf(of, name) {
  const unit = kindOf(of)?.values[name]?.unit ?? "";
  return translated(unit, VIEWS.get(of.regime)?.units?.[unit]);
}

/** The kind that stands for a regime on the overview. */
export function leadKind(regime) {
  return (
    VIEWS.get(regime.name)?.lead.kind ??
    (regime.kinds.findLast((kind) => kind.summary) ?? regime.kinds[0]).name
  );
}

export const facets = ({ regime, kind }) => get("facets", { regime, kind });

/** The results of the latest period that still has any: a period stays listed once withdrawn. */
export async function latestResults(of) {
  for (const period of (await facets(of)).periods.slice(-PERIODS_TRIED).reverse()) {
    const found = await results({ ...of, period });
    if (found.length) return found;
  }
  return [];
}
