// Periods in order, and along an axis. One with no result keeps its place, so that a gap shows as a
// gap. A time is known by its instant, so a day has 23 or 25 hours when its clocks change.

import { kindOf, regimeNamed } from "./catalogue.js";
import * as format from "./format.js";

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

const two = (number) => String(number).padStart(2, "0");
const monthNumber = (month) => Number(month.slice(0, 4)) * 12 + Number(month.slice(5)) - 1;

/** Whether it is an hour or a part of one, such as 2023-09-01T05:15-03:00. */
export const isTime = (period) => /^\d{4}-\d\d-\d\dT\d\d:\d\d[+-]\d\d:\d\d$/.test(period);
export const isMonth = (period) => /^\d{4}-\d\d$/.test(period);

export const inTimeOrder = (a, b) =>
  isTime(a) && isTime(b) ? Date.parse(a) - Date.parse(b) : Number(a > b) - Number(a < b);

export const periodsOf = (results) =>
  [...new Set(results.map((result) => result.period))].sort(inTimeOrder);

export function daysOf(month) {
  const length = new Date(Date.UTC(month.slice(0, 4), month.slice(5), 0)).getUTCDate();
  return Array.from({ length }, (_, n) => `${month}-${two(n + 1)}`);
}

/** The periods of these results, with the months between them or the other times of their days. */
export function slotsOf(results, within) {
  const periods = periodsOf(results);
  if (!periods.length) return periods;
  if (periods.every(isTime)) return timesOf(results[0], periods, within);
  if (!periods.every(isMonth)) return periods;
  const [first, last] = [periods[0], periods.at(-1)].map(monthNumber);
  return Array.from(
    { length: last - first + 1 },
    (_, n) => `${Math.floor((first + n) / 12)}-${two(((first + n) % 12) + 1)}`,
  );
}

/** How long a kind's periods are: as it declares, or else the longest that these could be. */
export const minutesOf = (of, periods) =>
  kindOf(of)?.minutes ??
  [60, 30, 15, 5, 1].find((length) => periods.every((each) => each.slice(14, 16) % length === 0));

/** Every time of the day or month `within`. A result's own spelling beats the browser's clock. */
function timesOf(of, periods, within) {
  const step = minutesOf(of, periods) * MINUTE_MS;
  const times = new Map(periods.map((period) => [Date.parse(period), period]));
  const spell = clockOf(of.regime, periods[0]);
  const anchor = Date.parse(periods[0]);
  for (const stride of [-step, step]) {
    for (let at = anchor + stride; spell(at).startsWith(within); at += stride) {
      if (!times.has(at)) times.set(at, spell(at));
    }
  }
  return [...times].sort(([a], [b]) => a - b).map(([, period]) => period);
}

const zones = new Map();

/** Spells instants as a regime's periods. A zone the browser lacks keeps `example`'s offset. */
function clockOf(regime, example) {
  const timeZone = regimeNamed(regime)?.zone;
  if (!zones.has(timeZone)) {
    try {
      zones.set(timeZone, new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }));
    } catch {
      zones.set(timeZone, null);
    }
  }
  const zone = timeZone && zones.get(timeZone);
  return (instant) => {
    const offset = zone
      ? (/GMT([+-]\d\d:\d\d)/.exec(zone.format(instant))?.[1] ?? "+00:00")
      : example.slice(16);
    const ahead = -Date.parse(`1970-01-01T00:00${offset}`);
    return new Date(instant + ahead).toISOString().slice(0, 16) + offset;
  };
}

/** A result's period in words. A time that its day has twice says which of the two it is. */
export function periodText({ regime, period }) {
  const words = format.period(period);
  const instant = isTime(period) ? Date.parse(period) : NaN;
  if (Number.isNaN(instant)) return words;
  const spell = clockOf(regime, period);
  const repeated = [-DAY_MS, DAY_MS].some((away) => {
    const twin = period.slice(0, 16) + spell(instant + away).slice(16);
    return twin !== period && spell(Date.parse(twin)) === twin;
  });
  return repeated ? `${words} (UTC${period.slice(16)})` : words;
}
