"""The view: a rule's only window on the world. It notes what the rule reads and what it gives."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

from gridsettle.engine.keys import keys_of, part_text, row_key, wrong_shape
from gridsettle.engine.outputs import NewResult, Output, Post, as_columns, as_texts, format_values
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    ANY_SUBJECT,
    FIRST_DAY,
    LAST_DAY,
    Addend,
    StoredFact,
    StoredRow,
    Totals,
    Wait,
    is_dispute,
    results_key,
    shapes_key,
)
from gridsettle.engine.rows import as_read, as_stored
from gridsettle.engine.shipped import standing_in
from gridsettle.engine.timelines import Timelines
from gridsettle.model.amounts import Amount, Missing, missing
from gridsettle.model.doubts import Check, Confirmation, Doubts, doubt_id, doubted
from gridsettle.model.facts import Fact, FactTable, part_of
from gridsettle.model.messages import as_key, message
from gridsettle.model.parameter_types import Parameter
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import SEPARATOR, KeyPart, key_text, subject_text
from gridsettle.model.regime import Derived, Rule
from gridsettle.model.results import Kind
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.shapes import fits, form_of_type, spelled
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
        self._waiting: dict[tuple[str, int, int], int] = {}
        self._page_key = keys_of(rulebook).page
        self._open_loops = 0
        self._before_loop: object = None
        """How much had been given outside `each` when it was first called."""
        self._sees_across = False

    # Facts

    def facts(self, fact: type[F], *book: KeyPart, until: date | None = None) -> list[F]:
        """The standing facts of one book, in an order that does not depend on their arrival.

        For a register, `until` leaves out the entries that start after that day.
        """
        key = self._page_key(self._table(fact), book)
        if not (page := self._read(key, until)) and key not in self._rulebook.shipped:
            return []
        found = list(map(self._fact, standing_in(self._rulebook, key, page)))
        if found and key in self._own:
            self._sees_across = True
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
        may not depend on other turns of the loop. Every fact comes round, in the order of its key,
        when anything outside the book changes; and always for a rule that leaves the loop early,
        gives something after it, or also reads its own book with `facts`.
        """
        table = self._table(fact)
        if table not in self._rulebook.drivers[self._rule]:
            raise TypeError(f"{self._rule.name} does not run for each book of {fact.__name__}")
        page: dict[str, StoredFact[F]] = self._pages.get(table.prefix + self._book)
        parts, outputs, outside = self._parts, self._outputs, self._output
        if self._open_loops:
            self._sees_across = True
        self._open_loops += 1
        self._before_loop = self._before_loop or self._given_outside()
        try:
            for row in sorted(page):
                part = part_of(row) if SEPARATOR in row else row
                if (parts is None or part in parts) and (standing := page[row]).fact is not None:
                    self._output = outputs[part] = outputs[part] if part in outputs else Output()
                    yield self._fact(standing)
            self._open_loops -= 1
        finally:
            self._output = outside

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
        self._note(self._timelines.prefix + name, _whom(subject) if subject else "", day, day)
        return self._timelines.in_force(name, on, subject)

    def parameter_entries(
        self, name: Parameter | str, first: date, last: date, subject: str | None = None
    ) -> list[ParameterEntry]:
        """The entries that cover any of these days: a subject's and the general ones, or all."""
        name, scope = str(name), ANY_SUBJECT if subject is None else _whom(subject)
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
        page: dict[str, StoredRow[T]] = self._derived(ledger, book, until)
        last = LAST_DAY if until is None else until.toordinal()
        return [self._row(ledger, page[row]) for row in sorted(page) if page[row].since <= last]

    def row(self, ledger: Ledger[T], *book: KeyPart) -> T | None:
        """The row of a book that can hold only one."""
        return _only(self.rows(ledger, *book))

    def totals(self, tally: Tally, *book: KeyPart) -> Totals:
        totals: Totals = self._derived(tally, book, None)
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
        listed = self._rulebook.kinds.get(kind.name)
        if listed is not kind and (listed is None or listed.values != kind.values):
            raise TypeError(f"the kind {kind.name} is not among the regime's `kinds`")
        texts, reasons = format_values(kind, values, awaits)
        when = key_text(period) if type(period) is datetime else part_text(kind.name, period)
        whom = subject_text(subject)
        if SEPARATOR in whom or not when:
            raise TypeError(f"{kind.name} cannot have the subject {whom!r} and the period {when!r}")
        page = results_key(kind.name, whom, when)
        remarks = _in_order(as_texts(notes, "notes")) if notes else ()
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
        page = self._writable(ledger, book)
        self._output.posts.append(Post(page, row_key(ledger, row), value, day))

    def add(
        self,
        tally: Tally,
        book: tuple[KeyPart, ...],
        amounts: Mapping[str, Amount | int],
        *,
        notes: Iterable[str] = (),
    ) -> None:
        """Add amounts or counts, by column, to a tally's book."""
        page = self._writable(tally, book)
        keys = _in_order(map(as_key, as_texts(notes, "notes"))) if notes else ()
        self._output.addends.append(Addend(page, as_columns(tally.name, amounts), keys))

    def doubt(
        self, check: Check, of: Fact | tuple[KeyPart, ...], values: Iterable[Decimal], cause: str
    ) -> Doubts:
        """Some values have failed a check. Give the answer to every result that rests on them.

        `of` is their fact, or a key that tells them from others. `cause` names the field, the value
        and the bound. A confirmation holds for just these `values`.
        """
        if check not in self._rulebook.regime.checks:
            raise TypeError(f"{check.name} is not among the regime's `checks`")
        if isinstance(of, Fact):
            of = self._table(type(of)).name, *(getattr(of, name) or "" for name in of.key)
        doubt = doubt_id(check, (part_text(check.name, part) for part in of), values)
        return doubted(doubt, cause, self.fact(Confirmation, doubt))

    def wait(
        self, facts: int, reason: str, *, first: date | None = None, last: date | None = None
    ) -> None:
        """Say, outside `each`, that so many facts do not count yet. They hold up a closing.

        They are about the days from `first` to `last`, or on from `first`. Without those, they are
        about the period in the book's key, and about every day if it has none.
        """
        if facts and not (isinstance(facts, int) and facts > 0):
            raise TypeError(f"`wait` takes a number of facts, not {facts!r}")
        if facts and SEPARATOR in as_texts([reason], "the reasons for waiting")[0]:
            raise TypeError(f"{reason!r} holds a control character")
        if facts:
            if first is None and last is None:
                first, last = self._rule.days_of(self._book)
            key = as_key(reason), (first or date.min).toordinal(), (last or date.max).toordinal()
            self._waiting[key] = self._waiting.get(key, 0) + int(facts)

    def _waits(self) -> list[Wait]:
        return [Wait(reason, facts, *days) for (reason, *days), facts in self._waiting.items()]

    # Whether the turns of `each` stood alone

    def _given_outside(self) -> object:
        whole = self._outputs[WHOLE]
        return len(whole.figures), len(whole.posts), len(whole.addends), sum(self._waiting.values())

    def _is_entangled(self) -> bool:
        return self._before_loop is not None and (
            self._sees_across or self._open_loops > 0 or self._before_loop != self._given_outside()
        )

    # The seams at which a subclass can watch values go by

    def _fact(self, standing: StoredFact[Any]) -> Any:
        return standing.fact

    def _row(self, ledger: Ledger[T], posted: StoredRow[T]) -> T:
        if posted.value is None:
            if is_dispute(posted.run):
                raise LookupError(f"a row of {ledger.name} is given more than once")
            raise LookupError(f"the rule that writes {ledger.name} failed")
        return as_read(ledger, posted.value)

    def _table(self, fact: type[Fact]) -> FactTable:
        try:
            return self._rulebook.facts[fact]
        except KeyError:
            name = getattr(fact, "__name__", None) or getattr(fact, "name", fact)
            raise TypeError(f"{name} is not among the regime's `facts`") from None

    def _read(self, key: str, until: date | None) -> Any:
        if key not in self._own:
            self._note(key, "", FIRST_DAY, LAST_DAY if until is None else until.toordinal())
        return self._pages.get(key)

    def _note(self, key: str, subject: str, first: int, last: int) -> None:
        if earlier := self._reads.get((key, subject)):
            first, last = min(first, earlier[0]), max(last, earlier[1])
        self._reads[key, subject] = first, last

    def _derived(self, table: Derived, book: tuple[KeyPart, ...], until: date | None) -> Any:
        if table not in self._rulebook.readable[self._rule]:
            if table not in self._rulebook.derived:
                raise TypeError(f"no rule declares that it writes {table.name}")
            raise TypeError(f"{self._rule.name} must come after every rule writing {table.name}")
        key = self._page_key(table, book)
        page = self._read(key, until)
        if not page and key not in self._own:
            self._check_shape(table, book)
        return page

    def _check_shape(self, table: Derived, book: tuple[KeyPart, ...]) -> None:
        """Where no rule's signature tells the shape of a table's keys, its books do."""
        asked = [form_of_type(type(part)) for part in book] if book != ("",) else []
        if (declared := self._rulebook.shapes.get(table)) and fits(declared, asked):
            return
        shapes = [each.split() for each in sorted(self._read(shapes_key(table.prefix), None))]
        if shapes and not any(fits(shape, asked) for shape in shapes):
            raise wrong_shape(table, " or ".join(map(spelled, shapes)), book)

    def _writable(self, table: Derived, book: tuple[KeyPart, ...]) -> str:
        if table not in self._rule.writes:
            raise TypeError(f"{self._rule.name} does not declare that it writes {table.name}")
        return self._page_key(table, book)


def _whom(subject: str) -> str:
    if not isinstance(subject, str) or SEPARATOR in subject:
        raise TypeError(f"the subject of a parameter is a name, not {subject!r}")
    return subject if type(subject) is str else str.__str__(subject)


@lru_cache(maxsize=1024)
def _absent_parameter(name: str) -> Missing:
    return missing(message("parameter", "parameter {name}", name=name))


def _in_order(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(notes)))


def _only(found: list[T]) -> T | None:
    if len(found) > 1:
        raise TypeError("this book holds several rows: read them all")
    return found[0] if found else None
