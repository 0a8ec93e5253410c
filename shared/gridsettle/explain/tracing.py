"""Running a rule again on the stored facts, with numbers that record what it does to them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Any, TypeAlias, TypeVar

from msgspec import Struct, structs

from gridsettle.engine.keys import row_key
from gridsettle.engine.outputs import as_texts
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredFact, StoredRow, Totals, split_run_key
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.view import View
from gridsettle.errors import GridsettleError
from gridsettle.explain.answers import Link
from gridsettle.explain.numbers import Recorder, TracedDecimal, carrying, hold, term_of
from gridsettle.explain.terms import (
    ColumnSum,
    Departure,
    FactField,
    ParameterValue,
    RowField,
    Term,
    Test,
    parts_of,
    sides_of,
    terms_under,
)
from gridsettle.model.amounts import EXACT, Amount, Missing
from gridsettle.model.facts import Fact
from gridsettle.model.parameter_types import Parameter
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import KeyPart, key_text, subject_text
from gridsettle.model.regime import Rule
from gridsettle.model.results import Kind
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.steps import tracer
from gridsettle.model.tables import Ledger, Tally

F = TypeVar("F", bound=Fact)
T = TypeVar("T")
Route: TypeAlias = tuple[str | int, ...]

_UNFOLLOWED = "may have left the trace, as through Decimal(), for a number shown without a source"


@dataclass(slots=True)
class TracedOutput:
    """A result, a ledger row or an addend, as a rule gave it."""

    amounts: Any
    tests: list[Test]
    turn: StoredFact[Any] | None
    """The fact that the rule was settling, inside `each`."""
    link: Link | None
    """The result, or the one that the same turn had given."""
    awaits: tuple[str, ...] = ()


@dataclass(slots=True)
class Trace:
    """All that one run read and gave."""

    rule: Rule
    figures: dict[Link, TracedOutput] = field(default_factory=dict)
    posts: dict[tuple[str, str], TracedOutput] = field(default_factory=dict)
    addends: dict[str, list[TracedOutput]] = field(default_factory=dict)
    context: dict[str, StoredFact[Any]] = field(default_factory=dict)
    """By event: the facts that steer a rule without being its operands, such as a register's.
    A shipped fact has no event, and goes by its own text."""
    fault: str | None = None


class Tracing:
    """Runs rules against one state, each at most once."""

    def __init__(self, rulebook: Rulebook, pages: Pages) -> None:
        self.rulebook = rulebook
        self.pages = pages
        self._timelines = Timelines(rulebook, pages)
        self._traces: dict[tuple[str, frozenset[str] | None], Trace] = {}
        self._entries: dict[ParameterEntry, ParameterEntry] = {}

    def prepare(self, runs: Iterable[str]) -> None:
        """Fetch in one round trip what these runs, already loaded, will read."""
        keys = []
        for run in runs:
            name, book = split_run_key(run)
            if rule := self.rulebook.rules.get(name):
                keys += [table.prefix + book for table in self.rulebook.drivers[rule]]
                keys += [read[0] for read in self.pages.get(run).reads]
        self.pages.load(keys)

    def trace(self, run: str, parts: frozenset[str] | None = None) -> Trace:
        if self.pages.get(run).entangled:
            parts = None
        if (run, parts) not in self._traces:
            self.prepare([run])
            self._traces[run, parts] = self._run(*split_run_key(run), parts)
        return self._traces[run, parts]

    def _run(self, name: str, book: str, parts: frozenset[str] | None) -> Trace:
        rule = self.rulebook.rules.get(name)
        if rule is None:
            raise GridsettleError(
                f"this figure comes from a rule, {name}, that this release does not have: "
                f"run `gridsettle rebuild --regime {self.rulebook.name}`"
            )
        view = _TracingView(self.rulebook, self.pages, self._timelines, rule, book, parts)
        view.start(self._entries)
        token = tracer.set(view.recorder)
        try:
            with localcontext(EXACT):
                rule.function(view, *rule.arguments(book))
        except (GridsettleError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            return Trace(rule, fault=f"{type(error).__name__}: {error}")
        finally:
            tracer.reset(token)
        view.own_up()
        return view.trace


class _TracingView(View):
    def start(self, entries: dict[ParameterEntry, ParameterEntry]) -> None:
        self.recorder = Recorder()
        self.trace = Trace(self._rule)
        self._traced_entries = entries
        self._copies: dict[int, Any] = {}
        self._standings: dict[int, StoredFact[Any]] = {}
        self._places: dict[int, tuple[str, str]] = {}
        self._turn: StoredFact[Any] | None = None
        self._link: Link | None = None
        self._steering: list[Test] = []
        """The tests that led to the last output, or to this point of a turn of `each`."""
        self._held_outside = self.recorder.held
        self._given_so_far: list[tuple[TracedOutput, list[Term]]] = []
        """Each output, with the numbers that its turn held."""

    def own_up(self) -> None:
        """`Decimal(x)`, a context's methods and those of a constant take a traced number unseen.

        So an output with a number of unknown origin lists the ones that it may have been made of:
        those of the same value, and those that were not seen to go anywhere.
        """
        outputs = [(given, held, _terms_of(given)) for given, held in self._given_so_far]
        used = set().union(*(terms for _, _, terms in outputs))
        shown = set(map(id, self.trace.context.values()))  # whole, so nothing of them is dropped
        used.update(
            each
            for each in self._held_outside
            if isinstance(each, FactField) and id(each.standing) in shown
        )
        for given, held, terms in outputs:
            if not (opaque := [each.value for each in terms if each.opaque]):
                continue
            counts = all(value == int(value) for value in opaque if isinstance(value, Decimal))
            lost = [
                each
                for each in dict.fromkeys([*self._held_outside, *held])
                if each not in terms and _may_be_behind(each, opaque, each in used, counts=counts)
            ]
            inner = terms_under(part for each in lost for part in parts_of(each))
            if lost := [each for each in lost if each not in inner]:
                given.tests.append(Departure(tuple(lost), _UNFOLLOWED))

    # What the rule reads

    def _fact(self, standing: StoredFact[Any]) -> Any:
        if id(standing) not in self._copies:
            assert standing.fact is not None
            table = self._rulebook.facts[type(standing.fact)]
            fact = _watched(
                standing.fact, lambda value, at: FactField(value, str(at[0]), table, standing)
            )
            self._copies[id(standing)] = fact
            self._standings[id(fact)] = standing
        return self._copies[id(standing)]

    def facts(self, fact: type[F], *book: KeyPart, until: date | None = None) -> list[F]:
        found = super().facts(fact, *book, until=until)
        for each in found:
            values = structs.asdict(each)
            if (
                "valid_from" in fact.key
                or not any(isinstance(value, Decimal) for value in values.values())
                or any(type(values[name]) is int for name in values.keys() - set(fact.key))
            ):  # a whole number carries no trace
                self._steered_by(each)
        return found

    def in_force(self, register: type[F], *book: KeyPart, on: date) -> F | None:
        before = dict(self.trace.context)
        entry = super().in_force(register, *book, on=on)
        self.trace.context = before  # the entries that it replaced had no say
        if entry is not None:
            self._steered_by(entry)
        return entry

    def _steered_by(self, fact: Fact) -> None:
        standing = self._standings[id(fact)]
        self.trace.context[standing.event or repr(standing.fact)] = standing

    def each(self, fact: type[F]) -> Iterator[F]:
        before = self.recorder.take_tests() or self._steering
        after: list[Test] = []
        held: list[Term] = []
        self.recorder.held = []
        for each in super().each(fact):
            self._turn, self._link, self._steering = self._standings[id(each)], None, before
            self.recorder.held = _terms_in(each)
            yield each
            after += self.recorder.take_tests()  # for what is given after the loop
            held += self.recorder.held
            self.recorder.held = []
        self._turn = self._link = None
        self.recorder.held, self._steering = held, before
        self.recorder.tests += before + after

    def parameter(self, name: Parameter | str, on: date, subject: str | None = None) -> Amount:
        if entry := self.parameter_entry(name, on, subject):
            return entry.value
        return carrying(ParameterValue(super().parameter(name, on, subject), str(name), None))

    def parameter_entry(
        self, name: Parameter | str, on: date, subject: str | None = None
    ) -> ParameterEntry | None:
        entry = super().parameter_entry(name, on, subject)
        return entry and self._entry(entry)

    def parameter_entries(
        self, name: Parameter | str, first: date, last: date, subject: str | None = None
    ) -> list[ParameterEntry]:
        return list(map(self._entry, super().parameter_entries(name, first, last, subject)))

    def _entry(self, entry: ParameterEntry) -> ParameterEntry:
        if entry not in self._traced_entries:
            value = TracedDecimal.of(ParameterValue(entry.value, entry.name, entry))
            self._traced_entries[entry] = structs.replace(entry, value=value)
        hold(term_of(self._traced_entries[entry].value))
        return self._traced_entries[entry]

    def rows(self, ledger: Ledger[T], *book: KeyPart, until: date | None = None) -> list[T]:
        key = self._page_key(ledger, book)
        self._places |= {id(posted): (key, row) for row, posted in self._pages.get(key).items()}
        return super().rows(ledger, *book, until=until)

    def _row(self, ledger: Ledger[T], posted: StoredRow[T]) -> T:
        if id(posted) not in self._copies:
            page, row = self._places[id(posted)]
            self._copies[id(posted)] = _watched(
                super()._row(ledger, posted),
                lambda value, route: RowField(value, posted.run, page, row, route),
            )
        return self._copies[id(posted)]  # type: ignore[no-any-return]

    def totals(self, tally: Tally, *book: KeyPart) -> Totals:
        return _WatchedTotals(super().totals(tally, *book), self._page_key(tally, book))  # type: ignore[return-value]

    # What it gives, of which nothing goes to the engine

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
        self._link = link = Link(kind.name, subject_text(subject), key_text(period))
        self.trace.figures[link] = self._given(
            dict(values), tuple(as_texts(awaits or (), "awaits"))
        )

    def post(
        self,
        ledger: Ledger[T],
        book: tuple[KeyPart, ...],
        value: T,
        *,
        row: tuple[KeyPart, ...] = (),
        since: date | None = None,
    ) -> None:
        self.trace.posts[self._page_key(ledger, book), row_key(ledger, row)] = self._given(
            _mapped(value, lambda amount, _: amount)
        )

    def add(
        self,
        tally: Tally,
        book: tuple[KeyPart, ...],
        amounts: Mapping[str, Amount | int],
        *,
        notes: Iterable[str] = (),
    ) -> None:
        page = self._page_key(tally, book)
        columns = {
            name: carrying(term_of(each)) if type(each) is int else each
            for name, each in amounts.items()
        }
        self.trace.addends.setdefault(page, []).append(self._given(columns))

    def _given(self, amounts: object, awaits: tuple[str, ...] = ()) -> TracedOutput:
        tests = self.recorder.take_tests()
        self._steering = self._steering + tests if self._turn else tests or self._steering
        given = TracedOutput(amounts, list(self._steering), self._turn, self._link, awaits)
        self._given_so_far.append((given, self.recorder.held))
        return given


def _may_be_behind(term: Term, opaque: list[Amount], used: bool, *, counts: bool) -> bool:
    """Whole numbers are mostly the rule's own counts, so they put only unused inputs in doubt."""
    if term.value in opaque and term.value not in (0, 1):
        return True
    return not used and (not counts or isinstance(term, FactField | ParameterValue))


