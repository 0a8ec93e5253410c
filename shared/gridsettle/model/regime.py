"""A regime: its facts, the kinds of result it gives, and the rules between them."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cached_property, lru_cache
from typing import Any, TypeAlias, get_type_hints

from gridsettle.model.doubts import Check
from gridsettle.model.facts import Fact
from gridsettle.model.fields import FIRST_YEAR, LAST_YEAR
from gridsettle.model.parameter_types import Declarations
from gridsettle.model.periods import SEPARATOR, CalendarYear, Day, Period, period_of
from gridsettle.model.remedies import MainResults, Remedy
from gridsettle.model.results import Kind
from gridsettle.model.shapes import Shape, form_of_type
from gridsettle.model.steps import Step
from gridsettle.model.tables import Ledger, Tally

Derived: TypeAlias = Ledger[Any] | Tally
Driver: TypeAlias = type[Fact] | Derived

_FROM_TEXT: dict[type, Callable[[str], object]] = {
    int: int,
    date: date.fromisoformat,
    datetime: datetime.fromisoformat,
}


@dataclass(frozen=True, eq=False)
class Rule:
    """A pure function of a `View` and a book's key, run again whenever what it read changes."""

    function: Callable[..., None]
    each: tuple[Driver, ...]
    writes: tuple[Derived, ...]
    about: Step

    @cached_property
    def name(self) -> str:
        return self.function.__name__

    @cached_property
    def arguments(self) -> Callable[[str], tuple[object, ...]]:
        """From a book's key to its parts, in the types that the function's signature asks for."""
        converters = [_FROM_TEXT.get(each, each) for each in self._key_types]

        @lru_cache(maxsize=4096)
        def of(book: str) -> tuple[object, ...]:
            parts = book.split(SEPARATOR) if converters else []
            return tuple(convert(part) for convert, part in zip(converters, parts, strict=True))

        return of

    def days_of(self, book: str) -> tuple[date | None, date | None]:
        """The first and last day of the period in a book's key. A number may be a year."""
        for part in self.arguments(book):
            is_year = type(part) is int and FIRST_YEAR <= part <= LAST_YEAR
            if isinstance(part, date):
                part = Day.of(part)
            elif type(part) is str and not part.isdigit():  # digits alone may well be a name
                part = period_of(part)
            if period := CalendarYear(part) if is_year else isinstance(part, Period) and part:
                return period.first_day, period.last_day
        return None, None

    @property
    def shape(self) -> Shape | None:
        """That of the keys which the function takes. None if it takes only the view."""
        return tuple(map(form_of_type, self._key_types)) or None

    @cached_property
    def _key_types(self) -> list[type]:
        signature = inspect.signature(self.function)
        try:
            hints = get_type_hints(self.function)
            names = [name for name in list(signature.parameters)[1:] if name in hints]
            signature.bind("view", *names)
        except (NameError, TypeError) as error:
            raise TypeError(
                f"rule {self.name} must take the view and then each part of its book's key, "
                f"annotated with its type: {error}"
            ) from None
        for name in names:
            hint = hints[name]
            if hint not in _FROM_TEXT and not (isinstance(hint, type) and issubclass(hint, str)):
                raise TypeError(
                    f"rule {self.name}: {name} is annotated {inspect.formatannotation(hint)}, "
                    "but a part of a key is a str, int, date, datetime or period, such as Month"
                )
        return [hints[name] for name in names]


def rule(*each: Driver, writes: Sequence[Derived] = ()) -> Callable[[Callable[..., None]], Rule]:
    """Declare a rule that runs once for every book that any of the tables in `each` has.

    Those tables share the shape of their book keys, which the function takes after the view.
    `writes` names the ledgers and tallies it fills. The docstring reads "ARTICLE: what it does".
    """
    return lambda function: Rule(function, each, tuple(writes), Step.of(function))


@dataclass(frozen=True, kw_only=True, eq=False)
class Regime:
    """What a package registers under the entry point group `gridsettle.regimes`."""

    name: str
    title: str
    regulation: str
    """The legal name of the text that the rules' articles refer to."""
    zone: tzinfo
    package: str
    """The package whose `parameters/` and `example/` folders belong to this regime."""
    facts: Sequence[type[Fact]]
    kinds: Sequence[Kind]
    rules: Sequence[Rule]
    """In order: a rule reads only the ledgers and tallies that rules before it write."""
    example: str = ""
    """One line on what the example is, and whether its figures are made up."""
    reference_data: Callable[[], Iterable[object]] = tuple
    """What the rules take from a library and can move a figure, such as the dates of holidays. It
    is part of the edition, as text and in this order, so a change in it restates the results."""
    parameters: Declarations = ()
    """Its `Parameter` and `Family` objects, or the module that holds them."""
    checks: Sequence[Check] = ()
    """The tests of plausibility that its rules apply. With any, it takes a `confirmation`."""
    remedies: Sequence[Remedy] = ()
    """What to send for each thing that its results await."""
    main_results: MainResults | None = None
