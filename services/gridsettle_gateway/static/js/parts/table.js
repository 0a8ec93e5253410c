// A table that can be sorted, and is paged and searchable once it is long.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { redraw } from "../route.js";
import { empty, failure } from "./notices.js";

const LONGEST_SEARCH = 200;
const states = new Map();
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function stateOf(id) {
  if (!states.has(id)) states.set(id, { search: "", status: "", sort: null, page: 0, cursors: [] });
  return states.get(id);
}

function change(state, changes) {
  Object.assign(state, { page: 0 }, changes);
  redraw();
}

/**
 * A table of `rows` that are all at hand. A column has a `title` and a `cell(row)`. `text(row)`
 * makes it searchable, and `order(row)`, a text or a number or null, makes it sortable.
 */
export function table(id, { label, columns: given, rows, perPage = 15 }) {
  const state = stateOf(id);
  const columns = given.map((column, n) => ({ ...column, sort: column.order && String(n) }));
  const found = inOrder(matching(rows, columns, state.search), columns, state.sort);
  const pages = Math.ceil(found.length / perPage);
  state.page = Math.max(0, Math.min(state.page, pages - 1));
  const first = state.page * perPage;
  const shown = found.slice(first, first + perPage);
  return framed(
    rows.length > perPage || state.search !== "",
    [
      search(state, t("Search")),
      range(first, shown.length, found.length),
      pager(state, state.page + 1 < pages),
    ],
    grid(label, columns, shown, state, state.sort),
  );
}

/**
 * A table of the results that a `route` gives for some `filters`, which the gateway sorts, searches
 * and pages. `columns(rows)` gives the columns, whose `sort` is the route's name for them. `sort`
 * is the order at first. With `tooLong` the rows are only paged. Gives null if there are none.
 */
export async function serverTable(id, options) {
  const { label, route, filters, perPage = 15, tooLong = false } = options;
  const state = stateOf(id);
  const sort = state.sort ?? options.sort;
  const asked = { ...filters, ...(!tooLong && { sort, search: state.search, status: state.status }) };
  const key = JSON.stringify(asked);
  if (state.key !== key) Object.assign(state, { key, page: 0, cursors: [] });
  const { cursors } = state;
  // Next may be pressed again before its page has come, and only that page has the cursor.
  const page = Math.min(state.page, Math.max(0, cursors.length - 1));
  const answer = await get(route, { ...asked, limit: perPage, cursor: cursors[page] }).catch(
    (error) => (error.status === 400 ? { error } : Promise.reject(error)),
  );
  const rows = answer[route] ?? [];
  const narrowed = Boolean(asked.search || asked.status);
  if (!rows.length && page > 0) {
    state.page = 0; // the rows that were here have gone
    return serverTable(id, options);
  }
  if (!rows.length && !narrowed && !answer.error) return null;
  cursors.length = page + 1;
  if (answer.next) cursors.push(answer.next);
  if (state.page > page && answer.next) return serverTable(id, options);
  state.page = Math.min(state.page, page);
  const columns = options.columns(rows).map((each) => (tooLong ? { ...each, sort: null } : each));
  return framed(
    narrowed || page > 0 || answer.next,
    [
      !tooLong && [search(state, t("Search subjects")), statusChoice(state)],
      range(page * perPage, rows.length, answer.total),
      pager(state, Boolean(answer.next)),
    ],
    answer.error ? failure(answer.error) : grid(label, columns, rows, state, sort),
  );
}

const framed = (long, tools, content) =>
  h("div", { class: "table" }, h("div", { class: "table-bar", hidden: !long }, tools), content);

function matching(rows, columns, search) {
  const words = folded(search).split(/\s+/).filter(Boolean);
  if (!words.length) return rows;
  return rows.filter((row) => {
    const text = folded(columns.map((column) => column.text?.(row) ?? "").join(" "));
    return words.every((word) => text.includes(word));
  });
}

/** As on the server, what is missing comes last either way. */
function inOrder(rows, columns, sort) {
  const order = sort && columns[Math.abs(sort)]?.order;
  if (!order) return rows;
  const way = sort.startsWith("-") ? -1 : 1;
  const keyed = rows.map((row) => {
    const key = order(row);
    return [typeof key === "string" ? folded(key) : key, row];
  });
  const compare = ([a], [b]) =>
    a == null || b == null ? (a == null) - (b == null) : way * ((a > b) - (a < b));
  return keyed.sort(compare).map(([, row]) => row);
}

const search = (state, label) =>
  h("input", {
    type: "search",
    value: state.search,
    maxlength: LONGEST_SEARCH,
    placeholder: label,
    "aria-label": label,
    oninput: (event) => change(state, { search: event.target.value }),
  });

function statusChoice(state) {
  const texts = { "": t("Any status"), complete: t("Complete"), provisional: t("Provisional") };
  const onchange = (event) => change(state, { status: event.target.value });
  return h(
    "select",
    { value: state.status, "aria-label": t("Status"), onchange },
    Object.entries(texts).map(([value, text]) => h("option", { value }, text)),
  );
}

function range(before, shown, all) {
  const [first, last] = [count(before + 1), count(before + shown)];
  const text =
    all == null
      ? `${first}–${last}`
      : t("{first}–{last} of {all}", { first, last, all: count(all) });
  return h("span", { class: "quiet", role: "status" }, shown > 0 && text);
}

function pager(state, hasMore) {
  // Not `disabled`, which would drop the keyboard's focus on reaching the last page.
  const button = (step, sign, label, possible) =>
    h(
      "button",
      {
        class: "button",
        "aria-label": label,
        "aria-disabled": String(!possible),
        onclick: () => possible && change(state, { page: Math.max(0, state.page + step) }),
      },
      sign,
    );
  return h(
    "div",
    { class: "buttons" },
    button(-1, "‹", t("Previous page"), state.page > 0),
    button(1, "›", t("Next page"), hasMore),
  );
}

/** A column of numbers starts with the largest. */
function header(column, state, sort) {
  const attributes = { scope: "col", class: column.class };
  if (!column.sort) return h("th", attributes, column.title);
  const [up, down] = [column.sort, `-${column.sort}`];
  const way = { [up]: "ascending", [down]: "descending" }[sort];
  const first = column.class?.includes("number") ? down : up;
  const onclick = () => change(state, { sort: way ? (sort === up ? down : up) : first });
  return h(
    "th",
    { ...attributes, "aria-sort": way },
    h("button", { class: "sorter", type: "button", onclick }, h("span", column.title)),
  );
}

function grid(label, columns, rows, state, sort) {
  if (!rows.length) return empty(t("Nothing matches."));
  const head = h(
    "tr",
    columns.map((column) => header(column, state, sort)),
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
