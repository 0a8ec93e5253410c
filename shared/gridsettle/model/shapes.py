"""The shape of a book's key: how many parts it has, and what each of them is."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal, TypeAlias

from gridsettle.model.periods import (
    SEPARATOR,
    CalendarYear,
    Day,
    FiveMinutes,
    HalfHour,
    Hour,
    Month,
    QuarterHour,
)

Form: TypeAlias = Literal["name", "number", "month", "day", "time"]
Shape: TypeAlias = tuple[Form, ...]

_SPELLINGS: dict[Form, re.Pattern[str]] = {
    "number": re.compile(r"-?\d+"),
    "month": re.compile(r"\d{4}-\d\d"),
    "day": re.compile(r"\d{4}-\d\d-\d\d"),
    "time": re.compile(r"\d{4}-\d\d-\d\dT.+"),
}
_TYPES: dict[type, Form] = {
    int: "number",
    CalendarYear: "number",
    Month: "month",
    date: "day",
    Day: "day",
    datetime: "time",
    Hour: "time",
    HalfHour: "time",
    QuarterHour: "time",
    FiveMinutes: "time",
}


def form_of_type(cls: type) -> Form:
    return next((_TYPES[base] for base in cls.__mro__ if base in _TYPES), "name")


def form_of_text(text: str) -> Form:
    return next((form for form, spelt in _SPELLINGS.items() if spelt.fullmatch(text)), "name")


def shape_of(book: str) -> Shape:
    """The shape that a stored key shows."""
    return tuple(map(form_of_text, book.split(SEPARATOR))) if book else ()


def fits(shape: Sequence[str], wanted: Sequence[str]) -> bool:
    """Whether a key of this shape can be one of the wanted shape. A name can be any text."""
    return len(shape) == len(wanted) and all(
        other in ("name", form) for form, other in zip(shape, wanted, strict=True)
    )


def spelled(parts: Sequence[object]) -> str:
    return f"({', '.join(map(str, parts))})"
