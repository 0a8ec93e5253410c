// How a file was read, with a control for each thing that the reader decided or could not.

import { h } from "../dom.js";
import * as format from "../format.js";
import { t } from "../language.js";
import { field, select } from "../parts/controls.js";
import { readings } from "../parts/numbers.js";
import { redraw } from "../route.js";
import { own } from "./data-file.js";
import { advised, choiceLabels, optionLabels } from "./data-words.js";

const MINUTES = [5, 10, 15, 20, 30, 60];
const EXAMPLES = { day: "2023-09-30", month: "2023-09", hour: "2023-09-30 18:00" };
const RARE_FLAG = /--(hours|on-conflict|sheet|encoding|columns|values|where|recode|scale)\b/;

export function readingView(item, words, regime) {
  const { tables, targets } = item.reading;
  const table = tables.find(({ file }) => file === item.shown) ?? tables[0];
  const isJsonLog = !table && item.reading.taken > 0;
  if (isJsonLog) return null;
  const only = table?.types.length === 1 && !table.typed ? table.types[0] : null;
  const type = item.options.type ?? only?.type;
  // Until the answer for another type comes, there is nothing to match columns with.
  const read = only?.type === type ? only : null;
  const view = { item, words, regime, table, type, read, targets: targets[type] ?? {} };
  return h(
    "fieldset",
    { id: "reading", disabled: item.publishing.busy, "aria-label": t("How it is read") },
    h("div", tables.length > 1 && tablePicker(item, tables, table)),
    h("div", table?.headers.length > 0 && firstRows(table)),
    h("div", table?.refusal && obstacle(view)),
    h("div", { class: "fields" }, table && !table.typed && typeControl(view)),
    h("div", read && columns(view)),
    h("div", { class: "fields" }, read && constants(view)),
    h("div", { class: "fields" }, table && conventions(view)),
    rare(view),
    h("div", table?.first_events.length > 0 && firstEvents(view)),
  );
}

function tablePicker(item, tables, table) {
  const label = t("Table shown. The choices apply to all {count}", { count: tables.length });
  const options = tables.map(({ file }) => [file, file]);
  return select(label, options, table.file, (file) => {
    item.shown = file;
    redraw();
  });
}

function sheet(label, headers, rows) {
  const row = (tag, cells) =>
    h(
      "tr",
      cells.map((cell) => h(tag, { scope: tag === "th" && "col" }, cell)),
    );
  return h(
    "div",
    { class: "scroller sheet", tabindex: 0, role: "group", "aria-label": label },
    h(
      "table",
      h("thead", row("th", headers)),
      h(
        "tbody",
        rows.map((cells) => row("td", cells)),
      ),
    ),
  );
}

const titled = (title, headers, rows) => [h("h3", title), sheet(title, headers, rows)];

const firstRows = (table) => titled(t("The file's first rows"), table.headers, table.first_rows);

function firstEvents({ words, table }) {
  const first = table.first_events[0].event;
  const events = table.first_events.filter(({ event }) => event.type === first.type);
  const names = [...new Set(events.flatMap(({ event }) => Object.keys(event)))].filter(
    (name) => name !== "type",
  );
  const cell = (event, name) => (name in event ? words.value(first.type, name, event[name]) : "–");
  return titled(
    t("As they are understood"),
    [t("Line"), ...names.map((name) => words.field(first.type, name))],
    events.map(({ line, event }) => [line, ...names.map((name) => cell(event, name))]),
  );
}

function obstacle({ words, table, type, read }) {
  const { reason, reason_code: coded } = table.refusal;
  const lacking = read?.lacking.map((name) => words.field(type, name)).join(", ");
  const asked = ["unknown-layout", "ambiguous-type"].includes(coded?.code)
    ? t("These headers do not tell what the file holds. Choose its type of data.")
    : coded?.code === "missing-columns" &&
      lacking &&
      t("Still needed: {fields}. Choose the column of each, or give one value for every row.", {
        fields: lacking,
      });
  const tone = asked ? "warning" : "critical";
  return h("p", { class: ["callout", tone], role: "alert" }, asked || advised(reason, coded));
}

function typeControl({ item, words, type }) {
  const types = new Set([...words.forms.map((each) => each.type), type].filter(Boolean));
  const options = [["", t("Choose…")], ...[...types].map((each) => [each, words.type(each)])];
  return [
    select(optionLabels().type, options, type ?? "", (chosen) => {
      const { map, set, set_for, scale, scale_for, unit, values, ignore, recode, ...kept } =
        item.options;
      item.matched.clear();
      item.use({ ...kept, type: chosen });
    }),
    h("p", { class: "quiet about" }, words.formOf(type)?.description),
  ];
}

