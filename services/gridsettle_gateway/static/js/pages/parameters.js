// A regime's parameters, and trying a new value before publishing it.

import { get, token } from "../api.js";
import { h } from "../dom.js";
import { origin } from "../figure/origin.js";
import * as format from "../format.js";
import { label, t } from "../language.js";
import { input } from "../parts/controls.js";
import { badge, card, empty, english } from "../parts/notices.js";
import { outcome, remarks, send, trial } from "../parts/outcomes.js";
import { table } from "../parts/table.js";
import { readOnlyNotice } from "../parts/token-form.js";
import { cited } from "../parts/wording.js";
import { redraw } from "../route.js";

const states = new Map();

export async function parametersTab(regime) {
  const { parameters, steps } = await get("parameters", { regime: regime.name });
  if (!Object.keys(regime.parameters).length) return empty(t("This regime has no parameters."));
  if (!states.has(regime.name)) {
    const form = { name: "", subject: "", valid_from: "", valid_to: "", value: "", source: "" };
    states.set(regime.name, { form, tried: null, trying: {}, publishing: {} });
  }
  const state = states.get(regime.name);
  const title = t("Parameters");
  const list = parameters.length
    ? table(`${regime.name}/parameters`, {
        label: title,
        columns: columns(regime, state),
        rows: parameters,
      })
    : empty(t("No parameter has a value yet."));
  const stepped = steps.length > 0;
  const about = stepped && t("Each value as it was set, before the steps above.");
  return [
    whatIf(regime, parameters, state),
    stepped && stepsCard(regime, steps),
    card({ title, about }, list),
  ];
}

function stepsCard(regime, steps) {
  const title = t("Steps");
  const from = {
    title: t("From"),
    cell: (step) => format.period(step.key.valid_from),
    text: (step) => step.key.valid_from,
  };
  const source = {
    title: t("Legal citation"),
    cell: (step) => origin(step.event ? step : { ...step, source: cited(step.source, regime.name) }),
    text: (step) => [step.source, ...Object.values(step.fields)].join(" "),
    class: "prose",
  };
  const columns = [from, source];
  return card({ title }, table(`${regime.name}/steps`, { label: title, columns, rows: steps }));
}

function whatIf(regime, parameters, state) {
  const { form } = state;
  const onsubmit = (submitted) => {
    submitted.preventDefault();
    Object.assign(state, {
      tried: { form: { ...form }, event: eventOf(regime, parameters, form) },
      trying: {},
      publishing: {},
    });
    if (state.tried.event.value === null) redraw();
    else send(state.trying, "what-if", { summary: true }, [state.tried.event]);
  };
  const unit = regime.parameters[form.name]?.unit;
  const names = new Set([...Object.keys(regime.parameters), ...parameters.map(({ name }) => name)]);
  return card(
    {
      title: t("What-if"),
      about: t(
        "Try a value, and see what it would change. Nothing is stored until you publish it.",
      ),
    },
    h(
      "form",
      { class: "fields", onsubmit },
      input(t("Parameter"), form, "name", { required: true, list: "parameter-names" }),
      input(unit ? `${t("Value")} (${label(unit, regime.name)})` : t("Value"), form, "value", {
        required: true,
        inputmode: "decimal",
        id: "tried-value",
      }),
      input(t("From"), form, "valid_from", { required: true, type: "date" }),
      input(t("Until (optional)"), form, "valid_to", { type: "date" }),
      input(t("Subject (optional)"), form, "subject"),
      input(t("Legal citation"), form, "source"),
      h("button", { class: "button primary" }, t("Try it")),
      h(
        "datalist",
        { id: "parameter-names" },
        [...names]
          .filter((name) => !name.includes("*"))
          .map((name) => h("option", { value: name })),
      ),
    ),
    // What is shown, and what can be published, is only ever what the form says now.
    JSON.stringify(state.tried?.form) === JSON.stringify(form) && tried(regime, state),
  );
}

function eventOf(regime, parameters, form) {
  const same = (entry) =>
    entry.name === form.name.trim() &&
    (entry.subject ?? "") === form.subject.trim() &&
    entry.valid_from === form.valid_from;
  const replaced = parameters.find((entry) => entry.event && same(entry));
  return {
    type: `${regime.name}.parameter`,
    ...form,
    value: format.untyped(form.value),
    version: replaced ? replaced.version + 1 : 0,
  };
}

function tried(regime, { tried: { event }, trying, publishing }) {
  if (event.value === null) {
    return h(
      "p",
      { class: "callout critical", role: "alert" },
      t("Write the value like {example}, with no thousands marks.", {
        example: format.typed("1234.5"),
      }),
    );
  }
  const id = `${regime.name}/what-if`;
  const published = (answer) =>
    answer.taken
      ? h(
          "p",
          { class: "callout good", role: "status" },
          t("Published. The results that it reaches are being restated."),
        )
      : remarks(id, answer);
  if (publishing.again) return outcome(publishing, published);
  const publish = h(
    "button",
    { class: "button primary", onclick: () => send(publishing, "events", {}, [event]) },
    t("Publish this value"),
  );
  return outcome(trying, (answer) => [
    trial(id, answer),
    !answer.refused.length &&
      !answer.ignored &&
      (token.mayWrite ? h("div", { class: "buttons" }, publish) : readOnlyNotice()),
  ]);
}

function columns(regime, { form }) {
  const pick = (entry) => {
    const { name, subject, valid_from, valid_to, value } = entry;
    Object.assign(form, {
      name,
      subject: subject ?? "",
      valid_from,
      valid_to: valid_to ?? "",
      value: format.typed(value),
      source: "",
    });
    const box = document.getElementById("tried-value");
    box.value = form.value;
    box.focus();
    box.select();
    redraw();
  };
  const described = (entry) => regime.parameters[entry.name]?.label ?? "";
  const about = (entry) => label(described(entry), regime.name);
  const citation = (entry) => (entry.event ? entry.citation : cited(entry.citation, regime.name));
  const span = (entry) =>
    `${format.period(entry.valid_from)} – ${entry.valid_to ? format.period(entry.valid_to) : ""}`;
  return [
    {
      title: t("Parameter"),
      cell: (entry) => [
        h("code", entry.name),
        entry.subject && ` · ${entry.subject}`,
        h("small", about(entry) === described(entry) ? english(about(entry)) : about(entry)),
      ],
      text: (entry) => `${entry.name} ${entry.subject ?? ""} ${about(entry)}`,
      order: (entry) => entry.name,
      class: "prose",
    },
    {
      title: t("Value"),
      cell: (entry) => [format.decimal(entry.value), h("small", label(entry.unit, regime.name))],
      order: (entry) => Number(entry.value),
      class: "number",
    },
    {
      title: t("In force"),
      cell: span,
      text: (entry) => `${entry.valid_from} ${span(entry)}`,
      order: (entry) => entry.valid_from,
    },
    {
      title: t("Legal citation"),
      cell: (entry) => [entry.event && badge("info", t("Set by an event")), " ", citation(entry)],
      text: citation,
      order: citation,
      class: "prose quiet",
    },
    {
      title: h("span", { class: "unseen" }, t("What-if")),
      cell: (entry) =>
        h(
          "button",
          {
            class: "button",
            "aria-label": t("Try another value of {name}", { name: entry.name }),
            onclick: () => pick(entry),
          },
          t("Try…"),
        ),
      class: "number",
    },
  ];
}
