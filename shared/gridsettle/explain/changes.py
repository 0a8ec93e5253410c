"""The inputs that have moved a figure between two states.

It goes down from the figure's rule, and only through the rows and addends that differ. So a fact is
listed if it changed, a rule read it, and that rule passed on something else than before.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

from msgspec import structs

from gridsettle.engine.arrivals import number_of
from gridsettle.engine.fact_changes import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    ANY_SUBJECT,
    FIRST_DAY,
    LAST_DAY,
    Read,
    Run,
    StoredFact,
    Totals,
    is_dispute,
    tally_runs,
)
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.shipped import NO_EVENT
from gridsettle.engine.store import Store
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.view import WHOLE
from gridsettle.engine.work_queue import table_of
from gridsettle.explain.answers import Change
from gridsettle.explain.input_nodes import origin_of
from gridsettle.explain.rewinding import drivers_of, is_known
from gridsettle.history.answers import Origin
from gridsettle.history.moments import Upgraded
from gridsettle.history.origins import origin, undo_origin
from gridsettle.history.past_facts import PastFacts
from gridsettle.model.facts import part_of
from gridsettle.model.parameters import ParameterEntry, ParameterFact
from gridsettle.model.rulebook import Rulebook

_CACHE_BYTES = 8 * 2**20
_AT_ONCE = 500


class _Both(NamedTuple):
    then: Any
    now: Any


def upgrade_change(upgrade: Upgraded) -> Change:
    before, after = (
        Origin(
            each.id,
            f"{each.result.regime}.{each.result.kind}",
            {"subject": each.result.subject, "period": each.result.period},
            {name: text for name, text in each.result.values.items() if text is not None}
            | {"status": each.result.status},
        )
        if each
        else None
        for each in (upgrade.before, upgrade.after)
    )
    return Change("upgrade", before, after, None, upgrade.edition)


class Differences:
    def __init__(self, rulebook: Rulebook, then: Store, now: Store, past: PastFacts) -> None:
        self._rulebook = rulebook
        self._past = past
        self._states = _Both(*(Pages(rulebook, store, _CACHE_BYTES) for store in (then, now)))
        self._timelines = _Both(*(Timelines(rulebook, pages) for pages in self._states))
        self._tables = {table.prefix: table for table in rulebook.facts.values()}
        self._facts: dict[str, set[str]] = {}
        """By page: the rows that have moved the figure."""
        self._parameters: dict[tuple[str, str], tuple[ParameterEntry | None, ...]] = {}
        """By page and row: the entries in force, then and now."""
        self._seen: set[object] = set()
        self._waiting: list[tuple[str, frozenset[str] | None]] = []

    def find(self, page: str, period: str) -> int:
        """Look behind one result. Returns how many changes there are."""
        for results in self._both(page):
            if period in results and is_known(self._rulebook, results[period].run):
                self._giver(results[period].run, page, period)
        while self._waiting:
            self._run(*self._waiting.pop())
            for pages in self._states:
                pages.flush()
        return len(self._parameters) + sum(map(len, self._facts.values()))

    def changes(self, limit: int | None) -> list[Change]:
        return list(islice(self._changes(), limit))

    def _both(self, key: str) -> _Both:
        return _Both(*(pages.get(key) for pages in self._states))

    def _differing(self, keys: list[str]) -> Iterator[str]:
        for start in range(0, len(keys), _AT_ONCE):
            chunk = keys[start : start + _AT_ONCE]
            stored = (pages.store.read(chunk) for pages in self._states)
            yield from (key for key, old, new in zip(chunk, *stored, strict=True) if old != new)

    def _giver(self, run: str, page: str, slot: str) -> None:
        if is_dispute(run):
            for each in {c.run for dispute in self._both(run) for c in dispute.claims.values()}:
                self._giver(each, page, slot)
        else:
            parts = {part for each in self._both(run) for part in each.parts_giving(page, slot)}
            self._add(run, parts)

    def _add(self, run: str, parts: set[str]) -> None:
        whole = not parts or WHOLE in parts or any(each.entangled for each in self._both(run))
        if (item := (run, None if whole else frozenset(parts))) not in self._seen:
            self._seen.add(item)
            self._waiting.append(item)

    def _run(self, run: str, parts: frozenset[str] | None) -> None:
        for key in drivers_of(self._rulebook, run):
            self._read((key, "", FIRST_DAY, LAST_DAY), parts)
        for read in {read for each in self._both(run) for read in each.reads}:
            self._read(read, None)

    def _read(self, read: Read, parts: frozenset[str] | None) -> None:
        key, _, _, last = read
        if (read, parts) in self._seen:
            return
        self._seen.add((read, parts))
        if key.startswith("tally."):
            self._tally(key)
        elif key.startswith("ledger."):
            self._ledger(key, last)
        elif key not in self._past.touched:
            return
        elif table_of(key) == self._timelines.now.prefix:
            self._parameter(read)
        else:
            for row, facts in self._changed_rows(key):
                starts = (each.valid_from for each in facts if each and "valid_from" in each.key)
                in_time = min(starts, default=date.min).toordinal() <= last
                if in_time and (parts is None or part_of(row) in parts):
                    self._facts.setdefault(key, set()).add(row)

    def _changed_rows(self, key: str) -> Iterator[tuple[str, _Both]]:
        pages = self._both(key)
        for row in pages.then | pages.now:
            standing = (self._standing(key, page, row) for page in pages)
            facts = _Both(*(each.fact if each else None for each in standing))
            if facts.then != facts.now:
                yield row, facts

    def _standing(
        self, key: str, page: Mapping[str, StoredFact[Any]], row: str
    ) -> StoredFact[Any] | None:
        if row in page and page[row].fact is not None:
            return page[row]
        shipped = self._rulebook.shipped.get(key, {}).get(row)
        return StoredFact(shipped[0], 0, NO_EVENT, shipped[1]) if shipped else None

    def _ledger(self, key: str, last: int) -> None:
        pages = self._both(key)
        for row in pages.then | pages.now:
            old, new = (
                page[row] if row in page and page[row].since <= last else None for page in pages
            )
            if old != new:
                for run in {each.run for each in (old, new) if each}:
                    self._giver(run, key, row)

    def _tally(self, key: str) -> None:
        books: Iterable[Totals] = self._both(key)
        for key_of_run in self._differing(sorted({r for each in books for r in tally_runs(each)})):
            runs = self._both(key_of_run)
            parts = {
                part
                for part in runs.then.parts | runs.now.parts
                if runs.then.parts.get(part) != runs.now.parts.get(part)
                and _addends(runs.then, part, key) != _addends(runs.now, part, key)
            }
            if parts:
                self._add(key_of_run, parts)

    def _parameter(self, read: Read) -> None:
        """An entry counts if it is in force, then or now, on a day and for a subject read."""
        key, subject, first, last = read
        name = key.removeprefix(self._timelines.now.prefix)
        known = [each for it in self._timelines for rows in it.of(name).values() for each in rows]
        edges = {first, *(each.valid_from.toordinal() for each in known)}
        edges.update(each.valid_to.toordinal() + 1 for each in known if each.valid_to)
        days = [date.fromordinal(day) for day in sorted(edges) if first <= day <= last]
        for row, facts in self._changed_rows(key):
            fact = facts.then or facts.now
            whom = fact.subject if subject == ANY_SUBJECT else subject or None
            for day in days:
                old, new = (each.in_force(name, day, whom) for each in self._timelines)
                applies = (fact.subject, fact.valid_from) in (_terms(old)[:2], _terms(new)[:2])
                if applies and _terms(old) != _terms(new):
                    self._parameters.setdefault((key, row), (old, new))
                    break

    def _changes(self) -> Iterator[Change]:
        for (key, row), entries in sorted(self._parameters.items()):
            before, after = (
                self._entry(pages, key, entry) if entry else None
                for pages, entry in zip(self._states, entries, strict=True)
            )
            yield Change("parameter", before, after, self._cause(key, row))
        for key, rows in sorted(self._facts.items()):
            for row in sorted(rows):
                standing = (self._standing(key, page, row) for page in self._both(key))
                before, after = (self._origin(each) if each else None for each in standing)
                yield Change("fact", before, after, self._cause(key, row))

    def _origin(self, standing: StoredFact[Any]) -> Origin:
        return origin_of(self._rulebook, self._states.now, standing)

    def _entry(self, pages: Pages, key: str, entry: ParameterEntry) -> Origin:
        for standing in pages.get(key).values():
            if standing.event == entry.event:
                return self._origin(standing)
        values = {name: getattr(entry, name) for name in ParameterFact.__struct_fields__}
        return self._origin(StoredFact(ParameterFact(**values), 0, NO_EVENT, entry.citation))

    def _cause(self, key: str, row: str) -> Origin | None:
        old, new = (page.get(row) for page in self._both(key))
        if new is None or entry_order(new.event) <= entry_order(self._past.cursor):
            number = number_of(old.origin)
            assert number is not None  # only an undo brings back an earlier fact, or none
            event = self._past.undone[number]
            return undo_origin(self._rulebook.name, self._states.now, event, number)
        if new.fact is not None:
            return self._origin(new)
        table, place = self._tables[table_of(key)], place_of(self._states.now, new.origin)
        fields = structs.asdict(old.fact)
        values = {name: fields[name] for name in table.fact.key}
        return origin(table, values, new.event, new.version, new.source, place, retract=True)


def _addends(run: Run, part: str, page: str) -> list[object]:
    addends = run.output(part).addends if part in run.parts else []
    return [each for each in addends if each.page == page]


def _terms(entry: ParameterEntry | None) -> tuple[object, ...]:
    return (entry.subject, entry.valid_from, entry.valid_to, entry.value) if entry else ()
