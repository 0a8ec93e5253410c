// Dialogs. One is drawn with its page, so what it shows is as fresh as what lies behind it.

import { h } from "../dom.js";
import { t } from "../language.js";
import { redraw } from "../route.js";
import { actionFailure, button, perform } from "./actions.js";

export function openDialog(state) {
  Object.assign(state, { open: true, error: null });
  redraw();
}

export function closeDialog(state) {
  state.open = false;
  redraw();
}

/** Shown while `state.open`. The browser keeps the focus in it, and gives it back afterwards. */
export function dialog(state, { id, title }, ...content) {
  const attributes = {
    id,
    class: "ask",
    "aria-labelledby": state.open && `${id}-title`,
    "data-open": Boolean(state.open),
    oncancel: (event) => {
      if (event.target !== event.currentTarget) return; // a file chooser's, from within
      if (state.busy) event.preventDefault();
      else closeDialog(state);
    },
    onclose: (event) => !event.target.open && closeDialog(state),
  };
  return h("dialog", attributes, state.open && [h("h2", { id: `${id}-title` }, title), content]);
}

/**
 * Asks once, and then does `work` once. `content` may have fields, which are checked first.
 * `shown` stands above and outside the form, so that Enter or a button in it cannot confirm.
 */
export function askDialog(state, { id, title, confirm, work, shown }, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    if (!state.open) return; // a second click, before the drawing that closes it
    perform(state, async () => {
      const answer = await work();
      state.open = false;
      return answer;
    });
  };
  const { busy } = state;
  // Cancel comes first, and so has the focus: Enter held down must not confirm.
  const buttons = h(
    "div",
    { id: `${id}-buttons`, class: "buttons" },
    button(t("Cancel"), () => closeDialog(state), { disabled: busy }),
    button(confirm, null, { type: "submit", primary: true, busy }),
  );
  return dialog(
    state,
    { id, title },
    shown,
    h("form", { onsubmit }, content, actionFailure(state), buttons),
  );
}

/** After each drawing: only a call can make a dialog modal. */
export function syncDialogs(page) {
  for (const each of page.querySelectorAll("dialog.ask")) {
    if (!each.hasAttribute("data-open")) each.close();
    else if (!each.open) each.showModal();
  }
}
