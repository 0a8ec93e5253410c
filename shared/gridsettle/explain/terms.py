"""How a number came about: the terms that a traced rule leaves behind."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from gridsettle.engine.records import StoredFact
from gridsettle.model.amounts import Amount
from gridsettle.model.facts import FactTable
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.steps import Step


@dataclass(slots=True, eq=False)
class Term:
    """A value. Its subclasses say where it came from; without one, it is the rule's own number."""

    value: Amount
    opaque: bool = field(default=False, kw_only=True)
    """A Decimal that came with no trace: a constant, or one made where none can follow."""


@dataclass(slots=True, eq=False)
class Operation(Term):
    symbol: str
    """An operator's sign, or the name of a method."""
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
    step: Step | None = None
    """The step that made it, if that step gave no amount to show it under."""


@dataclass(slots=True, eq=False)
class Departure:
    """Numbers that the trace cannot follow any further, and what became of them."""

    terms: tuple[Term, ...]
    how: str
    step: Step | None = None


Test: TypeAlias = Comparison | Departure
"""What may have had a say in an amount without being one of its operands."""


@dataclass(slots=True, eq=False)
class Stepped(Term):
    of: Term
    step: Step
    tests: list[Test]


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


def sides_of(test: Test) -> tuple[Term, ...]:
    return test.terms if isinstance(test, Departure) else (test.left, test.right)


def parts_of(term: Term) -> list[Term]:
    """The terms that had a direct say in this one."""
    if isinstance(term, Stepped):
        return [term.of, *(side for test in term.tests for side in sides_of(test))]
    if isinstance(term, Rounding):
        return [term.of]
    return list(term.operands) if isinstance(term, Operation) else []


def terms_under(terms: Iterable[Term]) -> set[Term]:
    """These terms and all that had a say in them."""
    waiting, seen = list(terms), set()
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            waiting += parts_of(each)
    return seen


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
