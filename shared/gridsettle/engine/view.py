"""The view: a rule's only window on the world. It notes what the rule reads and what it gives."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from gridsettle.engine.outputs import NewResult, Output, Post, format_values
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    ANY_SUBJECT,
    FIRST_DAY,
    LAST_DAY,
    Addend,
    StoredFact,
    StoredRow,
    Totals,
    results_key,
)
from gridsettle.engine.rows import as_stored
from gridsettle.engine.shipped import standing_in
from gridsettle.engine.timelines import Timelines
from gridsettle.model.amounts import Amount, Missing, missing
from gridsettle.model.facts import Fact, part_of
from gridsettle.model.messages import as_key, message
from gridsettle.model.parameter_types import Parameter
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import SEPARATOR, KeyPart, join_key, key_text, subject_text
from gridsettle.model.regime import Derived, Rule
from gridsettle.model.results import Kind
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.tables import Ledger, Tally

F = TypeVar("F", bound=Fact)
T = TypeVar("T")

WHOLE = ""
"""The part that holds whatever a rule gives outside `each`."""


class View:
    """Passed to a rule as its first argument. The rule runs again when anything it read changes."""

    def __init__(
        self,
        rulebook: Rulebook,
        pages: Pages,
        timelines: Timelines,
        rule: Rule,
        book: str,
        parts: Collection[str] | None = None,
    ) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._timelines = timelines
        self._rule = rule
        self._book = book
        self._parts = parts
        self._own = [table.prefix + book for table in rulebook.drivers[rule]]
        self._reads: dict[tuple[str, str], tuple[int, int]] = {}
        self._output = Output()
        self._outputs = {WHOLE: self._output}
        self._waiting: tuple[int, str] | None = None
        self._tally_pages: dict[tuple[Tally, tuple[KeyPart, ...]], str] = {}

    # Facts

    def facts(self, fact: type[F], *book: KeyPart, until: date | None = None) -> list[F]:
        """The standing facts of one book, in an order that does not depend on their arrival.

        For a register, `until` leaves out the entries that start after that day.
        """
        key = self._rulebook.facts[fact].prefix + join_key(book)
        found = list(map(self._fact, standing_in(self._rulebook, key, self._read(key, until))))
        return found if until is None else [each for each in found if each.valid_from <= until]

    def fact(self, fact: type[F], *book: KeyPart) -> F | None:
        """The fact of a book that can hold only one."""
        return _only(self.facts(fact, *book))

    def in_force(self, register: type[F], *book: KeyPart, on: date) -> F | None:
        """The entry of a register that holds on a day."""
        entries = self.facts(register, *book, until=on)
        return entries[-1] if entries else None

    def each(self, fact: type[F]) -> Iterator[F]:
        """The facts of the rule's own book that need settling, for a book that grows one by one.

        What the rule gives inside the loop belongs to that fact and stays until it changes, so it
        may not depend on other turns of the loop. When anything outside the book changes, every
        fact comes round again.
        """
        table = self._rulebook.facts[fact]
        if table not in self._rulebook.drivers[self._rule]:
            raise TypeError(f"{self._rule.name} does not run for each book of {fact.__name__}")
        page: dict[str, StoredFact[F]] = self._pages.get(table.prefix + self._book)
        parts, outputs = self._parts, self._outputs
        for row, standing in page.items():
            part = part_of(row) if SEPARATOR in row else row
            if standing.fact is not None and (parts is None or part in parts):
                self._output = outputs[part] = outputs[part] if part in outputs else Output()
                yield self._fact(standing)
        self._output = outputs[WHOLE]

    # Parameters

    def parameter(self, name: Parameter | str, on: date, subject: str | None = None) -> Amount:
        """The value in force on a day; missing when there is none."""
        entry = self.parameter_entry(name, on, subject)
        return _absent_parameter(str(name)) if entry is None else entry.value

    def parameter_entry(
        self, name: Parameter | str, on: date, subject: str | None = None
    ) -> ParameterEntry | None:
        """The entry in force on a day, with its dates and origin."""
        name, day = str(name), on.toordinal()
        self._note(self._timelines.prefix + name, subject or "", day, day)
        return self._timelines.in_force(name, on, subject)

    def parameter_entries(
        self, name: Parameter | str, first: date, last: date, subject: str | None = None
    ) -> list[ParameterEntry]:
        """The entries that cover any of these days: a subject's and the general ones, or all."""
        name, scope = str(name), ANY_SUBJECT if subject is None else subject
        self._note(self._timelines.prefix + name, scope, first.toordinal(), last.toordinal())
        found = [
            entry
            for whom, entries in self._timelines.of(name).items()
            if subject is None or whom in (subject, None)
            for entry in entries
            if entry.valid_from <= last and (entry.valid_to or first) >= first
        ]
        return sorted(found, key=lambda entry: (entry.valid_from, entry.subject or ""))

    # What earlier rules gave

    def rows(self, ledger: Ledger[T], *book: KeyPart, until: date | None = None) -> list[T]:
        """The rows of one book, by row key. `until` leaves out those with a later `since`."""
        page: dict[str, StoredRow[T]] = self._read(self._readable(ledger, book), until)
        last = LAST_DAY if until is None else until.toordinal()
        return [self._row(ledger, page[row]) for row in sorted(page) if page[row].since <= last]

    def row(self, ledger: Ledger[T], *book: KeyPart) -> T | None:
        """The row of a book that can hold only one."""
        return _only(self.rows(ledger, *book))

    def totals(self, tally: Tally, *book: KeyPart) -> Totals:
        totals: Totals = self._read(self._readable(tally, book), None)
        return totals

    # What this rule gives

    def publish(
        self,
        kind: Kind,
        subject: str | tuple[str, ...],
        period: KeyPart,
        values: Mapping[str, Amount | None],
        *,
        awaits: Iterable[str] = (),
        notes: Iterable[str] = (),
    ) -> None:
        """Give a result. It is provisional if it `awaits` anything or a value is `Missing`.

        A value of None is null without that. The engine publishes a revision only if it differs.
        """
        texts, reasons = format_values(kind, values, awaits)
        when = key_text(period)
        whom = subject_text(subject)
        page = results_key(kind.name, whom, when)
        remarks = _in_order(notes) if notes else ()
        self._output.figures.append(NewResult(page, kind.name, whom, when, texts, reasons, remarks))

    def post(
        self,
        ledger: Ledger[T],
        book: tuple[KeyPart, ...],
        value: T,
        *,
        row: tuple[KeyPart, ...] = (),
        since: date | None = None,
    ) -> None:
        """Put a row in a ledger's book. Rows that share a book need different `row` keys."""
        value = as_stored(ledger, value)
        day = FIRST_DAY if since is None else since.toordinal()
        self._output.posts.append(Post(self._writable(ledger, book), join_key(row), value, day))

    def add(
        self,
        tally: Tally,
        book: tuple[KeyPart, ...],
        amounts: Mapping[str, Amount],
        *,
        notes: Iterable[str] = (),
    ) -> None:
        """Add amounts, by column, to a tally's book."""
        if not _AMOUNTS.issuperset(map(type, amounts.values())):
            raise TypeError(f"{tally.name} sums only Decimal and Missing amounts")
        page = self._tally_pages.get((tally, book))
        if page is None:
            page = self._writable(tally, book)
            # The two passes of a repeated hour are equal as times, but are different books.
            if not any(isinstance(part, datetime) for part in book):
                self._tally_pages[tally, book] = page
        keys = _in_order(map(as_key, notes)) if notes else ()
        self._output.addends.append(Addend(page, amounts, keys))

    def wait(self, facts: int, reason: str) -> None:
        """Show in `status` that so many facts do not count yet. Call it once, outside `each`."""
        self._waiting = (facts, as_key(reason)) if facts else None

    # The seams at which a subclass can watch values go by

    def _fact(self, standing: StoredFact[Any]) -> Any:
        return standing.fact

    def _row(self, ledger: Ledger[T], posted: StoredRow[T]) -> T:
        if posted.value is None:
            raise LookupError(f"the rule that writes {ledger.name} failed")
        return posted.value

    def _read(self, key: str, until: date | None) -> Any:
        if key not in self._own:
            self._note(key, "", FIRST_DAY, LAST_DAY if until is None else until.toordinal())
        return self._pages.get(key)

    def _note(self, key: str, subject: str, first: int, last: int) -> None:
        if earlier := self._reads.get((key, subject)):
            first, last = min(first, earlier[0]), max(last, earlier[1])
        self._reads[key, subject] = first, last

    def _readable(self, table: Derived, book: tuple[KeyPart, ...]) -> str:
        if table not in self._rulebook.readable[self._rule]:
            raise TypeError(f"{self._rule.name} must come after every rule writing {table.name}")
        return table.prefix + join_key(book)

    def _writable(self, table: Derived, book: tuple[KeyPart, ...]) -> str:
        if table not in self._rule.writes:
            raise TypeError(f"{self._rule.name} does not declare that it writes {table.name}")
        return table.prefix + join_key(book)


_AMOUNTS = frozenset((Decimal, Missing))


@lru_cache(maxsize=1024)
def _absent_parameter(name: str) -> Missing:
    return missing(message("parameter", "parameter {name}", name=name))


def _in_order(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(notes)))


def _only(found: list[T]) -> T | None:
    if len(found) > 1:
        raise TypeError("this book holds several rows: read them all")
    return found[0] if found else None
