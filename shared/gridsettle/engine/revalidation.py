"""Checking stored facts against new rules, as if their events had just arrived."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import msgspec

from gridsettle.engine.arrivals import number_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    PARAMETER_NAMES,
    REFUSED,
    StoredFact,
    encode,
    import_key,
    refused_key,
)
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes
from gridsettle.errors import EventError
from gridsettle.model.events import Event, EventParser
from gridsettle.model.messages import cause_of, message
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Refusal
from gridsettle.model.rulebook import Rulebook

_Book: TypeAlias = dict[str, StoredFact[Any]]
"""With its facts as plain objects: those of earlier rules need not fit today's types."""
_decode_book = msgspec.json.Decoder(_Book).decode
ORIGIN = "import"
"""Among the fields of an event kept aside. It is a keyword, so no fact has such a field."""


def aside_page(fields: dict[str, Any], origin: str | None) -> bytes:
    return encode(fields | {ORIGIN: origin} if origin else fields)


def _fields(event_type: str, stored: StoredFact[Any]) -> dict[str, Any]:
    return {
        "type": event_type,
        **(stored.fact or {}),
        "version": stored.version,
        "source": stored.source,
    }


class Revalidator:
    """A fact that is refused gives way to a retraction, and not to the version before it, which its
    sender had replaced. Its event is kept aside, and each later upgrade tries it again."""

    def __init__(self, rulebook: Rulebook, pages: Pages) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._parse = EventParser(rulebook).parse
        self._facts = {table.event_type: table.fact for table in rulebook.facts.values()}
        self._books: dict[str, _Book] = {}
        self._stored: dict[str, bytes] = {}

    def check(self, keys: Sequence[str], changes: Changes) -> list[str]:
        """Check pages of facts, or of events kept aside. Returns the books that now hold facts.

        Commit the changes before the next call.
        """
        aside = [key for key in keys if key.startswith(REFUSED + SEPARATOR)]
        books = [key for key in keys if key not in aside]
        self._load(books)
        for key in books:
            self._check_book(key, changes)
        for key, data in zip(aside, self._pages.read_json(aside), strict=True):
            with suppress(EventError):
                self._try_again(key, msgspec.json.decode(data), changes)
        return self._save(changes)

    def retraction(self, fields: Mapping[str, Any]) -> Event | None:
        """What stands in for a refused event. None if its very key is refused."""
        with suppress(EventError, KeyError, TypeError):
            names = ("type", "version", "source", *self._facts[fields["type"]].key)
            return self._parse({**{name: fields.get(name) for name in names}, "retract": True})
        return None

    def kept_aside(self, events: Sequence[str], changes: Changes) -> dict[str, dict[str, Any]]:
        """The fields of those of these events that are kept aside."""
        keys = [refused_key(each) for each in events]
        found = {}
        for event_id, key, stored in zip(events, keys, self._pages.read_json(keys), strict=True):
            data = self._pages.unpacked(changes.pages[key]) if key in changes.pages else stored
            if fields := msgspec.json.decode(data):
                fields.pop(ORIGIN, None)
                found[event_id] = fields
        return found

    def restored(
        self, key: Event, prior: StoredFact[Any], aside: dict[str, Any] | None, changes: Changes
    ) -> Event:
        """What an undo puts back, by today's rules. `key` is a retraction of the same fact."""
        if prior.fact is not None:
            fields = _fields(key.table.event_type, prior)
            try:
                return self._parse(fields)
            except EventError as error:
                self.put_aside(prior.event, fields, prior.origin, cause_of(error), changes)
        elif aside:
            with suppress(EventError):
                event = self._parse(aside)
                changes.pages[refused_key(prior.event)] = None
                return event
        return key

    def _try_again(self, page: str, fields: dict[str, Any], changes: Changes) -> None:
        event_id, origin = page.partition(SEPARATOR)[2], fields.pop(ORIGIN, None)
        event = self._parse(fields)
        book, number = self._book_of(event), number_of(origin)
        stands = event.row in book and book[event.row].event == event_id
        if stands or not (number and self._pages.get(import_key(number)).undone_by):
            self._file(event_id, event, origin)
            # Under an import's fact it stays aside, for the undo that may uncover it.
            if book[event.row].event == event_id or not book[event.row].origin:
                changes.pages[page] = None

    def _check_book(self, key: str, changes: Changes) -> None:
        event_type = f"{self._rulebook.name}.{key.partition(SEPARATOR)[0].partition('.')[2]}"
        book = self._books[key]
        for row, old in list(book.items()):
            if not isinstance(old.fact, dict) or book[row] is not old:  # retracted, or just filed
                continue
            del book[row]
            fields = _fields(event_type, old)
            event: Event | None
            try:
                event = self._parse(fields)
            except EventError as error:
                event = self.put_aside(old.event, fields, old.origin, cause_of(error), changes)
            if event:
                self._file(old.event, event, old.origin)

    def put_aside(
        self,
        event_id: str,
        fields: dict[str, Any],
        origin: str | None,
        reason: str,
        changes: Changes,
    ) -> Event | None:
        """Returns the retraction that stands in for it."""
        changes.pages[refused_key(event_id)] = self._pages.packed(aside_page(fields, origin))
        fact = self._facts.get(fields["type"])
        shown = {name: fields.get(name) for name in ("type", *(fact.key if fact else ()))}
        refusal = Refusal(
            event_id,
            message(
                "counted-until-upgrade",
                "{cause} (it was counted until the rules were upgraded)",
                cause=reason,
            ),
        )
        changes.uncounted.append((refusal, encode(shown)))
        return self.retraction(fields)

    def _book_of(self, event: Event) -> _Book:
        key = event.table.prefix + event.book
        if key not in self._books:
            self._load([key])
        return self._books[key]

    def _file(self, event_id: str, event: Event, origin: str | None) -> None:
        book, rank = self._book_of(event), (event.version, entry_order(event_id))
        old = book.get(event.row)
        if old is None or rank >= (old.version, entry_order(old.event)):
            book[event.row] = StoredFact(event.fact, event.version, event_id, event.source, origin)

    def _load(self, keys: Sequence[str]) -> None:
        self._stored.update(zip(keys, self._pages.read_json(keys), strict=True))
        self._books.update((key, _decode_book(self._stored[key])) for key in keys)

    def _save(self, changes: Changes) -> list[str]:
        books, self._books = self._books, {}
        parameters = self._rulebook.facts[ParameterFact].prefix
        for key, book in books.items():
            if key.startswith(parameters):
                name = key.removeprefix(parameters)
                if self._rulebook.catalogue.find(name) is None:
                    book.clear()
                changes.index[PARAMETER_NAMES, name] = bool(book)
            if (data := encode(book)) != self._stored.pop(key):
                changes.pages[key] = self._pages.packed(data) if book else None
        return [key for key, book in books.items() if any(each.fact for each in book.values())]
