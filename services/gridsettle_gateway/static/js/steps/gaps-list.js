// The gaps and doubts, each with its remedy.

import { post } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { language, t } from "../language.js";
import { button } from "../parts/actions.js";
import { input, select } from "../parts/controls.js";
import { askDialog, openDialog } from "../parts/dialog.js";
import { gapType, gapView, labelOf, summaryView } from "../parts/gaps.js";
import { card, empty, refusal } from "../parts/notices.js";
import { GAPS_SHOWN } from "../period/standing.js";
import { choose, redraw } from "../route.js";
import { shownValue } from "./gaps-fields.js";
import { openForm } from "./gaps-form.js";
import { loadPage, pageBar } from "./gaps-pages.js";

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
  const chosen = [subject && format.subjectName(subject), within && format.period(within)];
  const narrowed = h(
    "div",
    { class: "zoom", hidden: !filtered },
    h("strong", chosen.filter(Boolean).join(" · ")),
    button(t("Show all gaps"), clear),
  );
  let page;
  try {
    page = await loadPage(state, "gaps/search", filters, GAPS_SHOWN, ({ total }) => total);
  } catch (error) {
    return frame(null, await refusal(error), narrowed);
  }
  if (!context.gaps.count && !page.total) {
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

const formOf = (forms, type) => forms.find((each) => each.type === type);

function causeOf(gap) {
  const { cause } = gap.summary_code.arguments;
  return { ...gap, summary: cause.text ?? cause, summary_code: cause };
}

/** Headed by its fact in words. A doubt's id means nothing to whoever has buttons for it. */
function view({ forms }, gap) {
  const { send, doubt, doubted } = gap;
  const about = doubt
    ? doubted.length === 1 && doubted[0]
    : send && { type: send.event_type, key: send.key };
  const form = about && formOf(forms, about.type);
  const part = (field) =>
    [about.key[field.name], send.until[field.name]]
      .filter(Boolean)
      .map((value) => shownValue(field, value).replace(/ \(UTC.*\)$/, ""))
      .join(" → ");
  const cause = doubt && gap.summary_code.arguments.cause;
  const fields = form ? form.fields : doubted.flatMap((each) => formOf(forms, each.type).fields);
  const run = send?.count > 1 && `${format.count(send.count)} × ${form?.label ?? send.event_type}`;
  const names = send?.fields.map((name) => labelOf(fields, name)).join(", ");
  const wanted = !doubt && [run, names].filter(Boolean).join(" · ");
  return [
    form && h("h3", [form.label, ...form.fields.map(part)].filter(Boolean).join(" · ")),
    gapView(cause ? causeOf(gap) : gap, wanted, fields),
  ];
}

function remedies(context, { forms }, gap) {
  const { send, doubt, doubted } = gap;
  if (gap.type === "more")
    return button(t("Show its gaps"), () => showGaps(gap.holds_up[0].subject, null));
  if (!context.mayWrite) return null;
  if (doubt) {
    const ask = () => openDialog((context.state.confirming = { gap, reason: "", source: "" }));
    const correct = ({ type, key }) => {
      const { label, fields } = formOf(forms, type);
      const parts = fields.filter(({ name }) => name in key).map((f) => shownValue(f, key[f.name]));
      const which = doubted.length > 1 ? ` (${[label, ...parts].join(" · ")})` : "";
      return button(t("Correct…") + which, () => openForm(context, { type, key }));
    };
    const any = button(t("Correct…"), () => openForm(context));
    return [doubted.length ? doubted.map(correct) : any, button(t("Confirm…"), ask)];
  }
  if (!send || !formOf(forms, send.event_type))
    return (
      !["unsettled", "fault"].includes(gap.type) &&
      h("a", { href: context.link("data") }, t("Bring data"))
    );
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
  const fields = gap?.doubted.flatMap(({ type }) => formOf(own.forms.forms, type).fields);
  return askDialog(
    state,
    { id: "confirming", title: t("Confirm a doubted value"), confirm: t("Confirm"), work },
    h("p", gap && summaryView(regime.name, causeOf(gap), fields)),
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
