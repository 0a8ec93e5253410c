"""The facts of some books as they stood at a point of the log.

The log is streamed. Only the events of those books are filed, by the engine itself with no rule, so
versions, merges and undos come out as they did.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from copy import copy
from itertools import islice
from typing import Any

from gridsettle.engine.arrivals import Arrival, Imported, Undo
from gridsettle.engine.engine import Engine
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import import_key, refused_key
from gridsettle.engine.revalidation import Revalidator, aside_page
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes, MemoryStore
from gridsettle.errors import EventError, NotKeptError
from gridsettle.history.moments import START
from gridsettle.model.events import Event, EventParser
from gridsettle.model.facts import FactTable
from gridsettle.model.messages import message
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.streams.connection import Connection, Entry, server_errors, stream_info
from gridsettle.streams.entries import decode_rejected, event_fields
from gridsettle.streams.keys import DATA, MARK, Keys
from gridsettle.streams.log import Log
from gridsettle.streams.marks import read_mark

_FILED_AT_ONCE = 20_000
_REMEMBERED = 50_000


class PastFacts:
    """What it has read stays true, so it serves any number of later states."""

    def __init__(self, rulebook: Rulebook, connection: Connection, keys: Keys, cursor: str) -> None:
        self.cursor = cursor
        self.touched: set[str] = set()
        """The pages that an event or an undo has reached since."""
        self.upset: set[str] = set()
        """Those where a fact may have gone or changed hands: by a retraction, an undo or a
        register's entry."""
        self.undone: dict[int, str] = {}
        """By import: the undo that has taken it back since."""
        self._rulebook = rulebook
        self._connection = connection
        self._keys = keys
        self._events = Log(connection, keys.events)
        self._books = _Books(rulebook)
        self._parse = EventParser(rulebook).parse
        self._read_to = cursor
        self._pages: dict[str, bytes | None] = {}

    def catch_up(self, now: Pages, cause: str) -> None:
        """Note what has come since, up to the last event that a state has counted."""
        if entry_order(cause) <= entry_order(self._read_to):
            return
        if not self._is_whole(self._keys.events):
            raise NotKeptError(
                message(
                    "log-not-kept",
                    "some events of {regime} are no longer kept, on the server or in its archive, "
                    "so the facts of then cannot be told",
                    regime=self._rulebook.name,
                )
            )
        parameters = self._rulebook.facts[ParameterFact].prefix
        undone: dict[int, str] = {}
        for entry_id, mark, _, fields in _read(self._events.between(self._read_to, cause)):
            if isinstance(mark, Undo):
                if now.get(import_key(mark.number)).undone_by == entry_id:
                    undone[mark.number] = entry_id
            elif page := self._books.page_of(fields):
                self.touched.add(page)
                dated = "valid_from" in fields or fields.get("retract")
                if dated and not page.startswith(parameters):
                    self.upset.add(page)
        self.undone |= undone
        self._note_undone(now, undone)
        self._read_to = cause

    def _note_undone(self, now: Pages, numbers: Collection[int]) -> None:
        opened = [first for each in numbers if (first := now.get(import_key(each)).opened_by)]
        if not opened:
            return
        before = f"{max(0, min(map(entry_order, opened))[0] - 1)}-0"
        for _, mark, _, fields in _read(self._events.between(before, self.cursor)):
            is_undone = isinstance(mark, Imported) and mark.number in numbers
            if is_undone and (page := self._books.page_of(fields)):
                self.touched.add(page)
                self.upset.add(page)

    def pages(self, keys: Collection[str], now: Pages) -> list[bytes | None]:
        """These pages as they would have been stored then, by today's rules."""
        if wanted := set(keys) - self._pages.keys():
            store, ruleless = MemoryStore(), copy(self._rulebook)
            ruleless.driven = {}
            engine, arrivals = Engine(ruleless, store), self._arrivals(wanted, now, store)
            while chunk := list(islice(arrivals, _FILED_AT_ONCE)):
                for changes in engine.settle(chunk):
                    store.commit(changes)
            self._pages.update(zip(wanted, store.read(list(wanted)), strict=True))
        return [self._pages[key] for key in keys]

    def _arrivals(self, wanted: set[str], now: Pages, store: MemoryStore) -> Iterator[Arrival]:
        refused, all_known = self._refused(), self._is_whole(self._keys.rejected)
        retraction = Revalidator(self._rulebook, now).retraction

        def was_counted(event_id: str) -> bool:
            known = all_known and event_id not in refused
            return known or bool(now.store.read([refused_key(event_id)])[0])

        for entry_id, mark, merge, fields in _read(self._events.between(START, self.cursor)):
            event: Event | None = None
            if not isinstance(mark, Undo) and (page := self._books.page_of(fields)) in wanted:
                try:
                    event = self._parse(fields, None, merge)
                except EventError:  # as in an upgrade, a fact that is refused now is set aside
                    if was_counted(entry_id):
                        aside = aside_page(fields, mark.origin if mark else None)
                        store.commit(Changes({refused_key(entry_id): aside}))
                        event = retraction(fields)
                else:
                    if entry_id in refused and not was_counted(entry_id):
                        standing = now.get(page).get(event.row)  # a rebuild may have counted it
                        event = event if standing and standing.event == entry_id else None
                if mark:
                    mark.event, mark.was_counted = event, merge and was_counted(entry_id)
            if mark and (isinstance(mark, Undo) or event or mark.opening):
                yield entry_id, mark
            elif event:
                yield entry_id, event

    def _refused(self) -> set[str]:
        """Less those that were counted: a rule failed on them, or an upgrade set them aside."""
        entries = Log(self._connection, self._keys.rejected).between()
        return {
            each.id
            for each in (decode_rejected(fields[DATA]) for _, fields in entries)
            if each.data and getattr(each.reason_code, "code", "") != "counted-until-upgrade"
        }

    def _is_whole(self, stream: str) -> bool:
        with server_errors():
            info = stream_info(self._connection, stream)
        archived = sum(each.entries for each in Log(self._connection, stream).segments())
        return bool(info["length"] + archived >= info["entries-added"])


def _read(
    entries: Iterable[Entry],
) -> Iterator[tuple[str, Imported | Undo | None, bool, dict[str, Any]]]:
    for entry_id, entry in entries:
        mark, merge, fields = None, False, {}
        try:
            if MARK in entry:
                mark, merge = read_mark(entry)
            fields = event_fields(entry)
        except MemoryError:
            raise
        except Exception:  # the service refused it too, however odd it was
            pass
        yield entry_id.decode(), mark, merge, fields


class _Books:
    """The page that an event is for, from just the fields that say so: far quicker than parsing."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._retraction = Revalidator(rulebook, Pages(rulebook, MemoryStore())).retraction
        self._tables: dict[str, tuple[FactTable, list[tuple[str, dict[str, str]]]]] = {
            table.event_type: (table, [(each.name, {}) for each in table.book_fields])
            for table in rulebook.facts.values()
            if table.fact is not Close
        }

    def page_of(self, fields: dict[str, Any]) -> str | None:
        try:
            table, parts = self._tables[fields["type"]]
        except (KeyError, TypeError):
            return None
        with suppress(KeyError, TypeError):
            return table.prefix + SEPARATOR.join([known[fields[name]] for name, known in parts])
        if (event := self._retraction(fields)) is None:
            return None
        if parts and not table.normalises:
            for (name, known), text in zip(parts, event.book.split(SEPARATOR), strict=True):
                if type(given := fields.get(name)) is str and len(known) < _REMEMBERED:
                    known[given] = text
        return table.prefix + event.book