def _terms_in(value: object) -> list[Term]:
    found: list[Term] = []

    def collect(amount: Amount, _: Route) -> Amount:
        found.append(term_of(amount))
        return amount

    _mapped(value, collect)
    return found


def _terms_of(given: TracedOutput) -> set[Term]:
    sides = (side for test in given.tests for side in sides_of(test))
    return terms_under([*_terms_in(given.amounts), *sides])


class _WatchedTotals:
    def __init__(self, totals: Totals, page: str) -> None:
        self._totals = totals
        self._page = page
        self._sums: dict[str, Amount] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._totals, name)

    def __len__(self) -> int:
        return len(self._totals)

    def sum(self, column: str) -> Amount:
        if column not in self._sums:
            self._sums[column] = carrying(ColumnSum(self._totals.sum(column), self._page, column))
        return self._sums[column]


def _watched(value: Any, term: Callable[[Amount, Route], Term]) -> Any:
    """A copy of a fact or a row in which each amount carries a term."""
    return _mapped(value, lambda amount, route: carrying(term(amount, route)))


def _mapped(value: Any, change: Callable[[Amount, Route], Amount], route: Route = ()) -> Any:
    """A copy with each amount changed."""
    if isinstance(value, Decimal | Missing):
        return change(value, route)
    if isinstance(value, Struct):
        return type(value)(**_mapped(structs.asdict(value), change, route))
    if is_dataclass(value) and not isinstance(value, type):
        given = {each.name: getattr(value, each.name) for each in fields(value) if each.init}
        return type(value)(**_mapped(given, change, route))
    if isinstance(value, dict):
        return {name: _mapped(each, change, (*route, name)) for name, each in value.items()}
    if isinstance(value, list | tuple):
        items = (_mapped(each, change, (*route, n)) for n, each in enumerate(value))
        return getattr(value, "_make", type(value))(items)
    return value


def term_at(row: Any, route: Route) -> Term:
    """The term of the amount that a route from `_watched` leads to."""
    for key in route:
        row = row[key] if isinstance(row, dict | list | tuple) else getattr(row, str(key))  # type: ignore[index]
    return term_of(row)
