// A table that is paged and searchable once it is long.

import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { redraw } from "../route.js";
import { empty } from "./notices.js";

const states = new Map();
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** A column has a `title` and a `cell(row)`; `text(row)` makes it searchable. */
export function table(id, { label, columns, rows, perPage = 15 }) {
  if (!states.has(id)) states.set(id, { search: "", page: 0 });
  const state = states.get(id);
  const found = matching(rows, columns, state.search);
  const pages = Math.ceil(found.length / perPage);
  state.page = Math.max(0, Math.min(state.page, pages - 1));
  const first = state.page * perPage;
  const shown = found.slice(first, first + perPage);
  const range = t("{first}–{last} of {all}", {
    first: count(first + 1),
    last: count(first + shown.length),
    all: count(found.length),
  });
  const long = rows.length > perPage || state.search !== "";
  return h(
    "div",
    { class: "table" },
    h(
      "div",
      { class: "table-bar", hidden: !long },
      search(state),
      h("span", { class: "quiet", role: "status" }, shown.length > 0 && range),
      pager(state, pages),
    ),
    shown.length ? grid(label, columns, shown) : empty(t("Nothing matches.")),
  );
}

function matching(rows, columns, search) {
  const words = folded(search).split(/\s+/).filter(Boolean);
  if (!words.length) return rows;
  return rows.filter((row) => {
    const text = folded(columns.map((column) => column.text?.(row) ?? "").join(" "));
    return words.every((word) => text.includes(word));
  });
}

function search(state) {
  const oninput = (event) => {
    Object.assign(state, { search: event.target.value, page: 0 });
    redraw();
  };
  return h("input", {
    type: "search",
    value: state.search,
    placeholder: t("Search"),
    "aria-label": t("Search"),
    oninput,
  });
}

function pager(state, pages) {
  const button = (step, sign, label) => {
    const onclick = () => {
      state.page += step;
      redraw();
    };
    // Not `disabled`, which would drop the keyboard's focus on reaching the last page.
    const atEnd = state.page + step < 0 || state.page + step >= pages;
    return h(
      "button",
      { class: "button", "aria-label": label, "aria-disabled": String(atEnd), onclick },
      sign,
    );
  };
  return h(
    "div",
    { class: "buttons" },
    button(-1, "‹", t("Previous page")),
    button(1, "›", t("Next page")),
  );
}

function grid(label, columns, rows) {
  const head = h(
    "tr",
    columns.map((column) => h("th", { scope: "col", class: column.class }, column.title)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      columns.map((column) => h("td", { class: column.class }, column.cell(row))),
    ),
  );
  return h(
    "div",
    { class: "scroller" },
    h(
      "table",
      { "aria-label": label, class: columns[0].class !== "name" && "list" },
      h("thead", head),
      h("tbody", body),
    ),
  );
}
