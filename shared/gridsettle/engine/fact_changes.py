"""Describing what happens to facts, and where they came from."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from msgspec import structs

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredFact, StoredImport, import_key
from gridsettle.model.events import Event
from gridsettle.model.imports import FACTS_LISTED, FactChange, FactList, Place, shown_fields
from gridsettle.model.outcomes import Outcome

_WATCHED = 10_000


def place_of(pages: Pages, origin: str | None) -> Place | None:
    """From the `origin` of a stored fact or of an entry. None for a loose event."""
    if not origin:
        return None
    number, line, *sheet = map(int, origin.split(":"))
    stored: StoredImport = pages.get(import_key(number))
    name = "".join(stored.sheets[sheet[0] : sheet[0] + 1]) if sheet else ""
    return Place(number, stored.file, name, line)


def fact_change(
    pages: Pages, outcome: Outcome, event: Event, old: StoredFact[Any] | None
) -> FactChange:
    def fields(fact: Any) -> dict[str, str] | None:
        return None if fact is None else shown_fields(event.table, structs.asdict(fact))[1]

    key, given = shown_fields(event.table, event.values)
    before, origin = (fields(old.fact), place_of(pages, old.origin)) if old else (None, None)
    after = given if event.partial else fields(event.fact)
    return FactChange(outcome, event.table.event_type, key, before, after, origin)


def add_to(facts: FactList, describe: Callable[[], FactChange]) -> None:
    facts.count += 1
    if len(facts.listed) < FACTS_LISTED:
        facts.listed.append(describe())


class Watch:
    """For a preview: what an engine does to facts."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.facts: list[FactChange] = []

    def see(
        self, pages: Pages, outcome: Outcome, event: Event, old: StoredFact[Any] | None
    ) -> None:
        self.counts[outcome] += 1
        if outcome not in ("unchanged", "refused") and self.counts[outcome] <= _WATCHED:
            self.facts.append(fact_change(pages, outcome, event, old))
