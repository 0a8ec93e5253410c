"""The events of imports: merging them, keeping later changes, and noting what they displace."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import msgspec

from gridsettle.engine.arrivals import Imported, Opening, number_of
from gridsettle.engine.fact_changes import add_to, fact_change
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    Displaced,
    Meta,
    StoredFact,
    StoredImport,
    digest_key,
    displaced_key,
    encode,
    import_key,
)
from gridsettle.engine.revalidation import Revalidator
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes
from gridsettle.errors import EventError
from gridsettle.model.events import KEPT, Event, EventParser, keepable
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.model.rulebook import Rulebook


class Importer:
    """What an import displaces is only ever appended to, `facts_per_page` at a time."""

    def __init__(self, rulebook: Rulebook, pages: Pages, meta: Meta, facts_per_page: int) -> None:
        self._pages = pages
        self._meta = meta
        self._facts_per_page = facts_per_page
        self._parse = EventParser(rulebook).parse
        self._revalidator = Revalidator(rulebook, pages)
        self._imports: dict[int, StoredImport] = {}
        self._displaced: dict[int, list[Displaced]] = {}

    def admit(self, event_id: str, item: Imported, changes: Changes) -> Event | None:
        """The event to file, unless it is refused. Call it in the order of the log."""
        stored = self._imports.get(item.number)
        if stored is None:
            stored = self._imports[item.number] = self._pages.edit(import_key(item.number))
            self._displaced[item.number] = []
        if item.opening:
            self._open(event_id, item.number, item.opening, stored)
        if item.event is None:
            changes.outcomes[event_id] = "refused"
        elif stored.undone_by or not stored.opened_by:
            reason = message(
                "import-not-open",
                "import {number} is undone, or was never opened",
                number=item.number,
            )
            _refuse(event_id, item.event, reason, changes)
            return None
        return item.event

    def decide(
        self, event_id: str, item: Imported, old: StoredFact[Any] | None, changes: Changes
    ) -> Event | None:
        """The whole event that takes the place of `old`; None if that stays."""
        event, stored = item.event, self._imports[item.number]
        if event and (event.partial or event.keeps):
            event = self.completed(event_id, item, event, old, changes)
        if event is None:
            return None
        if stored.repeats and old and old.fact != event.fact and self._is_later(old, stored):
            if stored.keep_later:
                changes.outcomes[event_id] = "kept"
                return None
            add_to(stored.reverted, lambda: fact_change(self._pages, "changed", event, old))
        if old is None or number_of(old.origin) != item.number:
            values = event.values
            key = {name: values[name] for name in event.table.fact.key if name in values}
            self._displaced[item.number].append(Displaced(event.table.name, key, old))
        return event

    def finish(self, filed: Iterable[tuple[str, int]], changes: Changes) -> None:
        """Account for these events, given by their ids and their imports' numbers."""
        outcome = changes.outcomes.get
        for (number, name), count in Counter((n, outcome(e, "new")) for e, n in filed).items():
            counts = self._imports[number].counts
            counts[name] = counts.get(name, 0) + count
        for number, displaced in self._displaced.items():
            stored = self._imports[number]
            for start in range(0, len(displaced), self._facts_per_page):
                page = encode({"facts": displaced[start : start + self._facts_per_page]})
                changes.pages[displaced_key(number, stored.pages)] = self._pages.packed(page)
                stored.pages += 1
        self._imports, self._displaced = {}, {}

    def _open(self, event_id: str, number: int, opening: Opening, stored: StoredImport) -> None:
        stored.sheets = opening.sheets
        if stored.opened_by:
            return
        same_bytes: dict[int, str] = self._pages.edit(digest_key(opening.sha256))
        stored.repeats = next(iter(same_bytes), None)
        same_bytes[number] = stored.opened_by = event_id
        stored.file, stored.sha256 = opening.file, opening.sha256
        stored.keep_later = opening.keep_later
        self._meta.last_import = max(self._meta.last_import, number)

    def _is_later(self, old: StoredFact[Any], stored: StoredImport) -> bool:
        """Whether something else than these bytes gave a fact, since their first import."""
        same_bytes = self._pages.get(digest_key(stored.sha256))
        since = entry_order(same_bytes[stored.repeats])
        return entry_order(old.event) > since and number_of(old.origin) not in same_bytes

    def completed(
        self,
        event_id: str,
        item: Imported | None,
        event: Event,
        old: StoredFact[Any] | None,
        changes: Changes,
    ) -> Event | None:
        """With what it leaves out or keeps taken from `old`. None if that is refused."""
        base: dict[str, Any] = {}
        if old and old.fact is not None:
            base = msgspec.json.decode(encode(old.fact)) | {"source": old.source}
        elif old:  # a merge may mend a fact that an upgrade refused
            base = self._revalidator.kept_aside([old.event], changes).get(old.event, {})
        fields = (base if event.partial else {}) | msgspec.json.decode(event.to_json())
        for name in (*keepable(event.table), "source") if event.keeps else ():
            if fields.get(name) == KEPT:
                fields[name] = base.get(name)
        try:
            return self._parse(fields)
        except EventError as error:
            reason = cause_of(error)
        if item and item.was_counted:
            return self._revalidator.put_aside(event_id, fields, item.origin, reason, changes)
        if not base:
            reason = message(
                "nothing-to-merge-into",
                "no such fact stands, so the row must be whole: {cause}",
                cause=reason,
            )
        if item:
            _refuse(event_id, event, reason, changes)
        else:  # as a closing is refused, which `settle` reports too
            changes.refusals.append(Refusal(event_id, reason))
        return None


def _refuse(event_id: str, event: Event, reason: str, changes: Changes) -> None:
    changes.outcomes[event_id] = "refused"
    changes.rejects.append((Refusal(event_id, reason), event.to_json()))
