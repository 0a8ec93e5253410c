// The periods along an axis. One with no result keeps its place, so that a gap shows as a gap.

const monthNumber = (month) => Number(month.slice(0, 4)) * 12 + Number(month.slice(5)) - 1;
const two = (number) => String(number).padStart(2, "0");

/** The periods of these results in order, with any months between them. */
export function periodsOf(results) {
  const periods = [...new Set(results.map((result) => result.period))].sort();
  if (!periods.length || !periods.every((period) => /^\d{4}-\d\d$/.test(period))) return periods;
  const [first, last] = [periods[0], periods.at(-1)].map(monthNumber);
  return Array.from(
    { length: last - first + 1 },
    (_, n) => `${Math.floor((first + n) / 12)}-${two(((first + n) % 12) + 1)}`,
  );
}

export function daysOf(month) {
  const length = new Date(Date.UTC(month.slice(0, 4), month.slice(5), 0)).getUTCDate();
  return Array.from({ length }, (_, n) => `${month}-${two(n + 1)}`);
}

export const hoursOf = (day) => Array.from({ length: 24 }, (_, n) => `${day}T${two(n)}:00`);
