// Searching and paging what the gateway pages.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { t } from "../language.js";
import { button } from "../parts/actions.js";
import { redraw } from "../route.js";

/** Other filters start again at the first page, and a page that has emptied gives the last. */
export async function loadPage(state, path, filters, limit, totalOf) {
  const asked = { ...filters, search: state.search?.trim(), limit };
  const { within: _, ...paged } = asked;
  const signature = JSON.stringify(state.keepsPageWithin ? paged : asked);
  if (state.signature !== signature) Object.assign(state, { signature, start: 0 });
  const answer = await get(path, { ...asked, start: state.start });
  const total = totalOf(answer);
  Object.assign(state, { total, limit });
  if (state.start === 0 || state.start < total) return answer;
  state.start = Math.max(0, Math.ceil(total / limit) - 1) * limit;
  return get(path, { ...asked, start: state.start });
}

export function pageBar(state, label) {
  const { start, total, limit, search = "" } = state;
  const oninput = (event) => {
    state.search = event.target.value;
    redraw();
  };
  const turn = (by, sign, name) => {
    const pressed = () => {
      state.start = start + by;
      redraw();
    };
    const disabled = start + by < 0 || start + by >= total;
    return button(sign, pressed, { disabled, "aria-label": name });
  };
  const range = t("{first}–{last} of {all}", {
    first: count(start + 1),
    last: count(Math.min(start + limit, total)),
    all: count(total),
  });
  return h(
    "div",
    { class: "table-bar" },
    h("input", {
      type: "search",
      value: search,
      maxlength: 200,
      placeholder: label,
      "aria-label": label,
      oninput,
    }),
    h("span", { class: "quiet", role: "status" }, total > 0 && range),
    total > limit &&
      h(
        "div",
        { class: "buttons" },
        turn(-limit, "‹", t("Previous page")),
        turn(limit, "›", t("Next page")),
      ),
  );
}
