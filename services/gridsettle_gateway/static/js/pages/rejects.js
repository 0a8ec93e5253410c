// The entries that a regime's service refused.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count, moment, timeOfEntry } from "../format.js";
import { message, t } from "../language.js";
import { card, empty, said } from "../parts/notices.js";
import { table } from "../parts/table.js";

const MOST_REJECTS = 500;
const CHARACTERS_SHOWN = 400;

export async function rejectsTab({ name: regime }) {
  const { rejects: rows } = await get("rejects", { regime, limit: MOST_REJECTS });
  if (!rows.length) return empty(t("No entry of the events stream has been rejected."));
  const start = ({ data }) =>
    data.slice(0, CHARACTERS_SHOWN) + (data.length > CHARACTERS_SHOWN ? "…" : "");
  const columns = [
    {
      title: t("When"),
      cell: ({ id }) => [moment(timeOfEntry(id)), h("small", id)],
      text: ({ id }) => id,
      order: ({ id }) => Number(timeOfEntry(id)),
    },
    {
      title: t("Why it was refused"),
      cell: (row) => said(row.reason, row.reason_code),
      text: (row) => message(row.reason, row.reason_code),
      order: (row) => message(row.reason, row.reason_code),
      class: "prose",
    },
    { title: t("Entry"), cell: (row) => h("code", start(row)), text: start, class: "prose" },
  ];
  const title = t("Rejected");
  const about =
    rows.length === MOST_REJECTS && t("The latest {count}", { count: count(MOST_REJECTS) });
  return card({ title, about }, table(`${regime}/rejects`, { label: title, columns, rows }));
}