/** In the file's order. The columns of a wide table's hours or months are one. */
function columnsOf({ item, table, read }) {
  const wide = read.columns.filter((each) => each.wide);
  const plain = [...new Set(table.headers)].filter(Boolean).flatMap((column) => {
    const found = read.columns.find((each) => each.column === column);
    if (found) return [found];
    return !wide.length || item.options.ignore?.includes(column) ? [{ column }] : [];
  });
  return [...plain, ...wide];
}

function columns(view) {
  const { item, words, table, type, targets } = view;
  const labels = optionLabels();
  const all = columnsOf(view);
  const fieldOf = ({ column, field: found, wide }) => {
    if (wide) return item.options.values || found;
    if (item.options.ignore?.includes(column)) return "";
    return (item.busy && own(item.options.map, column)) || found || "";
  };
  const match = ({ column, wide }, name) => {
    item.options = { ...item.options, type };
    item.matched.add(name);
    if (wide) return item.set("values", name);
    const others = (item.options.ignore ?? []).filter((each) => each !== column);
    item.set("ignore", name ? others : [...others, column]);
    item.setFor("map", column, name);
  };
  const line = (each) => {
    const name = fieldOf(each);
    const names = [...new Set([...Object.keys(targets), name])].filter(Boolean);
    const options = [["", labels.ignore], ...names.map((it) => [it, words.field(type, it)])];
    const example = table.first_rows.at(-1)?.[table.headers.indexOf(each.column)];
    return h(
      "div",
      { class: "column", role: "group", "aria-label": each.column },
      h("p", h("strong", each.column), h("small", example)),
      select(labels.map, options, name, (chosen) => match(each, chosen)),
      name === each.field && each.field_unit && unitControl(view, each),
    );
  };
  return [h("h3", t("Columns")), all.map(line)];
}

function unitControl({ item, targets }, column) {
  const { field: name, unit, assumed, scaled, factor, combined } = column;
  const needed = item.unitless.includes(name);
  const stated = own(item.options.unit, name) ?? "";
  const found = assumed ? t("{unit} (assumed)", { unit }) : unit && !stated && fromFile(unit);
  const units = [...new Set([...(targets[name] ?? []), stated])].filter(Boolean);
  const options = [
    ["", needed ? t("Choose…") : found || t("From the file")],
    ...units.map((each) => [each, each]),
  ];
  const steps = [
    factor && `× ${format.decimal(factor)}`,
    (scaled || unit !== column.field_unit) && `→ ${column.field_unit}`,
    combined && { sum: t("summed"), mean: t("averaged") }[combined],
  ];
  return [
    select(optionLabels().unit, options, stated, (chosen) => item.setFor("unit", name, chosen)),
    needed
      ? h("p", { class: "missing" }, t("The file does not state this column's unit. Choose it."))
      : h("p", { class: "note" }, steps.filter(Boolean).join(" ")),
  ];
}

const fromFile = (value) => t("Automatic ({value})", { value });

/** Read again when it is left, or on Enter. */
function textBox(label, value, changed, { tag = "input", ...attributes } = {}) {
  const onchange = ({ target }) => changed(target.value.trim());
  return field(label, h(tag, { value: value ?? "", onchange, autocomplete: "off", ...attributes }));
}

function refuse(item, fault) {
  item.fault = fault;
  redraw();
}

function numberBox(item, label, option, name) {
  const given = own(item.options[option], name);
  return textBox(label, given && format.typed(given), (text) => {
    const found = readings(text);
    if (!text || found.length === 1) return item.setFor(option, name, found[0]);
    const fault = t("{text} is no number, or could be two. Write it like 1000, 0.5 or 1.1250.", {
      text,
    });
    refuse(item, `${label}: ${fault}`);
  });
}

function constants(view) {
  const { item, read } = view;
  const names = new Set([...Object.keys(item.options.set ?? {}), ...read.lacking, item.added]);
  const order = Object.keys(view.targets);
  return [...names]
    .filter(Boolean)
    .sort((a, b) => order.indexOf(a) - order.indexOf(b))
    .map((name) => h("div", { id: `set-${name}` }, constant(view, name)));
}

