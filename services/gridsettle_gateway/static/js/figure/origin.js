// An event as the audit trail has it.

import { h } from "../dom.js";
import { moment, timeOfEntry } from "../format.js";
import { t } from "../language.js";

export function origin({ event, type, key, fields, version, source, retract }) {
  if (!type) return h("p", t("Event {id} is no longer kept.", { id: event }));
  const pairs = Object.entries({ ...key, ...fields }).map(([name, value]) => `${name}=${value}`);
  const facts = [
    retract && t("Retracted"),
    t("Version {number}", { number: version ?? 0 }),
    moment(timeOfEntry(event)),
    event,
  ];
  return [
    source && h("p", h("q", source)),
    h("p", h("code", [type, ...pairs].join(" "))),
    h("p", facts.filter(Boolean).join(" · ")),
  ];
}
