// Step 1: dropping in files, putting right how each is read, and publishing it once previewed.

import { get } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { language, message, t } from "../language.js";
import { actionFailure, button, downloadButton } from "../parts/actions.js";
import { fileDrop } from "../parts/file-drop.js";
import { card, said } from "../parts/notices.js";
import { tally } from "../parts/outcomes.js";
import { table } from "../parts/table.js";
import { redraw } from "../route.js";
import { countsTally, factsTable, previewView } from "./data-changes.js";
import { DroppedFile, own } from "./data-file.js";
import { importsCard } from "./data-imports.js";
import { mappingTools, offer } from "./data-mappings.js";
import { readingView } from "./data-reading.js";
import { advised, vocabulary } from "./data-words.js";

export async function dataStep(context) {
  const { state, regime } = context;
  state.files ??= [];
  if (state.files.some((each) => each.period !== context.period)) {
    for (const each of state.files) each.period = context.period;
    open(state, state.current);
  }
  const [{ forms }, { periods }] = await Promise.all([
    get("forms", { regime: regime.name, language }),
    get("periods", { regime: regime.name }),
  ]);
  const words = vocabulary(forms);
  const imports = await importsCard(context, words, (number) => afterUndo(context, number));
  const item = state.current;
  const isNew = !periods.length && !item;
  const drop = card(
    {
      id: "files",
      title: t("Bring files"),
      about: t("You will see how each is read, and what it would change, before anything is stored."),
    },
    fileDrop((files) => take(context, files)),
    state.files.length > 1 && fileList(state),
  );
  return [
    isNew && firstCard(forms),
    drop,
    item && fileCard(context, item, words),
    item?.reading && !item.offered && outcomeCard(context, item, words),
    imports,
    templatesCard(forms, isNew),
  ];
}

function take(context, files) {
  const { state } = context;
  const dropped = files.map((file) => new DroppedFile(file, context));
  const isReplaced = ({ name, published }) => published || files.some((it) => it.name === name);
  state.files = [...state.files.filter((each) => !isReplaced(each)), ...dropped];
  open(state, dropped[0]);
}

/** It is read again, since what it would change depends on what has been published meanwhile. */
function open(state, item) {
  state.current = item;
  if (!item?.publishing.error) item?.look();
  redraw();
}

function discard(state, item) {
  state.files = state.files.filter((each) => each !== item);
  open(state, waiting(state));
}

const waiting = (state) => state.files.find((each) => !each.published);

function afterUndo({ state, refresh }, number) {
  const isIt = (item) => item.published?.imports?.some((each) => each.number === number);
  state.files = state.files.filter((each) => !isIt(each));
  open(state, state.files.includes(state.current) ? state.current : waiting(state));
  refresh();
}

const fileList = (state) =>
  h(
    "div",
    { class: "buttons files" },
    state.files.map((item) =>
      button([item.name, item.published && ` · ${t("Published")}`], () => open(state, item), {
        "aria-current": item === state.current && "true",
      }),
    ),
  );

/** The registers that a regime declares first, or else its first type: the rest refers to them. */
function firstCard(forms) {
  const isRegister = ({ fields }) => fields.some(({ key, name }) => key && name === "valid_from");
  const first = forms.slice(
    0,
    Math.max(
      1,
      forms.findIndex((each) => !isRegister(each)),
    ),
  );
  return card(
    {
      id: "first",
      title: t("What to bring first"),
      about: t(
        "Start with this, in your own file or in the template. Then bring the period's figures: the next step lists whatever is still missing.",
      ),
    },
    templates(first),
  );
}

const templates = (forms) =>
  h(
    "ul",
    { class: "templates" },
    forms.map(({ type, label, description }) =>
      h(
        "li",
        h("div", h("strong", label), h("p", { class: "quiet" }, description)),
        downloadButton(t("Template"), "template", { type }, {
          "aria-label": t("Template: {type}", { type: label }),
        }),
      ),
    ),
  );