function constant({ item, words, table, type }, name) {
  const { kind, choices, unit } = words.fieldOf(type, name) ?? {};
  const label = `${optionLabels().set}: ${words.field(type, name)}${unit ? ` (${unit})` : ""}`;
  if (kind === "number") return numberBox(item, label, "set", name);
  const isAnothers = own(item.options.set_for, name)?.includes(table.sha256) === false;
  const value = (!isAnothers && own(item.options.set, name)) || "";
  const changed = (text) => item.setFor("set", name, text);
  const listed = { choice: choices, flag: { true: t("Yes"), false: t("No") } }[kind];
  if (listed) return select(label, [["", "–"], ...Object.entries(listed)], value, changed);
  return textBox(label, value, changed, { placeholder: EXAMPLES[kind] });
}

function chooser(item, name, found, usual = t("From the file")) {
  const choices = choiceLabels()[name];
  const given = item.options[name] ?? "";
  const options = [["", found && !given ? fromFile(choices[found]) : usual]];
  return select(optionLabels()[name], [...options, ...Object.entries(choices)], given, (value) =>
    item.set(name, value),
  );
}

function conventions({ item, regime, table, read }) {
  const labels = optionLabels();
  const { interval = "", zone } = item.options;
  const minutes = (count) => t("{count} minutes", { count });
  const lengths = [
    ["", read?.interval && !interval ? fromFile(minutes(read.interval)) : t("From the file")],
    ...MINUTES.map((each) => [each, minutes(each)]),
  ];
  const zones = ["UTC", regime.zone].map((value) => h("option", { value }));
  return [
    chooser(item, "decimal", table.decimal),
    chooser(item, "date_order", table.date_order),
    select(labels.interval, lengths, String(interval || ""), (value) =>
      item.set("interval", Number(value)),
    ),
    textBox(labels.zone, zone, (text) => item.set("zone", text), {
      placeholder: read?.zone ?? regime.zone,
      list: "zones",
    }),
    h("datalist", { id: "zones" }, zones),
  ];
}

function pairsBox(item, name, placeholder) {
  const label = optionLabels()[name];
  const lines = Object.entries(item.options[name] ?? {}).map((pair) => pair.join("="));
  const changed = (text) => {
    const pairs = text
      .split("\n")
      .filter((line) => line.trim())
      .map((line) => /^([^=]+)=(.*)$/.exec(line)?.slice(1));
    if (pairs.includes(undefined))
      return refuse(item, `${label}: ${t("Write each line like {example}", { example: placeholder })}`);
    item.set(name, Object.fromEntries(pairs.map((pair) => pair.map((each) => each.trim()))));
  };
  return textBox(label, lines.join("\n"), changed, { tag: "textarea", rows: 2, placeholder });
}

function rare({ item, words, table, type, read, targets }) {
  const labels = optionLabels();
  const { options, reading } = item;
  const text = (name, placeholder) =>
    textBox(labels[name], options[name], (value) => item.set(name, value), { placeholder });
  const named = (names) => [["", "–"], ...names.map((name) => [name, words.field(type, name)])];
  const isFigure = (name) => words.fieldOf(type, name)?.kind === "number";
  const given = read?.columns.map((each) => each.field) ?? [];
  const absent = Object.keys(targets).filter((name) => !given.includes(name));
  const scalable = new Set([...given.filter(isFigure), ...Object.keys(options.scale ?? {})]);
  const headers = (value) => item.set("columns", value ? value.split(/\s*[,;]\s*/) : null);
  const add = (name) => {
    item.added = name;
    redraw();
  };
  const inUse = ["hours", "on_conflict", "sheet", "encoding", "columns", "values"]
    .map((name) => options[name])
    .concat(["where", "recode", "scale"].map((name) => Object.keys(options[name] ?? {}).length));
  const isAdvised = reading.refused.some(
    ({ reason, reason_code: coded }) => coded?.code !== "unknown-layout" && RARE_FLAG.test(reason),
  );
  return h(
    "details",
    { open: isAdvised || inUse.some(Boolean) },
    h("summary", t("More options")),
    h(
      "div",
      { class: "fields" },
      chooser(item, "hours", table?.hours),
      chooser(item, "on_conflict", null, t("Refuse them")),
      text("sheet"),
      text("encoding", "utf-8, cp1252"),
      textBox(labels.columns, options.columns?.join(", "), headers, { placeholder: "A, B, H01..H24" }),
      pairsBox(item, "where", t("COLUMN=TEXT")),
      pairsBox(item, "recode", t("COLUMN:CODE=VALUE")),
      read && [
        select(labels.values, named(Object.keys(targets).filter(isFigure)), options.values ?? "", (name) =>
          item.set("values", name),
        ),
        select(t("Add a value for every row"), named(absent), item.added ?? "", add),
        [...scalable].map((name) =>
          numberBox(item, `${labels.scale}: ${words.field(type, name)}`, "scale", name),
        ),
      ],
    ),
  );
}
