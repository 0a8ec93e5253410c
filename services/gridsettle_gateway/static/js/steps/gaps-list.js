// The gaps and doubts, each with its remedy.

import { post } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { language, t } from "../language.js";
import { button } from "../parts/actions.js";
import { input, select } from "../parts/controls.js";
import { askDialog, openDialog } from "../parts/dialog.js";
import { gapType, gapView } from "../parts/gaps.js";
import { card, empty, refusal, said } from "../parts/notices.js";
import { choose, redraw } from "../route.js";
import { shownValue } from "./gaps-fields.js";
import { openForm } from "./gaps-form.js";
import { loadPage, pageBar } from "./gaps-pages.js";

const ROWS = 8;

export function showGaps(subject, at) {
  choose({ subject, at, type: null });
  document.getElementById("gap-list").focus();
}

export async function listCard(context, forms) {
  const { regime, period, asked, state: own, link } = context;
  const state = (own.list ??= {});
  const { subject, at: within, type } = asked;
  const filters = { regime: regime.name, period, subject, within, type, language };
  const filtered = Boolean(subject || within || type || state.search);
  const clear = () => {
    state.search = "";
    document.getElementById("gap-list").focus();
    choose({ subject: null, at: null, type: null });
    redraw();
  };
  const frame = (tools, ...content) =>
    card(
      { id: "gaps", title: t("Gaps and doubts"), tools },
      h(
        "div",
        { id: "gap-list", tabindex: -1, "data-landing": !own.form?.open },
        h("div", { role: "status" }, own.done && h("p", { class: "callout good" }, own.done())),
        content,
      ),
    );
  const chosen = [subject && format.subject(subject), within && format.period(within)];
  const narrowed = h(
    "div",
    { class: "zoom", hidden: !filtered },
    h("strong", chosen.filter(Boolean).join(" · ")),
    button(t("Show all gaps"), clear),
  );
  let page;
  try {
    page = await loadPage(state, "gaps/search", filters, ROWS, ({ total }) => total);
  } catch (error) {
    return frame(null, await refusal(error), narrowed);
  }
  if (!context.gaps.length && !page.total) {
    const next = h("a", { href: link("close") }, t("Close the period"));
    return frame(null, empty(t("No gap is known."), next));
  }
  const types = Object.entries({ ...(type && { [type]: 0 }), ...page.types }).map(([each, n]) => [
    each,
    `${gapType(each)} (${format.count(n)})`,
  ]);
  return frame(
    select(t("Type of gap"), [["", t("All")], ...types], type ?? "", (each) =>
      choose({ type: each }),
    ),
    pageBar(state, t("Search the gaps")),
    narrowed,
    page.gaps.length
      ? h(
          "ul",
          page.gaps.map((gap) =>
            // With an id, the focus cannot pass to another gap's button when this one is filled.
            h(
              "li",
              { id: `gap/${encodeURIComponent(JSON.stringify(gap.send ?? gap.summary))}` },
              view(forms, gap),
              h("div", { class: "buttons" }, remedies(context, forms, gap)),
            ),
          ),
        )
      : empty(t("No gap fits these filters.")),
  );
}

/** Headed by its fact in words. A doubt's id means nothing to whoever has buttons for it. */
function view({ forms }, gap) {
  const { send, doubt, doubted } = gap;
  const about = doubt
    ? doubted.length === 1 && doubted[0]
    : send && { type: send.event_type, key: send.key };
  const form = about && forms.find(({ type }) => type === about.type);
  const part = (field) =>
    [about.key[field.name], send.until[field.name]]
      .filter(Boolean)
      .map((value) => shownValue(field, value).replace(/ \(UTC.*\)$/, ""))
      .join(" → ");
  const cause = doubt && gap.summary_code.arguments.cause;
  return [
    form && h("h3", [form.label, ...form.fields.map(part)].filter(Boolean).join(" · ")),
    gapView(
      cause ? { ...gap, send: null, summary: cause.text ?? cause, summary_code: cause } : gap,
    ),
  ];
}

function remedies(context, { forms }, gap) {
  const formOf = (type) => forms.find((each) => each.type === type);
  const { send, doubt, doubted } = gap;
  if (gap.type === "more")
    return button(t("Show its gaps"), () => showGaps(gap.holds_up[0].subject, null));
  if (!context.mayWrite) return null;
  if (doubt) {
    const ask = () => openDialog((context.state.confirming = { gap, reason: "", source: "" }));
    const correct = ({ type, key }) =>
      button(doubted.length > 1 ? `${t("Correct…")} (${formOf(type).label})` : t("Correct…"), () =>
        openForm(context, { type, key }),
      );
    return [doubted.map(correct), button(t("Confirm…"), ask)];
  }
  if (!send || !formOf(send.event_type)) return null;
  const { event_type: type, key, fields, count } = send;
  return button(count > 1 ? t("Enter the first…") : t("Enter…"), () =>
    openForm(context, { type, key, wanted: fields, count }),
  );
}

export function confirmDialog({ regime, state: own, refresh }) {
  const state = (own.confirming ??= {});
  const { gap } = state;
  const work = async () => {
    const { reason, source } = state;
    own.done = null;
    try {
      await post("confirm", { regime: regime.name, doubt: gap.doubt, reason, source });
      own.done = () => t("The value is confirmed.");
    } finally {
      refresh();
    }
  };
  const cause = gap?.summary_code.arguments.cause;
  return askDialog(
    state,
    { id: "confirming", title: t("Confirm a doubted value"), confirm: t("Confirm"), work },
    h("p", gap && said(cause.text ?? cause, cause)),
    input(t("Why the value is right"), state, "reason", {
      required: true,
      pattern: ".*\\S.*",
      maxlength: 1000,
      autofocus: true,
    }),
    input(t("Who says so (optional)"), state, "source", { maxlength: 200 }),
    h(
      "p",
      { class: "note" },
      t("The value will be paid as it is. The reason goes on the statement."),
    ),
  );
}
