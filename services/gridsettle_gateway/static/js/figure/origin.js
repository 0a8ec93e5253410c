// An event as the audit trail has it.

import { h } from "../dom.js";
import { moment, timeOfEntry } from "../format.js";
import { t } from "../language.js";

export function origin(event) {
  if (!event.type) return provenance(event);
  const pairs = Object.entries({ ...event.key, ...event.fields }).map((pair) => pair.join("="));
  return [h("p", h("code", [event.type, ...pairs].join(" "))), provenance(event)];
}

/** Who sent it, in which file, and when. */
export function provenance({ event, type, key, fields, version, source, retract, origin: from }) {
  if (!type) return h("p", t("Event {id} is no longer kept.", { id: event }));
  const undo = type.endsWith(".undo");
  // A fact that ships with the regime has no event, and its source is its citation.
  const facts = event
    ? [
        retract && t("Retracted"),
        !undo && t("Version {number}", { number: version ?? 0 }),
        moment(timeOfEntry(event)),
        event,
      ]
    : [];
  return [
    source && h("p", h("q", source)),
    undo && placeLine(t("Import {number} was undone", { number: key.import }), fields.file),
    place(from),
    facts.length > 0 && h("p", facts.filter(Boolean).join(" · ")),
  ];
}

export const place = (from) =>
  from &&
  placeLine(
    t("Import {number}", from),
    from.file,
    from.sheet && t("sheet {sheet}", from),
    from.line && t("line {line}", from),
  );

const placeLine = (...parts) => h("p", { class: "place" }, parts.filter(Boolean).join(" · "));
