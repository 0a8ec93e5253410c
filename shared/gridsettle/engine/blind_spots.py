"""Books whose rule fails with nothing to void, and the summary results that they may leave short.

A failing run voids what it gave before, and that carries up by itself. One that has given nothing
does not say where its amounts would have gone, so that is told from the rules' declarations: a
result may lack them if its rule takes a table that they would reach, for days that overlap, and
agrees with the failing book in each part of the key that has kept its name on the way.
"""

import inspect
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache, cached_property
from itertools import islice
from typing import TypeAlias

from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection, stored_results
from gridsettle.engine.records import Meta, Read, Run, is_dispute, split_run_key
from gridsettle.engine.runner import Outcome
from gridsettle.engine.store import Changes, Scan, scan_all
from gridsettle.engine.work_queue import WorkQueue, table_of
from gridsettle.model.messages import code_of, message
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.regime import Rule
from gridsettle.model.results import missing_of
from gridsettle.model.rulebook import Rulebook

BLIND_SPOTS = "blind-spots"
"""The index of those books' runs."""
_AT_ONCE = 500

_Days: TypeAlias = tuple[date, date]
_Names: TypeAlias = tuple[str, ...]


class BlindSpots:
    def __init__(self, rulebook: Rulebook, pages: Pages, meta: Meta, queue: WorkQueue) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._meta = meta
        self._queue = queue
        self._causes: set[str] = set()
        """The events behind the changes that the stored results do not reflect yet."""
        self._reaches: dict[Rule, dict[str, set[str]]] = {}
        self._days: dict[tuple[Rule, _Names], dict[_Names, set[_Days]]] = {}

    @cached_property
    def _books(self) -> dict[Rule, set[str]]:
        """Read when a rule first runs, which is after an upgrade has cleared the index."""
        books: dict[Rule, set[str]] = {}
        for runs in scan_all(self._pages.store, Scan(BLIND_SPOTS)) if self._meta.faults else ():
            for name, book in map(split_run_key, runs):
                books.setdefault(self._rulebook.rules[name], set()).add(book)
        return books

    def review(self, rule: Rule, outcomes: Iterable[Outcome], changes: Changes) -> None:
        """Before outcomes are applied: note those that fail so, and mark those that are short."""
        books = self._books
        for outcome in outcomes:
            if not (books or outcome.fault):
                continue
            _, book = split_run_key(outcome.run)
            is_blind = bool(outcome.fault and not outcome.outputs)
            if is_blind != (book in books.get(rule, ())):
                books.setdefault(rule, set()).symmetric_difference_update([book])
                if not books[rule]:
                    del books[rule]
                changes.index[BLIND_SPOTS, outcome.run] = is_blind
                self._causes |= outcome.due.causes() or {self._meta.cause}
                self._days.clear()
            kinds, outputs = self._rulebook.kinds, outcome.outputs.values()
            sums = [each for one in outputs for each in one.figures if kinds[each.kind].summary]
            if sums and not outcome.fault:
                awaits = tuple(map(_mended, self._failing_under(rule, book, outcome.reads)))
                for each in sums:
                    each.missing += awaits

    def spread(self) -> None:
        """Queue the runs whose stored results are marked otherwise than they now should be.

        Call it before a later rule runs, and before a commit. An upgrade runs them all anyway.
        """
        causes, self._causes = self._causes, set()
        if not causes or self._meta.upgrade:
            return
        pages = Pages(self._rulebook, self._pages.store, cache_bytes=0)
        standing = self._standing()
        while chunk := list(islice(standing, _AT_ONCE)):
            pages.load(key for key, _ in chunk)
            for key, marked in chunk:
                run: Run = pages.get(key)
                name, book = split_run_key(key)
                failing = self._failing_under(self._rulebook.rules[name], book, run.reads)
                if not run.fault and marked != failing:
                    self._queue.rerun(key, causes)
            pages.flush()

    def _standing(self) -> Iterator[tuple[str, list[str] | None]]:
        """The run of each summary result, and the rules that the result waits to be mended."""
        for kind in (each for each in self._rulebook.kinds.values() if each.summary):
            for stored in stored_results(self._rulebook, self._pages.store, Selection(kind.name)):
                if is_dispute(stored.run):  # what each of its givers said is not in the result
                    claims = self._pages.get(stored.run).claims.values()
                    yield from ((each.run, None) for each in claims)
                elif stored.run and (result := stored.result).status != "withdrawn":
                    codes = filter(None, map(code_of, missing_of(result)))
                    marks = (each for each in codes if each.code == "mended-rule")
                    yield stored.run, [str(each.arguments["rule"]) for each in marks]

    def _failing_under(self, rule: Rule, book: str, reads: Iterable[Read]) -> list[str]:
        """The rules with a blind spot that this run may rest on."""
        tables = {each.prefix for each in self._rulebook.drivers[rule]}
        tables.update(table_of(read[0]) for read in reads)
        first, last = _days_of(rule, book)
        found = set()
        for failing in self._books:
            reach = self._reach(failing)
            for table in tables & reach.keys():
                names = tuple(each for each in _key_names(rule) if each in reach[table])
                spans = self._days_by(failing, names).get(_parts(rule, book, names), ())
                if any(since <= last and until >= first for since, until in spans):
                    found.add(failing.name)
        return sorted(found)

    def _reach(self, failing: Rule) -> dict[str, set[str]]:
        """By table that its output is carried to: the parts of its key that hold all the way."""
        if failing not in self._reaches:
            reach = {table.prefix: set(_key_names(failing)) for table in failing.writes}
            for rule, drivers in self._rulebook.drivers.items():
                if kept := [reach[each.prefix] for each in drivers if each.prefix in reach]:
                    names = set(_key_names(rule)).intersection(*kept)
                    for table in rule.writes:
                        reach[table.prefix] = names & reach.get(table.prefix, names)
            self._reaches[failing] = reach
        return self._reaches[failing]

    def _days_by(self, failing: Rule, names: _Names) -> dict[_Names, set[_Days]]:
        """The days of a rule's blind spots, by these parts of their keys."""
        if (failing, names) not in self._days:
            days = self._days[failing, names] = {}
            for book in self._books[failing]:
                days.setdefault(_parts(failing, book, names), set()).add(_days_of(failing, book))
        return self._days[failing, names]


def _mended(rule: str) -> str:
    return message(
        "mended-rule", "a mended rule {rule}, whose failure may leave this short", rule=rule
    )


@cache
def _key_names(rule: Rule) -> _Names:
    return tuple(inspect.signature(rule.function).parameters)[1:]


def _parts(rule: Rule, book: str, names: _Names) -> _Names:
    parts = dict(zip(_key_names(rule), book.split(SEPARATOR), strict=False))
    return tuple(parts.get(name, "") for name in names)


def _days_of(rule: Rule, book: str) -> _Days:
    try:
        first, last = rule.days_of(book)
    except (ValueError, TypeError):  # a key that does not fit the rule may be why it fails
        first = last = None
    return first or date.min, last or date.max
