// Entering or correcting one fact: first its key, then its values, from the fact that stands.

import { json, post } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { actionFailure, button, perform } from "../parts/actions.js";
import { select } from "../parts/controls.js";
import { closeDialog, dialog, openDialog } from "../parts/dialog.js";
import { said } from "../parts/notices.js";
import { redraw } from "../route.js";
import { controlOf, entryOf, fieldView, shownValue, valueOf } from "./gaps-fields.js";

/** With no `type`, the user chooses one. `wanted` are the fields that a gap asks for. */
export async function openForm(
  { state: own },
  { type, key = {}, wanted = [], count: run = 1 } = {},
) {
  if (own.form?.busy) return;
  const { forms } = own.forms;
  const state = (own.form = { type: type ?? forms[0].type, wanted, run, entries: {} });
  const form = forms.find((each) => each.type === state.type);
  const keys = form.fields.filter((field) => field.key);
  for (const field of keys) state.entries[field.name] = entryOf(field, key[field.name]);
  own.done = null;
  if (type && keys.every(({ name, required }) => !required || name in key))
    await perform(state, () => lookUp(state, form));
  const { error } = state;
  openDialog(state);
  state.error = error;
}

export function formDialog(context) {
  const { forms, parameters } = context.state.forms;
  const state = context.state.form ?? {};
  const head = { id: "fact", title: t("Enter or correct a fact") };
  if (!state.open) return dialog(state, head);
  const form = described(state, forms, parameters);
  const { draft, busy } = state;
  const onsubmit = (event) => {
    event.preventDefault();
    if (state.open)
      perform(state, () => (draft ? save(context, state, form) : lookUp(state, form)));
  };
  return dialog(
    state,
    draft ? { ...head, title: form.label } : head,
    h(
      "form",
      { id: draft ? "fact/values" : "fact/key", novalidate: true, onsubmit },
      draft ? valueFields(state, form) : keyFields(state, form, forms, parameters),
      h(
        "div",
        { id: "fact/foot", class: "foot" },
        state.fault && h("p", { class: "callout critical", role: "alert" }, state.fault),
        actionFailure(state),
        h(
          "div",
          { id: "fact/buttons", class: "buttons" },
          button(t("Cancel"), () => closeDialog(state), { disabled: busy }),
          button(draft ? t("Publish") : t("Continue"), null, {
            type: "submit",
            primary: true,
            busy,
          }),
        ),
      ),
    ),
  );
}

const isParameter = ({ type }) => type.endsWith(".parameter");

/** A parameter's unit and meaning depend on its name. */
function described(state, forms, parameters) {
  const form = forms.find(({ type }) => type === state.type);
  const name = isParameter(form) && state.draft?.values.name;
  const fits = (pattern) => {
    const parts = pattern.split("*").map((part) => part.replace(/\W/g, "\\$&"));
    return new RegExp(`^${parts.join(".*")}$`).test(name);
  };
  const parameter =
    name &&
    (parameters.find((each) => each.name === name) ?? parameters.find((each) => fits(each.name)));
  if (!parameter) return form;
  const fields = form.fields.map((field) =>
    field.name === "value" ? { ...field, unit: parameter.unit } : field,
  );
  return { ...form, fields, parameter };
}

const entryFor = (state, field) => (state.entries[field.name] ??= entryOf(field));

function keyFields(state, form, forms, parameters) {
  const types = forms.map(({ type, label }) => [type, label]);
  const retype = (type) => {
    Object.assign(state, { type, entries: {}, wanted: [], run: 1, fault: null });
    redraw();
  };
  const view = (field, n) => {
    const list = isParameter(form) && field.name === "name" && "fact/parameters";
    return fieldView(field, entryFor(state, field), { attributes: { list, "data-landing": !n } });
  };
  return [
    select(t("Type of fact"), types, state.type, retype),
    h("p", { class: "quiet" }, form.description),
    h("div", { class: "fields" }, form.fields.filter(({ key }) => key).map(view)),
    isParameter(form) &&
      h(
        "datalist",
        { id: "fact/parameters" },
        parameters.map(({ name, description }) => h("option", { value: name }, description)),
      ),
  ];
}

const sourceField = ({ source }) => ({
  name: "source",
  kind: "name",
  label: t("Source"),
  description: [
    t("Where this comes from, for the audit trail."),
    source && t("That of the fact which stands: {source}", { source }),
  ]
    .filter(Boolean)
    .join(" "),
});

