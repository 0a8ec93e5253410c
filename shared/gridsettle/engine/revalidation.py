"""Checking stored facts against new rules, as if their events had just arrived."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import msgspec

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import PARAMETER_NAMES, REFUSED, StoredFact, encode, refused_key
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
                self._file(key.partition(SEPARATOR)[2], self._parse(msgspec.json.decode(data)))
                changes.pages[key] = None
        return self._save(changes)

    def retraction(self, fields: Mapping[str, Any]) -> Event | None:
        """What stands in for a refused event. None if its very key is refused."""
        with suppress(EventError, KeyError, TypeError):
            names = ("type", "version", "source", *self._facts[fields["type"]].key)
            return self._parse({**{name: fields.get(name) for name in names}, "retract": True})
        return None

    def _check_book(self, key: str, changes: Changes) -> None:
        event_type = f"{self._rulebook.name}.{key.partition(SEPARATOR)[0].partition('.')[2]}"
        book = self._books[key]
        for row, old in list(book.items()):
            if not isinstance(old.fact, dict) or book[row] is not old:  # retracted, or just filed
                continue
            del book[row]
            fields = {"type": event_type, **old.fact, "version": old.version, "source": old.source}
            try:
                self._file(old.event, self._parse(fields))
            except EventError as error:
                self._put_aside(old.event, fields, cause_of(error), changes)

    def _put_aside(
        self, event_id: str, fields: dict[str, Any], reason: str, changes: Changes
    ) -> None:
        changes.pages[refused_key(event_id)] = self._pages.packed(encode(fields))
        if retraction := self.retraction(fields):
            self._file(event_id, retraction)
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

    def _file(self, event_id: str, event: Event) -> None:
        key = event.table.prefix + event.book
        if key not in self._books:
            self._load([key])
        book, rank = self._books[key], (event.version, entry_order(event_id))
        old = book.get(event.row)
        if old is None or rank >= (old.version, entry_order(old.event)):
            book[event.row] = StoredFact(event.fact, event.version, event_id, event.source)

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