const templatesCard = (forms, isOpen) =>
  h(
    "details",
    { id: "templates", class: "card", open: isOpen },
    h("summary", t("Templates for every type of data")),
    templates(forms),
  );

function fileCard({ state, regime }, item, words) {
  const { reading, published, offered, error } = item;
  const tools = button(published ? t("Put away") : t("Discard"), () => discard(state, item), {
    disabled: item.publishing.busy,
  });
  const title = h("span", { tabindex: -1, "data-landing": !published }, item.name);
  return card(
    { id: "file", title, tools },
    !reading && !error && h("p", { class: "quiet", role: "status" }, t("Reading…")),
    !reading && error && failure(item),
    offered && offer(item),
    reading && !offered && !published && readingView(item, words, regime),
    reading?.tables.length > 0 && !offered && mappingTools(item),
  );
}

function failure(item) {
  const { error, fault } = item;
  const isAdvice = fault || error.status === 400;
  return h(
    "div",
    { id: "failure" },
    isAdvice
      ? h("p", { class: "callout critical", role: "alert" }, fault ?? advised(error.message, error.coded))
      : actionFailure(item),
    button(fault ? t("Leave it as it was") : t("Read it again"), () => item.look()),
  );
}

function outcomeCard(context, item, words) {
  if (item.published) return publishedCard(context, item, words);
  const { reading, busy, publishing } = item;
  const broken = Boolean(item.error || item.fault);
  const preview = item.preview?.preview;
  const counts = preview
    ? countsTally(preview.counts)
    : tally([t("Would be taken"), reading.taken, "good"], [t("Refused"), reading.refused.length, "critical"]);
  const unpreviewed = item.ready && !preview;
  const unread = !reading.taken || item.unitless.length > 0;
  const title = t("What publishing would change");
  if (broken) return card({ id: "outcome", title }, failure(item));
  return card(
    { id: "outcome", title, about: busy ? t("Reading…") : t("Nothing is stored yet.") },
    h(
      "div",
      { class: "stack", "aria-busy": String(Boolean(busy)) },
      unread
        ? h("p", { class: "quiet" }, t("Nothing can be published until the file is understood."))
        : counts,
      warnings(context, item),
      unpreviewed &&
        h(
          "p",
          { class: "callout warning" },
          t("This file is too long to preview. It can still be published, and undone."),
        ),
      refusals(item, words, item.preview ?? reading),
      preview && repeats(item, words),
      preview && previewView("preview", words, preview),
    ),
    h(
      "div",
      { id: "choices" },
      checkbox(item, "merge", t("Change only the fields that each row gives, and keep the rest")),
    ),
    h("div", { id: "publish", class: "buttons" }, context.mayWrite && publishButton(context, item)),
    publishing.busy && progress(item),
  );
}

function checkbox(item, name, label) {
  const onchange = ({ target }) => item.choose(name, target.checked);
  const { choices, publishing } = item;
  const attributes = { type: "checkbox", checked: choices[name], disabled: publishing.busy };
  return h("label", { class: "tick" }, h("input", { ...attributes, onchange }), label);
}

function warnings({ regime, period }, { reading: { outside, types } }) {
  const foreign = Object.keys(types).filter((type) => !regime.event_types.includes(type));
  const dates = outside && [...new Set([outside.first, outside.last])];
  return [
    outside &&
      t("Data from outside {period}: {count} ({dates}). Check that this is the right file, and its dates.", {
        period: format.period(period),
        count: format.count(outside.count),
        dates: dates.map((each) => format.period(each)).join(" – "),
      }),
    foreign.length > 0 &&
      t("This file has data for another regime: {types}.", { types: foreign.join(", ") }),
    Object.keys(types).some((type) => type.endsWith(".close")) &&
      t("This file also orders a closing, which is not previewed and cannot be undone."),
  ].map((text) => text && h("p", { class: "callout warning" }, text));
}

