"""Taking an import back, from the pages of what it displaced: the last first, a few a commit.

Rules run once all the facts are back, so that each result is revised once. Only an undo that
reaches more books than the queue should hold lets them catch up on the way.
"""

from functools import partial
from typing import Any

import msgspec

from gridsettle.engine.arrivals import number_of
from gridsettle.engine.fact_changes import add_to, fact_change
from gridsettle.engine.ingest import Ingester
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    Displaced,
    Meta,
    StoredFact,
    StoredImport,
    Undoing,
    displaced_key,
    import_key,
)
from gridsettle.engine.revalidation import Revalidator
from gridsettle.engine.store import Changes
from gridsettle.model.events import Event
from gridsettle.model.imports import Undone
from gridsettle.model.rulebook import Rulebook

_decode_displaced = msgspec.json.Decoder(dict[str, list[Displaced]]).decode


class Undoer:
    def __init__(
        self, rulebook: Rulebook, pages: Pages, ingester: Ingester, meta: Meta, at_once: int
    ) -> None:
        self._regime = rulebook.name
        self._pages = pages
        self._ingester = ingester
        self._meta = meta
        self._at_once = at_once
        self._revalidator = Revalidator(rulebook, pages)

    def order(self, event_id: str, number: int) -> bool:
        """Says whether this is the import's first undo."""
        stored: StoredImport = self._pages.edit(import_key(number))
        if stored.undone_by:
            return False
        stored.undone_by, stored.undone = event_id, Undone()
        self._meta.undoing = Undoing(number)
        return True

    def advance(self, number: int, changes: Changes) -> None:
        """One commit's work."""
        stored: StoredImport = self._pages.edit(import_key(number))
        undone = stored.undone
        assert undone
        found = self._next(number, stored, changes)
        self._pages.load(key.table.prefix + key.book for key, _ in found)
        retracted = [prior.event for _, prior in found if prior and prior.fact is None]
        aside = self._revalidator.kept_aside(retracted, changes)
        for key, prior in found:
            standing = self._pages.get(key.table.prefix + key.book).get(key.row)
            if standing is None or number_of(standing.origin) != number:
                add_to(undone.left, partial(fact_change, self._pages, "kept", key, standing))
                continue
            event = key
            if prior:
                event = self._revalidator.restored(key, prior, aside.get(prior.event), changes)
                prior = msgspec.structs.replace(prior, fact=event.fact)
                if event.fact is not None and self._is_undone(prior.origin):
                    change = partial(fact_change, self._pages, "changed", event, standing)
                    add_to(undone.revived, change)
            self._ingester.restore(event, prior, stored.undone_by, changes)
            undone.restored += 1
        if not stored.pages:
            self._meta.undoing = None

    def _next(
        self, number: int, stored: StoredImport, changes: Changes
    ) -> list[tuple[Event, StoredFact[Any] | None]]:
        """Each key as a retraction, which says where today's rules file it; and its prior."""
        displaced: list[Displaced] = []
        while stored.pages and len(displaced) < self._at_once:
            stored.pages -= 1
            (data,) = self._pages.read_json([page := displaced_key(number, stored.pages)])
            displaced += reversed(_decode_displaced(data).get("facts", []))
            changes.pages[page] = None
        retraction = self._revalidator.retraction
        return [
            (key, each.prior)
            for each in displaced
            if (key := retraction({"type": f"{self._regime}.{each.table}", **each.key}))
        ]

    def _is_undone(self, origin: str | None) -> bool:
        number = number_of(origin)
        return number is not None and bool(self._pages.get(import_key(number)).undone_by)
