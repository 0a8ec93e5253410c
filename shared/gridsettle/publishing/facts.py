"""Listing the facts of one type that stand, a few books at a time."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from operator import eq
from typing import Any, TypeAlias

import msgspec
from redis.exceptions import NoPermissionError

from gridsettle.engine.fact_changes import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredFact
from gridsettle.engine.shipped import standing_in
from gridsettle.errors import GridsettleError, ServerError
from gridsettle.files.tables.row_types import row_type_asked_for
from gridsettle.model.events import suggestion
from gridsettle.model.facts import FactTable
from gridsettle.model.fields import Field, in_field, parse_day, shown
from gridsettle.model.imports import StandingFact
from gridsettle.model.messages import cause_of, message
from gridsettle.model.periods import SEPARATOR, key_text
from gridsettle.model.statements import Close
from gridsettle.regimes import registry
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import other_edition
from gridsettle.streams.store import RedisStore

_BOOKS_AT_ONCE = 100
_SCAN_COUNT = 2000
_SPAN = re.compile(r"[0-9]{4}(-(0[1-9]|1[0-2]))?")
_GRAINS = {"year": 4, "month": 7, "day": 10}
_END_OF_BOOK = "\0"

_Test: TypeAlias = Callable[[Any], bool]


def fact_table(name: str) -> FactTable:
    """The regime may be left out where only one has such a fact."""
    event_type = row_type_asked_for(name).name
    tables = registry.rulebook(event_type.rpartition(".")[0]).facts.values()
    (table,) = (each for each in tables if each.event_type == event_type)
    if table.fact is Close:
        raise GridsettleError(
            message("closing-is-no-fact", "a closing is no fact: see `gridsettle statements`")
        )
    return table


class FactQuery:
    """A type of fact, and what its fields must be."""

    def __init__(self, event_type: str, where: Mapping[str, object]) -> None:
        table = self.table = fact_table(event_type)
        self.columns = [
            name
            for name in dict.fromkeys((*table.fact.key, *table.fields))
            if name not in table.fact.private
        ]
        self._tests: dict[str, _Test] = {}
        self._starts: dict[str, str] = {}
        """By field: how its text in a key must start."""
        for name, wanted in where.items():
            try:
                self._add(self._field(name), wanted)
            except (ValueError, TypeError) as error:
                raise GridsettleError(in_field(shown(name), cause_of(error))) from None

    def _field(self, name: str) -> Field:
        if name in self.table.fact.private:
            raise ValueError(message("where-private", "is personal, so nothing is found by it"))
        if name not in self.columns:
            raise ValueError(
                message(
                    "unknown-field",
                    "{type} has no such field; {advice}",
                    type=self.table.event_type,
                    advice=suggestion(name, self.columns),
                )
            )
        return self.table.fields[name]

    def _add(self, field: Field, wanted: object) -> None:
        if wanted is None or wanted == "":
            self._tests[field.name] = partial(eq, None)
        elif span := _span(field, str(wanted).strip()):
            self._starts[field.name] = span
            self._tests[field.name] = lambda has: has is not None and key_text(has).startswith(span)
        else:
            value = field.parse(wanted)
            self._tests[field.name] = partial(eq, value)
            if field.kind != "number":  # 1.0 is 1.00
                self._starts[field.name] = key_text(value)

    def read(
        self, connection: Connection, keys: Keys, store: RedisStore, after: str
    ) -> Iterator[tuple[str, StandingFact]]:
        """Each fact beyond a position, with its own. A position shows no personal field."""
        if not set(self.table.fact.key) & set(self.table.fact.private):
            return self._by_key(connection, keys, store, after)
        facts = (fact for _, fact in self._by_key(connection, keys, store, ""))
        counted = ((f"{number:012}", fact) for number, fact in enumerate(facts))
        return (each for each in counted if each[0] > after)

    def _by_key(
        self, connection: Connection, keys: Keys, store: RedisStore, after: str
    ) -> Iterator[tuple[str, StandingFact]]:
        table, tests = self.table, self._tests.items()
        rulebook = registry.rulebook(table.regime)
        pages, first = Pages(rulebook, store), table.prefix + after.partition(_END_OF_BOOK)[0]
        pattern = self._pattern()
        found = _stored_books(connection, keys, store, pattern) | {*rulebook.shipped}
        books = iter(sorted(k for k in found if k.startswith(table.prefix) and k >= first))
        while some := list(islice(books, _BOOKS_AT_ONCE)):
            for key, data in zip(some, pages.read_json(some), strict=True):
                try:
                    page = pages.decode(key, data)
                except msgspec.ValidationError:
                    raise ServerError(other_edition(keys)) from None
                book = key.removeprefix(table.prefix) + _END_OF_BOOK
                for stored in standing_in(rulebook, key, page):
                    if all(test(getattr(stored.fact, name)) for name, test in tests):
                        fact = self._described(stored, pages)
                        if (position := book + table.row_of(fact.values)) > after:
                            yield position, fact

    def _described(self, stored: StoredFact[Any], pages: Pages) -> StandingFact:
        return StandingFact(
            self.table.event_type,
            {name: getattr(stored.fact, name) for name in self.columns},
            stored.version,
            stored.source,
            stored.event or None,
            place_of(pages, stored.origin),
        )

    def _pattern(self) -> str:
        """A glob that the key of every book with a wanted fact fits."""
        parts = []
        for name, _, grain in (spec.partition(":") for spec in self.table.fact.book):
            parts.append(_literal(self._starts.get(name, "")[: _GRAINS.get(grain)]) + "*")
        return _literal(self.table.prefix) + SEPARATOR.join(parts)


def _span(field: Field, text: str) -> str | None:
    """The year, month or day that a text names, if the field's values are shorter than that."""
    if field.kind in ("hour", "minute") and re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return key_text(parse_day(text))
    is_dated = field.kind in ("month", "day", "hour", "minute")
    return text if is_dated and _SPAN.fullmatch(text) else None


def _literal(text: str) -> str:
    return re.sub(r"[\\*?\[\]]", r"\\\g<0>", text)


def _stored_books(connection: Connection, keys: Keys, store: RedisStore, glob: str) -> set[str]:
    """The keys of the pages that fit a glob, and perhaps others."""
    with server_errors():
        try:
            found = connection.hscan_iter(keys.pages, match=glob, count=_SCAN_COUNT)
            return {key.decode() for key, _ in found}
        except NoPermissionError:
            return set(store.page_keys())