function valueFields(state, form) {
  const { draft, wanted, run } = state;
  const rank = ({ name, required }) => (wanted.includes(name) ? 0 : required ? 1 : 2);
  const fields = form.fields.filter(({ key }) => !key).sort((a, b) => rank(a) - rank(b));
  const view = (field, n) =>
    fieldView(field, entryFor(state, field), {
      wanted: wanted.includes(field.name),
      stands: draft.basis === "fact" && draft.values[field.name],
      attributes: { autofocus: !n, "data-landing": !n },
    });
  const rekey = () => {
    Object.assign(state, { draft: null, wanted: [], run: 1, fault: null });
    redraw();
  };
  const basis = {
    fact: t("A fact stands with this key. What you publish replaces it."),
    earlier: t("This is a new entry, filled in from the one before it."),
    none: t("No fact stands with this key: this is a new one."),
  };
  return [
    h(
      "div",
      { class: "fact-key" },
      h(
        "dl",
        form.fields
          .filter(({ name, key }) => key && name in draft.values)
          .map((field) =>
            h("div", h("dt", field.label), h("dd", shownValue(field, draft.values[field.name]))),
          ),
      ),
      button(t("Choose another"), rekey, { disabled: state.busy }),
    ),
    h(
      "p",
      { class: "quiet" },
      form.parameter && [form.parameter.description, h("br")],
      basis[draft.basis],
      " ",
      run > 1 &&
        t("It is the first of {count}. The sheet to fill in has them all.", { count: count(run) }),
    ),
    h("div", { class: "fields" }, [...fields, sourceField(draft)].map(view)),
  ];
}

/** Null, with each fault at its field, unless all can be read. */
function typedValues(state, fields) {
  state.fault = null;
  const read = fields.map((field) => [field.name, valueOf(field, entryFor(state, field))]);
  for (const [name, { fault }] of read) state.entries[name].refusal = fault;
  const faulty = read.find(([, { fault }]) => fault);
  if (!faulty) return Object.fromEntries(read.map(([name, { value }]) => [name, value]));
  controlOf(faulty[0])?.focus();
  return null;
}

const draftOf = (type, key) =>
  json("facts/draft", { type, key: Object.entries(key).map((pair) => pair.join("=")) });

async function lookUp(state, form) {
  const fields = form.fields.filter(({ key }) => key);
  const key = typedValues(state, fields);
  if (!key) return;
  try {
    const draft = await draftOf(form.type, key);
    for (const { name } of form.fields) if (!(name in key)) delete state.entries[name];
    start(Object.assign(state, { key }), form, draft);
  } catch (error) {
    if (error.status !== 400) throw error;
    refuse(state, fields, error.message, error.coded);
  }
}

/** What the user has typed stays. */
function start(state, form, draft) {
  state.draft = draft;
  for (const field of form.fields) {
    if (!field.key && !state.entries[field.name]?.edited)
      state.entries[field.name] = entryOf(field, draft.values[field.name]);
  }
}

async function save({ state: own, refresh }, state, form) {
  const fields = [...form.fields.filter(({ key }) => !key), sourceField(state.draft)];
  const values = typedValues(state, fields);
  if (!values) return;
  const draft = await draftOf(form.type, state.key);
  const overtaken = t(
    "This fact has changed since the form was opened. Check it, and publish again.",
  );
  if (draft.event !== state.draft.event) {
    start(state, form, draft);
    state.fault = overtaken;
    return;
  }
  const given = Object.entries({ ...state.key, ...values }).filter(([, value]) => value);
  const { kept, version } = draft;
  const event = { type: form.type, ...Object.fromEntries(given), ...kept, version };
  // As a file it is an import, which can be undone and can keep the personal fields.
  const body = new FormData();
  body.append("file", new File([JSON.stringify(event)], "form.jsonl"));
  const { refused, counts } = await post("events", { wait: true }, body).finally(refresh);
  if (refused.length) return refuse(state, fields, refused[0].reason, refused[0].reason_code);
  if (counts?.older || counts?.refused) {
    start(state, form, await draftOf(form.type, state.key));
    state.fault = counts.older ? overtaken : t("The service refused it. See the rejected entries.");
    return;
  }
  state.open = false;
  own.done = () =>
    counts?.waiting
      ? t("Published, but it counts only once something else arrives. See the gaps.")
      : counts?.unchanged
        ? t("Published. It changes no value.")
        : t("Published. It can be undone among the imports, in the first step.");
}

/** A refusal starts with the name of its field, if it is about one. */
function refuse(state, fields, text, coded) {
  const field = fields.find(({ name }) => text.startsWith(`${name}: `));
  if (!field) {
    state.fault = said(text, coded);
    return;
  }
  const cause = coded?.code === "in-field" && coded.arguments.cause;
  state.entries[field.name].asText = field.kind === "hour" || field.kind === "minute";
  state.entries[field.name].refusal = cause ? said(cause.text ?? cause, cause) : said(text, coded);
  controlOf(field.name)?.focus();
}
