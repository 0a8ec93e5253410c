"""What stands under one key, as the start of a correction."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from itertools import islice, product
from typing import Any

from gridsettle.engine.gap_times import cause_of_doubt
from gridsettle.engine.needs import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredFact
from gridsettle.engine.shipped import NO_EVENT, standing_in
from gridsettle.engine.store import Store
from gridsettle.model.coverage import Draft, FactKey
from gridsettle.model.events import KEPT, Event
from gridsettle.model.facts import Fact, FactTable
from gridsettle.model.fields import Field, parse_number
from gridsettle.model.gaps import Gap
from gridsettle.model.imports import value_text
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.periods import subject_parts
from gridsettle.model.rulebook import Rulebook

_MOST_KEYS_TRIED = 50


def draft(rulebook: Rulebook, keyed: Event, store: Store) -> Draft:
    """`keyed` is any event with the key, such as its retraction."""
    table, page_key = keyed.table, keyed.table.prefix + keyed.book
    key = {name: keyed.values.get(name) for name in table.fact.key}
    page: dict[str, StoredFact[Any]] = Pages(rulebook, store).get(page_key)
    last = page.get(keyed.row)
    version, event = (last.version, last.event) if last else (0, None)

    book = [*standing_in(rulebook, page_key, page), *_shipped_parameters(rulebook, keyed)]
    for each in book:
        values = _values(table, each.fact)
        if table.row_of(values) == keyed.row:
            kept = {name: KEPT for name in table.fact.private if name in table.fields}
            return Draft("fact", _texts(table, values), kept, version, each.source, event)
    if earlier := _entry_before(table, key, book):
        return Draft("earlier", _texts(table, earlier | key), {}, version, None, event)
    return Draft("none", _texts(table, key), {}, version, None, event)


def _shipped_parameters(rulebook: Rulebook, keyed: Event) -> Iterator[StoredFact[Any]]:
    definition = rulebook.catalogue.find(keyed.book) if keyed.table.fact is ParameterFact else None
    for entry in definition.shipped if definition else ():
        values = {name: getattr(entry, name) for name in keyed.table.fields}
        if entry.name == keyed.book:
            yield StoredFact(ParameterFact(**values), 0, NO_EVENT, entry.citation)


def _entry_before(
    table: FactTable, key: Mapping[str, Any], book: list[StoredFact[Any]]
) -> dict[str, Any] | None:
    """A new entry replaces all of its subject's last, so what it does not change must be copied."""
    whose = [name for name in key if name != "valid_from"]
    if "valid_from" not in key or not whose or table.fact is ParameterFact:
        return None
    earlier = (
        entry
        for entry in (_values(table, each.fact) for each in book)
        if entry["valid_from"] < key["valid_from"] and all(entry[n] == key[n] for n in whose)
    )
    return max(earlier, key=lambda entry: entry["valid_from"], default=None)


def _values(table: FactTable, fact: Fact | None) -> dict[str, Any]:
    return {name: getattr(fact, name) for name in (*table.fact.key, *table.fields)}


def _texts(table: FactTable, values: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: value_text(value)
        for name, value in values.items()
        if value is not None and name not in table.fact.private
    }


def doubted_facts(rulebook: Rulebook, pages: Pages, gap: Gap) -> list[FactKey]:
    """A doubt's id is a digest, so its facts are told by the key and the value that it names.

    A doubt about a computed value names no fact's. It is then about those whose whole key it names.
    """
    if not gap.doubt:
        return []
    named = cause_of_doubt(gap)
    numbers: set[Decimal] = set()
    for text in named.values():
        with suppress(ValueError):
            numbers.add(parse_number(text))
    subjects = [part for held in gap.holds_up[:1] for part in subject_parts(held.subject)]
    found, keyed = [], []
    for table in rulebook.facts.values():
        fields = [table.fields[name] for name in table.fact.key]
        if "valid_from" in table.fact.key or set(table.fact.key) & set(table.fact.private):
            continue
        spellings = [_spellings(field, named, subjects) for field in fields]
        for parts in islice(product(*spellings), _MOST_KEYS_TRIED):
            key = dict(zip(table.fact.key, parts, strict=True))
            place = place_of(table, key)
            stored = place and pages.get(place[0]).get(place[1])
            if stored and stored.fact is not None:
                values = _values(table, stored.fact).values()
                figures = {each for each in values if isinstance(each, Decimal)}
                if figures & numbers:
                    found.append(FactKey(table.event_type, key))
                elif figures and set(parts) <= set(named.values()):
                    keyed.append(FactKey(table.event_type, key))
    return found or keyed


def _spellings(field: Field, named: Mapping[str, str], subjects: list[str]) -> list[str]:
    texts = [named[field.name]] if field.name in named else [*subjects, *named.values()]
    found = []
    for text in texts:
        with suppress(ValueError):
            found.append(value_text(field.parse(text)))
    return list(dict.fromkeys(found))
