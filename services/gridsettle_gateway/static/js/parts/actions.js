// Buttons that make a request: one at a time, with its failure beside them.

import { download } from "../api.js";
import { h } from "../dom.js";
import { language, t } from "../language.js";
import { redraw } from "../route.js";
import { said } from "./notices.js";

/** Keeps in `state` whether `work` is `busy`, then its `answer` or its `error`. */
export async function perform(state, work) {
  if (state.busy) return;
  Object.assign(state, { busy: true, answer: null, error: null });
  redraw();
  try {
    state.answer = await work();
  } catch (error) {
    if (error.status === undefined) reportError(error);
    state.error = error;
  }
  state.busy = false;
  redraw();
}

export function actionFailure({ error }) {
  if (!error) return null;
  const known = error.outage
    ? t("No answer came. It is safe to send this again: a repeat changes nothing.")
    : {
        401: t("That token was not accepted."),
        429: t("The gateway is busy. Try again in a moment."),
        500: t("The gateway failed. Its log has the cause."),
      }[error.status];
  const text = known ?? said(error.message, error.coded);
  return h("p", { class: "callout critical failure", role: "alert" }, text);
}

/** Not `disabled`, which would drop the keyboard's focus. */
export function button(label, pressed, { primary, disabled, busy, ...attributes } = {}) {
  const off = Boolean(disabled || busy);
  return h(
    "button",
    {
      type: "button",
      class: ["button", primary && "primary", busy && "busy"],
      "aria-disabled": off && "true",
      onclick: (event) => (off ? event.preventDefault() : pressed?.()),
      ...attributes,
    },
    label,
  );
}

/** `state` must outlive the drawing. `options` are those of `button`. */
export const actionButton = (state, label, work, options) => [
  button(label, () => perform(state, work), { ...options, busy: state.busy }),
  actionFailure(state),
];

const downloads = new Map();

/** Saves a route's file, in the reader's language. */
export function downloadButton(label, path, parameters, options) {
  const key = JSON.stringify([path, parameters]);
  if (!downloads.has(key)) downloads.set(key, {});
  const state = downloads.get(key);
  const save = () => download(path, { ...parameters, language });
  return actionButton(state, [h("span", { "aria-hidden": "true" }, "↓ "), label], save, options);
}
