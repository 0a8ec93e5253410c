"""What a rule gives while it runs. Nothing here counts until the rule has returned."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import Struct

from gridsettle.engine.records import Addend, StoredOutput
from gridsettle.model.amounts import ZERO, Amount, Missing, plain
from gridsettle.model.results import Kind, Result

_place_of_result, _place_of_row = attrgetter("page", "period"), attrgetter("page", "row")
_ONLY_TEXT = frozenset([str])
_text = Decimal.__str__
_is_finite: Callable[[Any], bool] = Decimal.is_finite

T = TypeVar("T")


class NewResult(Struct, gc=False):
    """A result before it has a revision."""

    page: str
    kind: str
    subject: str
    period: str
    values: dict[str, str | None]
    missing: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def without_values(cls, page: str, result: Result, missing: tuple[str, ...]) -> "NewResult":
        values = dict.fromkeys(result.values)
        return cls(page, result.kind, result.subject, result.period, values, missing, ())


class Post(Struct, gc=False):
    page: str
    row: str
    value: object
    since: int


class Output(Struct, gc=False):
    """The output of one part of a run."""

    figures: list[NewResult] = []
    posts: list[Post] = []
    addends: list[Addend] = []

    def stored(self) -> StoredOutput:
        """Where it all goes. What this one part gave twice alike is dropped, and counts once."""
        if len(self.figures) > 1:
            self.figures = _once_each(self.figures, _place_of_result)
        if len(self.posts) > 1:
            self.posts = _once_each(self.posts, _place_of_row)
        return StoredOutput(
            [*map(_place_of_result, self.figures)] if self.figures else [],
            [*map(_place_of_row, self.posts)] if self.posts else [],
            self.addends,
        )


def _once_each(given: list[T], place: Callable[[T], object]) -> list[T]:
    first: dict[object, T] = {}
    return [
        each
        for each in given
        if (kept := first.setdefault(place(each), each)) is each or kept != each
    ]


def format_values(
    kind: Kind, values: Mapping[str, Amount | None], awaits: Iterable[str]
) -> tuple[dict[str, str | None], tuple[str, ...]]:
    """A result's values as they are published, and everything that it awaits."""
    texts: dict[str, str | None] = {}
    reasons = as_texts(awaits, "awaits") if awaits else []
    declared = kind.values
    for name, amount in values.items():
        try:
            places = declared[name].places
        except KeyError:
            raise TypeError(f"kind {kind.name} declares no value {name!r}") from None
        if amount is ZERO and places is None:  # most lines of most hours
            texts[name] = "0"
        elif isinstance(amount, Decimal) and _is_finite(amount):
            if places is None and amount and "E" not in (text := _text(amount)):  # as `plain` would
                texts[name] = text.rstrip("0").removesuffix(".") if "." in text else text
            else:
                texts[name] = plain(amount, places)
        else:
            texts[name] = None
            if amount is not None:
                reasons += _gap(amount, kind.name, name).reasons
    return texts, tuple(dict.fromkeys(reasons)) if reasons else ()


def as_columns(tally: str, amounts: Mapping[str, Amount | int]) -> dict[str, Amount]:
    """A copy of what a rule adds, which it cannot change later."""
    columns: dict[str, Any] = dict(amounts)
    try:  # the usual case, with no loop in Python
        if all(map(_is_finite, columns.values())) and _ONLY_TEXT.issuperset(map(type, columns)):
            return columns
    except TypeError:
        pass
    for name, amount in columns.items():
        if type(name) is not str:
            if not isinstance(name, str):
                raise TypeError(f"a column of {tally} is named by a str, not by {name!r}")
            return as_columns(tally, {_bare(each): columns[each] for each in columns})
        if type(amount) is int:
            columns[name] = Decimal(amount)
        elif not (isinstance(amount, Decimal) and amount.is_finite()):
            columns[name] = _gap(amount, tally, name)
    return columns


def as_texts(given: Iterable[str], what: str) -> list[str]:
    """Notes or reasons. A bare string is one of them, and a set is put in order."""
    texts = [given] if isinstance(given, str) else list(given)
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"{what} must be strings, and {text!r} is not")
        if not text.isascii():
            text.encode()  # raises if it could not be stored
    return sorted(texts) if isinstance(given, set | frozenset) else texts


def _bare(name: str) -> str:
    return str.__str__(name) if isinstance(name, str) else name


def _gap(amount: object, owner: str, name: str) -> Missing:
    """What is not a finite Decimal must be a `Missing` that says what it awaits."""
    if not isinstance(amount, Missing):
        found = amount if isinstance(amount, Decimal) else f"a {type(amount).__name__}"
        raise TypeError(f"{owner}.{name} is {found}, not a finite Decimal")
    if type(amount.reasons) is tuple and "".join(amount.reasons).encode():
        return amount
    if not (reasons := as_texts(amount.reasons, "the reasons of a missing amount")):
        raise TypeError(f"{owner}.{name} is missing, but does not say what it awaits")
    return Missing(tuple(reasons))
