"""Filing events: which version of each fact stands, and what a change of it reaches."""

from collections.abc import Iterable
from typing import Any

from gridsettle.engine.dependents import Dependents
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import LAST_DAY, PARAMETER_NAMES, Scope, StoredFact
from gridsettle.engine.store import Changes
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.work_queue import WorkQueue
from gridsettle.model.events import Event
from gridsettle.model.facts import part_of
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.rulebook import Rulebook


class Ingester:
    def __init__(
        self,
        rulebook: Rulebook,
        pages: Pages,
        timelines: Timelines,
        queue: WorkQueue,
        dependents: Dependents,
    ) -> None:
        self._catalogue = rulebook.catalogue
        self._pages = pages
        self._timelines = timelines
        self._queue = queue
        self._dependents = dependents

    def file(self, events: Iterable[tuple[str, Event]], changes: Changes) -> int:
        """File events, with their ids, in order of arrival. Returns how many changed a fact."""
        books: dict[str, list[tuple[str, Event]]] = {}
        for arrival in events:
            event = arrival[1]
            books.setdefault(event.table.prefix + event.book, []).append(arrival)
        self._pages.load(books)
        changed = sum(self._file_book(key, arrivals, changes) for key, arrivals in books.items())
        self._dependents.find()
        return changed

    def _file_book(self, key: str, arrivals: list[tuple[str, Event]], changes: Changes) -> int:
        page: dict[str, StoredFact[Any]] = self._pages.edit(key)
        table = arrivals[0][1].table
        dated = "valid_from" in table.fact.key
        parts: dict[str, list[str]] = {}
        causes = []
        for event_id, event in arrivals:
            old = page.get(event.row)
            if old is not None and event.version < old.version:
                changes.outcomes[event_id] = "older"
                continue
            page[event.row] = StoredFact(event.fact, event.version, event_id, event.source)
            before = None if old is None else old.fact
            if event.fact == before:
                changes.outcomes[event_id] = "unchanged"
                continue
            if before is not None:
                changes.outcomes[event_id] = "changed"
            causes.append(event_id)
            parts.setdefault(part_of(event.row), []).append(event_id)
            if dated:
                self._dependents.tell(key, (event_id,), self._scope(event, before))
        if table.fact is ParameterFact:
            name = arrivals[0][1].book
            self._timelines.forget(name)
            changes.move(PARAMETER_NAMES, None, name)
        if causes:
            self._queue.fact_changed(key, parts)
            if not dated:
                self._dependents.tell(key, causes)
        return len(causes)

    def _scope(self, event: Event, before: Any) -> Scope:
        start = event.values["valid_from"]
        if event.table.fact is not ParameterFact:
            return Scope("", start.toordinal())
        subject = event.values.get("subject")
        definition = self._catalogue.find(event.book)
        assert definition is not None
        # The shipped entry with the same key gives way, or comes back, over its own days.
        shipped = [e for e in definition.shipped if (e.subject, e.valid_from) == (subject, start)]
        ends = [entry.valid_to for entry in (before, event.fact, *shipped) if entry is not None]  # type: ignore[union-attr]
        last = max(end.toordinal() if end else LAST_DAY for end in ends)
        return Scope(subject or "", start.toordinal(), last)