function repeats(item, words) {
  const { repeats: found, reverted } = item.preview.preview;
  const [number] = Object.values(found);
  if (!number) return null;
  const label = t("Corrections that it would undo");
  return h(
    "div",
    { id: "repeat", class: "callout warning stack" },
    h("p", t("This same file was published before, as import {number}.", { number })),
    h("div", checkbox(item, "keep_later", t("Keep the corrections made since then"))),
    factsTable("reverted", label, words, reverted.listed, reverted.count),
  );
}

function refusals({ reading, published }, words, { refused, notes, note_codes: codes }) {
  const tables = reading.tables;
  const tableOf = (where) => tables.find(({ file }) => where.startsWith(`${file}:`));
  const isToldAbove = ({ where }) =>
    !published && tables.length === 1 && tables[0].refusal?.where === where;
  const rows = refused.filter((each) => !isToldAbove(each));
  const cause = ({ where, reason, reason_code: coded }) =>
    advised(reason, coded, (name) => words.field(tableOf(where)?.types[0]?.type, name));
  const cells = ({ where }) =>
    own(reading.rows, where)?.map(
      (cell, at) => cell && h("span", h("small", tableOf(where)?.headers[at]), " ", cell),
    );
  const label = t("Refused");
  const columns = [
    { title: t("Where"), cell: (row) => h("code", row.where), text: (row) => row.where },
    {
      title: t("The row"),
      cell: cells,
      text: (row) => own(reading.rows, row.where)?.join(" "),
      class: "prose cells",
    },
    {
      title: t("Why it was refused"),
      cell: cause,
      text: (row) => message(row.reason, row.reason_code),
      class: "prose",
    },
  ];
  return [
    rows.length > 0 &&
      h("div", { id: "refused" }, h("h3", label), table("refused", { label, columns, rows, perPage: 5 })),
    notes.length > 0 &&
      h(
        "ul",
        { id: "notes", class: "callout" },
        notes.map((note, n) => h("li", advised(note, codes?.[n]))),
      ),
  ];
}

function publishButton({ refresh }, item) {
  const { publishing, reading } = item;
  const { error, busy } = publishing;
  const label = error
    ? t("Send again")
    : reading.taken && reading.refused.length
      ? t("Publish all but the refused")
      : t("Publish");
  return [
    button(label, () => item.publish().then(refresh), { primary: true, disabled: !item.ready, busy }),
    error?.status === 503 && h("p", { class: "failure" }, said(error.message, error.coded)),
    actionFailure(publishing),
  ];
}

function progress({ publishing: { settled }, reading: { taken } }) {
  const text = settled
    ? t("Settled: {done} of {all}", { done: format.count(settled), all: format.count(taken) })
    : t("Sending…");
  return h("label", { class: "progress" }, h("progress", { max: taken, value: settled || null }), text);
}

function publishedCard({ state, link }, item, words) {
  const { imports = [], counts, taken, warnings: told = [], warning_codes: codes } = item.published;
  const number = imports.map((each) => each.number).join(", ");
  const title = number ? t("Published as import {number}", { number }) : t("Published");
  const next = waiting(state);
  const label = t("Corrections that it has undone. Undo the import to bring them back");
  return card(
    { id: "published", title: h("span", { tabindex: -1, "data-landing": true }, title) },
    counts ? countsTally(counts) : tally([t("Taken"), taken, "good"]),
    told.map((text, n) => h("p", { class: "callout warning" }, said(text, codes[n]))),
    imports.map(({ number: its, reverted }) =>
      factsTable(`reverted-${its}`, label, words, reverted.listed, reverted.count),
    ),
    refusals(item, words, { ...item.published, notes: [] }),
    h(
      "div",
      { class: "buttons" },
      next
        ? button(t("Next file: {file}", { file: next.name }), () => open(state, next), { primary: true })
        : h("a", { class: "button", href: link("gaps") }, t("See what is still missing")),
    ),
  );
}
