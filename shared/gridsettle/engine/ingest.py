"""Filing events: which version of each fact stands, and what a change of it reaches."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from gridsettle.engine.arrivals import Arrival, Imported
from gridsettle.engine.dependents import EVERYTHING, Dependents
from gridsettle.engine.fact_changes import Watch
from gridsettle.engine.imports import Importer
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import LAST_DAY, PARAMETER_NAMES, Scope, StoredFact
from gridsettle.engine.store import Changes
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.work_queue import WorkQueue
from gridsettle.model.events import Event
from gridsettle.model.facts import part_of
from gridsettle.model.outcomes import Outcome
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.rulebook import Rulebook

_Filing: TypeAlias = tuple[str, Event, Imported | None]


class Ingester:
    def __init__(
        self,
        rulebook: Rulebook,
        pages: Pages,
        timelines: Timelines,
        queue: WorkQueue,
        dependents: Dependents,
        importer: Importer,
        watch: Watch | None,
    ) -> None:
        self._catalogue = rulebook.catalogue
        self._pages = pages
        self._timelines = timelines
        self._queue = queue
        self._dependents = dependents
        self._importer = importer
        self._watch = watch

    def file(self, arrivals: Iterable[Arrival], changes: Changes) -> int:
        """File events, with their ids, in order of arrival. Returns how many changed a fact."""
        books: dict[str, list[_Filing]] = {}
        imported: list[tuple[str, int]] = []
        for event_id, item in arrivals:
            if type(item) is Event:
                books.setdefault(item.table.prefix + item.book, []).append((event_id, item, None))
                continue
            assert isinstance(item, Imported)
            imported.append((event_id, item.number))
            if event := self._importer.admit(event_id, item, changes):
                books.setdefault(event.table.prefix + event.book, []).append(
                    (event_id, event, item)
                )
        self._pages.load(books)
        changed = sum(self._file_book(key, filings, changes) for key, filings in books.items())
        if imported:
            self._importer.finish(imported, changes)
        self._dependents.find()
        return changed

    def restore(
        self, event: Event, prior: StoredFact[Any] | None, cause: str, changes: Changes
    ) -> None:
        """Put back what an event gave, whatever version stands; or, with no `prior`, nothing."""
        key = event.table.prefix + event.book
        page: dict[str, StoredFact[Any]] = self._pages.edit(key)
        old = page.pop(event.row)
        if prior:
            page[event.row] = prior
        if event.table.fact is ParameterFact:
            self._timelines.forget(event.book)
            changes.index[PARAMETER_NAMES, event.book] = bool(page)
        if self._watch:
            self._watch.see(self._pages, _outcome(old.fact, event.fact), event, old)
        if event.fact != old.fact:
            dated = "valid_from" in event.table.fact.key
            self._queue.page_changed(key, (cause,))
            self._dependents.tell(
                key, (cause,), self._scope(event, old.fact) if dated else EVERYTHING
            )

    def _file_book(self, key: str, filings: list[_Filing], changes: Changes) -> int:
        page: dict[str, StoredFact[Any]] = self._pages.edit(key)
        table, book = filings[0][1].table, filings[0][1].book
        dated = "valid_from" in table.fact.key
        parts: dict[str, list[str]] = {}
        causes = []
        for event_id, given, imported in filings:
            old = page.get(given.row)
            event: Event | None = given
            if old is not None and given.version < old.version:
                changes.outcomes[event_id], event = "older", None
            elif imported:
                event = self._importer.decide(event_id, imported, old, changes)
            elif given.keeps:
                event = self._importer.completed(event_id, None, given, old, changes)
            if event is not None:
                origin = imported.origin if imported else None
                page[event.row] = StoredFact(
                    event.fact, event.version, event_id, event.source, origin
                )
                before = None if old is None else old.fact
                if before is not None or event.fact is None:
                    changes.outcomes[event_id] = _outcome(before, event.fact)
                if event.fact != before:
                    causes.append(event_id)
                    parts.setdefault(part_of(event.row), []).append(event_id)
                    if dated:
                        self._dependents.tell(key, (event_id,), self._scope(event, before))
            if self._watch:
                outcome = changes.outcomes.get(event_id, "new" if event else "refused")
                self._watch.see(self._pages, outcome, event or given, old)
        if table.fact is ParameterFact:
            self._timelines.forget(book)
            changes.index[PARAMETER_NAMES, book] = bool(page)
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


def _outcome(before: object, after: object) -> Outcome:
    if before == after:
        return "unchanged"
    return "new" if before is None else "changed"
