"""Which entry of a parameter is in force: shipped entries, overlaid with those that events set."""

from datetime import date
from typing import TypeAlias

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import PARAMETER_NAMES, StoredFact
from gridsettle.engine.store import Scan
from gridsettle.model.parameters import ParameterEntry, ParameterFact
from gridsettle.model.rulebook import Rulebook

Timeline: TypeAlias = dict[str | None, list[ParameterEntry]]
"""A parameter's entries by subject, the latest `valid_from` first."""


class Timelines:
    def __init__(self, rulebook: Rulebook, pages: Pages) -> None:
        self.prefix = rulebook.facts[ParameterFact].prefix
        self._catalogue = rulebook.catalogue
        self._pages = pages
        self._known: dict[str, Timeline] = {}

    def of(self, name: str) -> Timeline:
        try:
            return self._known[name]
        except KeyError:
            timeline = self._known[name] = self._merge(name)
            return timeline

    def in_force(self, name: str, day: date, subject: str | None) -> ParameterEntry | None:
        timeline = self._known.get(name) or self.of(name)
        for whom in (subject, None):
            for entry in timeline.get(whom, ()):
                if entry.covers(day):
                    return entry
        return None

    def forget(self, name: str) -> None:
        """An event has changed this parameter."""
        self._known.pop(name, None)

    def names(self) -> list[str]:
        """Every parameter that is declared by name or that an event has set."""
        (from_events,) = self._pages.store.scan([Scan(PARAMETER_NAMES)])
        declared = [name for name in self._catalogue.definitions if "*" not in name]
        names = sorted({*declared, *from_events})
        self._pages.load(self.prefix + name for name in names)
        return names

    def _merge(self, name: str) -> Timeline:
        definition = self._catalogue.find(name)
        if definition is None:
            raise LookupError(f"{name} is not among the regime's parameters")
        entries = {(entry.subject, entry.valid_from): entry for entry in definition.shipped}
        page: dict[str, StoredFact[ParameterFact]] = self._pages.get(self.prefix + name)
        for standing in page.values():
            if fact := standing.fact:
                entries[fact.subject, fact.valid_from] = ParameterEntry(
                    name,
                    fact.subject,
                    fact.valid_from,
                    fact.valid_to,
                    fact.value,
                    definition.unit,
                    standing.source or "",
                    standing.event,
                    standing.version,
                )
        timeline: Timeline = {}
        for entry in sorted(entries.values(), key=lambda each: each.valid_from, reverse=True):
            timeline.setdefault(entry.subject, []).append(entry)
        return timeline
