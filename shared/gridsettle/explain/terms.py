"""Numbers that remember how they came about, so that the real rules can explain themselves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self, TypeVar

from gridsettle.engine.records import StoredFact
from gridsettle.model.amounts import Amount, Missing
from gridsettle.model.facts import FactTable
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.steps import Step, tracer

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Term:
    """A value. Its subclasses say where it came from; without one, it is the rule's own number."""

    value: Amount


@dataclass(slots=True, eq=False)
class Operation(Term):
    symbol: str
    operands: tuple[Term, ...]


@dataclass(slots=True, eq=False)
class Rounding(Term):
    of: Term


@dataclass(slots=True, eq=False)
class Comparison:
    """A comparison, turned round if need be so that it is true."""

    left: Term
    symbol: str
    right: Term


@dataclass(slots=True, eq=False)
class Stepped(Term):
    of: Term
    step: Step
    tests: list[Comparison]


@dataclass(slots=True, eq=False)
class FactField(Term):
    name: str
    table: FactTable
    standing: StoredFact[Any]

    @property
    def private(self) -> bool:
        return self.name in self.table.fact.private


@dataclass(slots=True, eq=False)
class ParameterValue(Term):
    name: str
    entry: ParameterEntry | None


@dataclass(slots=True, eq=False)
class RowField(Term):
    """A number in a ledger's row. The run that posted the row knows the rest."""

    run: str
    page: str
    row: str
    route: tuple[str | int, ...]


@dataclass(slots=True, eq=False)
class ColumnSum(Term):
    page: str
    column: str


class Recorder:
    """The tracer of one run. A comparison goes with the step or the output that comes next."""

    def __init__(self) -> None:
        self.tests: list[Comparison] = []

    def take_tests(self) -> list[Comparison]:
        tests, self.tests = self.tests, []
        return tests

    def step(self, step: Step, result: T) -> T:
        if not isinstance(result, Decimal | Missing):
            return result
        inner = term_of(result)
        return carrying(Stepped(inner.value, inner, step, self.take_tests()))  # type: ignore[return-value]

    def rounding(self, unrounded: Decimal, places: int, result: Decimal) -> Decimal:
        return TracedDecimal.of(Rounding(result, term_of(unrounded)))


def _binary(symbol: str, name: str, *, reflected: bool = False) -> Callable[..., Any]:
    def operate(self: Amount, other: object) -> Any:
        if not isinstance(other, Decimal | Missing | int):
            return NotImplemented
        left, right = term_of(self), term_of(other)
        if reflected:
            left, right = right, left
        first = right.value if isinstance(right.value, Missing) else left.value
        if isinstance(first, Missing):
            value = left.value + right.value  # every operation on a gap keeps the same reasons
        else:
            value = getattr(first, name)(right.value)
        return carrying(Operation(value, symbol, (left, right)))

    return operate


def _unary(symbol: str, name: str) -> Callable[..., Any]:
    def operate(self: Amount) -> Any:
        term = term_of(self)
        return carrying(Operation(getattr(term.value, name)(), symbol, (term,)))

    return operate


def _comparison(name: str, if_true: str, if_false: str) -> Callable[..., Any]:
    def compare(self: Decimal, other: Any) -> Any:
        outcome = getattr(Decimal, name)(self, other)
        recorder = tracer.get()
        if isinstance(recorder, Recorder) and isinstance(other, Decimal | int):
            symbol = if_true if outcome else if_false
            recorder.tests.append(Comparison(term_of(self), symbol, term_of(other)))
        return outcome

    return compare


class TracedDecimal(Decimal):
    """A Decimal whose arithmetic and comparisons are recorded."""

    __slots__ = ("term",)
    term: Term

    @classmethod
    def of(cls, term: Term) -> Self:
        assert isinstance(term.value, Decimal)
        made = cls(term.value)
        made.term = term
        return made

    __abs__ = _unary("abs", "__abs__")
    __lt__ = _comparison("__lt__", "<", "≥")
    __le__ = _comparison("__le__", "≤", ">")
    __gt__ = _comparison("__gt__", ">", "≤")
    __ge__ = _comparison("__ge__", "≥", "<")


class TracedMissing(Missing, frozen=True):
    """The same for a missing amount, so that its formula can still be shown."""

    term: Term


_ARITHMETIC = {"add": "+", "sub": "−", "mul": "×", "truediv": "÷", "pow": "^"}
for _class in (TracedDecimal, TracedMissing):
    _class.__neg__ = _unary("neg", "__neg__")  # type: ignore[method-assign]
    for _name, _symbol in (_ARITHMETIC | {"floordiv": "div", "mod": "mod"}).items():
        setattr(_class, f"__{_name}__", _binary(_symbol, f"__{_name}__"))
        setattr(_class, f"__r{_name}__", _binary(_symbol, f"__{_name}__", reflected=True))


def carrying(term: Term) -> Amount:
    """A term's value, which takes the term along wherever a rule sends it."""
    return (
        TracedMissing(term.value.reasons, term)
        if isinstance(term.value, Missing)
        else TracedDecimal.of(term)
    )


def term_of(amount: Amount | int) -> Term:
    if isinstance(amount, TracedDecimal | TracedMissing):
        return amount.term
    return Term(Decimal(amount) if isinstance(amount, int) else amount)


def inputs_of(term: Term) -> Iterator[Term]:
    """The facts, parameters, rows and sums under a term, from left to right, each once."""
    waiting, seen = [term], set()
    while waiting:
        if (each := waiting.pop()) in seen:
            continue
        seen.add(each)
        if isinstance(each, Operation):
            waiting += reversed(each.operands)
        elif isinstance(each, Rounding | Stepped):
            waiting.append(each.of)
        elif type(each) is not Term:
            yield each
