// Step 2: what the period lacks, and the sheet to fill in.

import { h } from "../dom.js";
import { t } from "../language.js";
import { downloadButton } from "../parts/actions.js";
import { choice } from "../parts/controls.js";
import { gapText, gapType, gapView } from "../parts/gaps.js";
import { card, empty } from "../parts/notices.js";
import { table } from "../parts/table.js";

export async function gapsStep({ regime, period, gaps, stage, asked, link }) {
  const title = t("Gaps");
  if (!gaps.length) {
    const [text, step, next] =
      stage === "empty"
        ? [t("No results yet."), "data", t("Bring data")]
        : [t("No gap is known."), "close", t("Close the period")];
    return card({ title }, empty(text, h("a", { href: link(step) }, next)));
  }
  const types = ["", ...new Set(gaps.map(({ type }) => type))];
  const [type, control] = choice(asked, "type", t("Type of gap"), types, {
    text: (each) => (each ? gapType(each) : t("All")),
  });
  const sheet = downloadButton(t("Sheet to fill in"), "gaps/template", {
    regime: regime.name,
    period,
  });
  const fillable = gaps.some(({ send }) => send);
  return card(
    {
      title,
      about: fillable && t("Fill in the sheet, and bring it as any other file."),
      tools: [control, fillable && sheet],
    },
    table(`${regime.name}/${period}/gaps`, {
      label: title,
      rows: gaps.filter((gap) => !type || gap.type === type),
      columns: [{ title: t("Awaited"), cell: gapView, text: gapText, class: "prose" }],
    }),
  );
}
