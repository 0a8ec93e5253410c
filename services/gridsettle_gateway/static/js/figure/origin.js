// An event as the audit trail has it.

import { h } from "../dom.js";
import { moment, timeOfEntry } from "../format.js";
import { t } from "../language.js";

export function origin({ event, type, key, fields, version, source, retract }) {
  if (!type) return h("p", t("Event {id} is no longer kept.", { id: event }));
  const pairs = Object.entries({ ...key, ...fields }).map(([name, value]) => `${name}=${value}`);
  // A fact that ships with the regime has no event, and its source is its citation.
  const facts = event
    ? [
        retract && t("Retracted"),
        t("Version {number}", { number: version ?? 0 }),
        moment(timeOfEntry(event)),
        event,
      ]
    : [];
  return [
    source && h("p", h("q", source)),
    h("p", h("code", [type, ...pairs].join(" "))),
    facts.length > 0 && h("p", facts.filter(Boolean).join(" · ")),
  ];
}
