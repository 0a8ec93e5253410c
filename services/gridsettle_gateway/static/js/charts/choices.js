// What the reader chooses above a regime's charts. Charts that ask the same thing share a control.

import { get, results } from "../api.js";
import { facets, kindTitle, sampleOf } from "../catalogue.js";
import * as format from "../format.js";
import { label, t } from "../language.js";
import { choice } from "../parts/controls.js";
import { daysOf, isMonth, isTime, minutesOf, periodsOf } from "../periods.js";
import { COLOURS } from "./frame.js";

/** How much of a period's text names the year, month or day that it lies within. */
const LENGTHS = { year: 4, month: 7, day: 10 };
const OF_ONE_RESULT = ["bars", "waterfall", "ramp"];
const MOST_TRIED = 31;
const EVERYONE = "all";

const distinct = (items) => [...new Set(items)];

/**
 * Gives the `controls`, and the `charts` that there is something to choose for. Each of those then
 * has one `kind`, the `subjects` to draw and, if it is held to one, the period `within`.
 */
export async function applyChoices(regime, declared, asked) {
  const controls = new Map();
  /** The address keeps it under the first of `names` that is free. */
  const ask = (names, title, values, options) => {
    const name = names.find((each) => !controls.has(each)) ?? `${names[0]}${controls.size}`;
    const [chosen, control] = choice(asked, name, title, values, options);
    controls.set(name, control);
    return chosen;
  };
  const ofOneKind = withKind(regime, declared, ask);
  const known = await Promise.all(ofOneKind.map(withFacets));
  const having = known.filter(({ periods }) => periods.length);
  const charts = await withPeriod(withSubjects(having, ask), ask);
  return { controls: [...controls.values()], charts };
}

function withKind(regime, charts, ask) {
  const chosen = new Map();
  return charts.map((chart) => {
    const kinds = [chart.kind].flat();
    const text = (kind) => kindTitle({ regime, kind });
    if (kinds.length > 1 && !chosen.has(String(kinds)))
      chosen.set(String(kinds), ask(["chart"], t("Chart"), kinds, { text, usual: chart.usual }));
    return { ...chart, regime, kind: chosen.get(String(kinds)) ?? kinds[0] };
  });
}

async function withFacets(chart) {
  const { subjects, periods } = await facets(chart);
  const byDay = /^\d{4}-\d\d-\d\d$/.test(periods[0]); // as times are listed too
  const timed = byDay && isTime((await sampleOf(chart))?.period);
  return { ...chart, subjects, periods, timed };
}

function withSubjects(charts, ask) {
  const made = new Map(charts.map((chart) => [chart, chart.subjects]));
  const named = charts.filter(({ subjects }) => String(subjects) !== EVERYONE);
  const earlier = [];
  for (const [title, group] of Map.groupBy(named, (chart) => chart.subject)) {
    let all = distinct(group.flatMap((chart) => chart.subjects)).sort();
    // Subjects such as COMPANY/SYSTEM follow the choice of company.
    for (const [others, chosen] of earlier) {
      if (all.some((each) => others.includes(each.slice(0, each.lastIndexOf("/")))))
        all = all.filter((each) => each.startsWith(`${chosen}/`));
    }
    const together = all.length > COLOURS ? t("The first {count}", { count: COLOURS }) : t("All");
    const chosen =
      all.length > 0 &&
      ask(
        ["of", (title ?? "").toLowerCase()].filter(Boolean),
        title ? label(title, group[0].regime) : t("Subject"),
        group.every((chart) => chart.compare) ? ["", ...all] : all,
        { text: (each) => format.subject(each) || together },
      );
    if (chosen) earlier.push([all, chosen]);
    for (const chart of group) made.set(chart, chosen ? [chosen] : all.slice(0, COLOURS));
  }
  return [...made].map(([chart, subjects]) => ({ ...chart, subjects })).filter(hasSubjects);
}

const hasSubjects = ({ subjects }) => subjects.length > 0;

async function withPeriod(charts, ask) {
  const titles = { year: t("Year"), month: t("Month"), day: t("Day") };
  const spanOf = ({ timed, period }) => (timed && period !== "day" ? "month" : period);
  for (const [span, group] of Map.groupBy(charts.filter(spanOf), spanOf)) {
    const all = group.flatMap(({ periods }) => periods.map((each) => each.slice(0, LENGTHS[span])));
    const within = ask(["in", span], titles[span], distinct(all).sort().reverse(), {
      usual: await latestDrawn(group, all),
      text: format.period,
    });
    for (const chart of group) chart.within = within;
    const timed = group.filter((chart) => chart.timed);
    if (span === "month" && timed.length) await narrowToDay(timed, within, ask);
  }
  const single = charts.filter((chart) => OF_ONE_RESULT.includes(chart.type));
  for (const group of Map.groupBy(single, (chart) => chart.kind).values())
    await narrowToOne(group, ask);
  return charts;
}

/** The latest of a kind's periods may be another subject's, and would leave these charts empty. */
async function latestDrawn(charts, periods) {
  const latest = distinct(periods).sort().reverse();
  const named = charts.filter(({ subjects }) => String(subjects) !== EVERYONE);
  if (latest.length < 2 || !named.length) return latest[0];
  for (const period of latest.slice(0, MOST_TRIED)) {
    const asked = named.flatMap(({ regime, kind, subjects }) =>
      subjects.map((subject) => get("results", { regime, kind, subject, period, limit: 1 })),
    );
    if ((await Promise.all(asked)).some((page) => page.results.length)) return period;
  }
  return latest[0];
}

/** Hours open on their whole month. Shorter periods are too many, and open on the latest day. */
async function narrowToDay(charts, month, ask) {
  const days = charts.flatMap(({ periods }) => periods.filter((day) => day.startsWith(month)));
  const latest = await latestDrawn(charts, days);
  const lengths = await Promise.all(
    charts.map(async ({ regime, kind, subjects: [subject] }) => {
      const found = latest ? await results({ regime, kind, subject, period: latest }) : [];
      return minutesOf({ regime, kind }, periodsOf(found));
    }),
  );
  const day = ask(["day"], t("Day"), [month, ...daysOf(month)], {
    usual: (Math.min(...lengths) < 60 && latest) || month,
    text: (each) => (each === month ? t("The whole month") : format.period(each, { year: false })),
  });
  for (const chart of charts) chart.within = day;
}

/** A chart of one result needs one of the kind's own periods, unless that is what was chosen. */
async function narrowToOne(charts, ask) {
  const open = charts.filter(({ timed, periods, within }) => timed || !periods.includes(within));
  if (!open.length) return;
  const [{ regime, kind, subjects, within: period }] = open;
  const own = periodsOf(await results({ regime, kind, subject: subjects[0], period }));
  if (!own.length) return;
  const title = own.every(isMonth) ? t("Month") : t("Period");
  const within = ask(["in", "at"], title, own.reverse(), { text: format.period });
  for (const chart of open) chart.within = within;
}
