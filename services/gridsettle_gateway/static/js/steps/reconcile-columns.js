// What each column of the operator's statement is taken for.

import { unitOf, valueLabel } from "../catalogue.js";
import { h } from "../dom.js";
import { t } from "../language.js";
import { redraw } from "../route.js";

const IDENTITY = ["regime", "kind", "subject", "period"];

/** The reader knows a header by its letters and digits. */
const isNamed = ({ header }) => /[\p{L}\p{N}]/u.test(header);

export const columnName = ({ header, number }) => header || t("Column {number}", { number });

export const hasColumn = ({ state }, name) => state.columns.some(({ field }) => field === name);

/** An answer's columns: those that sheets share, once. A file that gave none keeps its last. */
export function takeColumns(columns, before) {
  const key = (column) => (isNamed(column) ? column.header : column.number);
  const once = [...new Map(columns.map((column) => [key(column), column])).values()];
  return once.length ? once : before;
}

/** By name: the label of each value that a column may hold. */
export function valuesOnOffer(context) {
  const { regime, state } = context;
  const kinds = regime.kinds.filter(
    ({ name }) => name === state.kind || hasColumn(context, "kind"),
  );
  const labels = new Map();
  for (const { name: kind, values } of kinds) {
    for (const name of Object.keys(values)) {
      const of = { regime: regime.name, kind };
      const unit = unitOf(of, name);
      const label = valueLabel(of, name) + (unit && ` (${unit})`);
      labels.set(name, new Set(labels.get(name)).add(label));
    }
  }
  // Kinds may share a name, such as amount, and mean different things by it.
  return new Map([...labels].map(([name, all]) => [name, [...all].join(" / ")]));
}

const fieldOf = ({ field }, values) => (IDENTITY.includes(field) || values.has(field) ? field : "");

export function columnsLeftOut(context) {
  const values = valuesOnOffer(context);
  return context.state.columns.filter((column) => !fieldOf(column, values));
}

/** Every column is spoken for, so the reader does just what the page shows. */
export function columnOptions(context) {
  const values = valuesOnOffer(context);
  const named = context.state.columns.filter(isNamed);
  return {
    map: named
      .filter((each) => fieldOf(each, values))
      .map((each) => `${each.header}=${each.field}`),
    // An export's status lets a row stand whose values are all missing.
    ignore: named
      .filter((each) => !fieldOf(each, values) && each.field !== "status")
      .map(({ header }) => header),
  };
}

export function columnChoices(context) {
  const { state } = context;
  const values = valuesOnOffer(context);
  const item = (column) => {
    const chosen = fieldOf(column, values);
    const onchange = ({ target: { value } }) => {
      state.columns = state.columns.map((each) => ({
        ...each,
        field: each.header === column.header ? value : each.field === value ? null : each.field,
      }));
      redraw();
    };
    const options = [
      ["", t("Not compared")],
      ["subject", t("Subject")],
      ["period", t("Period")],
      ...Object.entries({ regime: t("Regime"), kind: t("Kind") }).filter(
        ([name]) => name === chosen,
      ),
      ...values,
    ];
    return h(
      "div",
      { class: chosen && "taken" },
      h(
        "label",
        { class: "field" },
        h("strong", columnName(column)),
        h(
          "select",
          { value: chosen, onchange, disabled: !isNamed(column) },
          options.map(([value, text]) => h("option", { value }, text)),
        ),
      ),
      h(
        "small",
        isNamed(column) ? column.examples.join(" · ") : t("Give it a header to compare it."),
      ),
    );
  };
  return h(
    "fieldset",
    { id: "columns", hidden: !state.columns.length },
    h("legend", t("What each column holds")),
    h("div", { class: "columns" }, state.columns.map(item)),
  );
}
