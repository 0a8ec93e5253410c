"""Numbers that remember how they came about, so that the real rules can explain themselves."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Self, TypeVar

from gridsettle.explain.terms import Comparison, Departure, Operation, Rounding, Stepped, Term, Test
from gridsettle.model.amounts import HUNDRED, ONE, ZERO, Amount, Missing
from gridsettle.model.steps import Step, tracer

T = TypeVar("T")


class Recorder:
    """The tracer of one run. A test goes with the step that makes it, or else with an output."""

    def __init__(self) -> None:
        self.tests: list[Test] = []
        self.held: list[Term] = []
        """Every traced number that the rule has had in hand."""

    def take_tests(self) -> list[Test]:
        tests, self.tests = self.tests, []
        return tests

    def step(self, step: Step, call: Callable[[], T]) -> T:
        outer, own = self.tests, list[Test]()
        self.tests = own
        try:
            result = call()
            if isinstance(result, Decimal | Missing):
                inner = term_of(result)
                stepped, own = Stepped(inner.value, inner, step, own), []
                return carrying(stepped)  # type: ignore[return-value]
            return result
        finally:
            for test in own:
                test.step = test.step or step
            outer += own
            self.tests = outer

    def rounding(self, unrounded: Decimal, places: int, result: Decimal) -> Decimal:
        return TracedDecimal.of(Rounding(result, term_of(unrounded)))


def _record(test: Test) -> None:
    if isinstance(recorder := tracer.get(), Recorder):
        recorder.tests.append(test)


def hold(term: Term) -> None:
    if isinstance(recorder := tracer.get(), Recorder):
        recorder.held.append(term)


def _binary(symbol: str, name: str, *, reflected: bool = False) -> Callable[..., Any]:
    def operate(self: Amount, other: object, modulo: Amount | int | None = None) -> Any:
        if not isinstance(other, Decimal | Missing | int):
            return NotImplemented
        left, right = term_of(self), term_of(other)
        if reflected:
            left, right = right, left
        if modulo is not None:
            terms = left, right, term_of(modulo)
            return carrying(Operation(getattr(left.value, name)(right.value, modulo), "pow", terms))
        first = right.value if isinstance(right.value, Missing) else left.value
        if isinstance(first, Missing):
            value = left.value + right.value  # every operation on a gap keeps the same reasons
        else:
            value = getattr(first, name)(right.value)
        return carrying(Operation(value, symbol, (left, right)))

    return operate


def _method(name: str, symbol: str = "") -> Callable[..., Any]:
    """A method that gives a number, or tells something of one."""

    def call(self: Amount, *args: Any, **options: Any) -> Any:
        numbers = (each for each in (self, *args, *options.values()) if isinstance(each, _NUMBERS))
        terms = tuple(map(term_of, numbers))
        value = getattr(terms[0].value, name)(*args, **options)
        if not isinstance(value, Decimal | Missing):
            whole = name == "__int__" and value == terms[0].value
            how = f"leaves the trace through {_EXITS.get(name, name)}()"
            _record(Departure(terms, "is used as a whole number" if whole else how))
            return value
        if name in _ROUNDINGS and all(type(each) is Term for each in terms[1:]):
            return carrying(Rounding(value, terms[0]))
        return carrying(Operation(value, symbol or name.strip("_"), terms))

    return call


def _comparison(name: str, if_true: str, if_false: str) -> Callable[..., Any]:
    def compare(self: Decimal, other: Any) -> Any:
        outcome = getattr(Decimal, name)(self, other)
        if isinstance(other, Decimal | int | float):
            right = term_of(Decimal(repr(other)) if isinstance(other, float) else other)
            _record(Comparison(term_of(self), if_true if outcome else if_false, right))
        return outcome

    return compare


class TracedDecimal(Decimal):
    """A Decimal whose arithmetic, methods and comparisons are recorded."""

    __slots__ = ("term",)
    term: Term

    @classmethod
    def of(cls, term: Term) -> Self:
        assert isinstance(term.value, Decimal)
        made = cls(term.value)
        made.term = term
        hold(term)
        return made

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __pos__(self) -> Self:
        return self

    def __divmod__(self, other: Decimal | int) -> tuple[Decimal, Decimal]:
        return self // other, self % other

    def __rdivmod__(self, other: Decimal | int) -> tuple[Decimal, Decimal]:
        return other // self, other % self

    @property
    def real(self) -> Self:
        return self

    __lt__ = _comparison("__lt__", "<", "≥")
    __le__ = _comparison("__le__", "≤", ">")
    __gt__ = _comparison("__gt__", ">", "≤")
    __ge__ = _comparison("__ge__", "≥", "<")
    __eq__ = _comparison("__eq__", "=", "≠")
    __ne__ = _comparison("__ne__", "≠", "=")
    __hash__ = Decimal.__hash__


class TracedMissing(Missing, frozen=True):
    """The same for a missing amount, so that its formula can still be shown."""

    term: Term


_NUMBERS = (Decimal, Missing, int)
_ROUNDINGS = ("__round__", "quantize", "to_integral", "to_integral_exact", "to_integral_value")
_EXITS = {
    f"__{name}__": name
    for name in (
        "int",
        "float",
        "complex",
        "str",
        "repr",
        "format",
        "round",
        "floor",
        "ceil",
        "trunc",
    )
}
_ARITHMETIC = {"add": "+", "sub": "−", "mul": "×", "truediv": "÷", "pow": "^"}
for _class in (TracedDecimal, TracedMissing):
    _class.__neg__ = _method("__neg__", "neg")  # type: ignore[method-assign]
    for _name, _symbol in (_ARITHMETIC | {"floordiv": "div", "mod": "mod"}).items():
        setattr(_class, f"__{_name}__", _binary(_symbol, f"__{_name}__"))
        setattr(_class, f"__r{_name}__", _binary(_symbol, f"__{_name}__", reflected=True))
for _name, _member in vars(Decimal).items():
    _is_method = type(_member) is type(Decimal.sqrt) and not _name.startswith("_")
    if _is_method or _name == "__abs__" or _name in _EXITS:
        setattr(TracedDecimal, _name, _method(_name))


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
    if isinstance(amount, int):
        return Term(Decimal(amount))
    is_known = isinstance(amount, Missing) or any(amount is each for each in (ZERO, ONE, HUNDRED))
    return Term(amount, opaque=not is_known)
