"""The types that a fact's fields can have, and how each is read from an event."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timezone, tzinfo
from decimal import Decimal, InvalidOperation
from functools import lru_cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

from gridsettle.model.messages import Message, message
from gridsettle.model.periods import Month
from gridsettle.model.units import UNITS, MeasuredIn, Unit, unit_in_name

MAX_DIGITS = 40
MAX_MAGNITUDE = Decimal("1e18")
MAX_NAME_LENGTH = 200
FIRST_YEAR, LAST_YEAR = 1990, 2100

# No-break spaces are spaces, and zero-width ones are nothing: names that look alike are one name.
UNSEEN_SPACES = {0xA0: " ", 0x2007: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}

FieldKind: TypeAlias = Literal[
    "name", "text", "choice", "flag", "integer", "number", "day", "month", "hour", "minute"
]
Parser: TypeAlias = Callable[[Any], Any]


@dataclass(frozen=True)
class Between:
    """Bounds, both included, for a number or an integer: `Annotated[int, Between(1, 24)]`."""

    low: int | Decimal | None = None
    high: int | Decimal | None = None

    def check(self, value: int | Decimal) -> None:
        if self.low is not None and value < self.low:
            raise ValueError(
                _out_of_range(
                    value,
                    message("least-allowed", "the least allowed is {least}", least=str(self.low)),
                )
            )
        if self.high is not None and value > self.high:
            raise ValueError(
                _out_of_range(
                    value,
                    message("most-allowed", "the most allowed is {most}", most=str(self.high)),
                )
            )


def _out_of_range(value: int | Decimal, limit: Message) -> Message:
    return message(
        "out-of-range", "{value} is out of range: {limit}", value=str(value), limit=limit
    )


@dataclass(frozen=True, eq=False)
class Aliases:
    """Other spellings of a choice: `Annotated[Literal["gas"], Aliases({"GN": "gas"})]`."""

    spellings: Mapping[str, str]


@dataclass(frozen=True)
class Pattern:
    """The form that a name must have, with words that describe it in an error."""

    regex: str
    expected: str


@dataclass(frozen=True, kw_only=True)
class Every:
    """The marks of the clock that a time falls on: `Annotated[datetime, Every(minutes=5)]`."""

    minutes: int

    def __post_init__(self) -> None:
        if type(self.minutes) is not int or self.minutes < 1 or 60 % self.minutes:
            raise ValueError(f"minutes must divide 60, which {self.minutes!r} does not")

    def __str__(self) -> str:
        special = {1: "on a whole minute", 60: "on the hour"}
        return special.get(self.minutes, f"on a multiple of {self.minutes} minutes")


_HOURLY = Every(minutes=60)


class _FreeText:
    """Marks a string that may be long and hold line breaks."""


Text: TypeAlias = Annotated[str, _FreeText]
Quantity: TypeAlias = Annotated[Decimal, Between(0)]
Percent: TypeAlias = Annotated[Decimal, Between(0, 100)]
Year: TypeAlias = Annotated[int, Between(FIRST_YEAR, LAST_YEAR)]


@dataclass(frozen=True, slots=True)
class Field:
    """One field of an event: enough to parse it, and to describe it in a schema or a template."""

    name: str
    kind: FieldKind
    required: bool
    parse: Parser
    bounds: Between | None = None
    pattern: Pattern | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    """Every spelling that a choice takes, and the value that it stands for."""
    every: Every | None = None
    """For a field of the kind "minute"."""
    unit: Unit | None = None
    """For a number, if its name or its annotation gives one."""


def field_of(name: str, annotation: Any, required: bool, zone: tzinfo) -> Field:
    """The field that an annotation declares. A plain `datetime` is the start of a local hour."""
    base, marks = _unwrap(annotation)
    make = partial(Field, name, required=required)
    bounds = next((mark for mark in marks if isinstance(mark, Between)), None)
    if base is Decimal:
        declared = (UNITS[mark.symbol.lower()] for mark in marks if isinstance(mark, MeasuredIn))
        unit = next(declared, unit_in_name(name))
        return make(kind="number", parse=_number_parser(bounds), bounds=bounds, unit=unit)
    if base is int:
        return make(kind="integer", parse=_remembered(partial(_integer, bounds)), bounds=bounds)
    if base is bool:
        return make(kind="flag", parse=_flag)
    if base is datetime:
        every = next((mark for mark in marks if isinstance(mark, Every)), _HOURLY)
        parse = _by_spelling(_remembered(partial(_time, zone, every)))
        if every == _HOURLY:
            return make(kind="hour", parse=parse)
        return make(kind="minute", parse=parse, every=every)
    if base is date:
        return make(kind="day", parse=_remembered(parse_day))
    if base is Month:
        return make(kind="month", parse=_remembered(parse_month))
    if base is str and _FreeText in marks:
        return make(kind="text", parse=_text)
    if base is str:
        pattern = next((mark for mark in marks if isinstance(mark, Pattern)), None)
        return make(kind="name", parse=_remembered(partial(_name, pattern)), pattern=pattern)
    if get_origin(base) is Literal:
        choices = {choice: choice for choice in get_args(base)}
        for mark in marks:
            choices.update(mark.spellings if isinstance(mark, Aliases) else {})
        return make(kind="choice", parse=partial(_choice, choices), choices=choices)
    raise TypeError(f"{name}: a fact's field cannot be of type {annotation}")


def _unwrap(annotation: Any) -> tuple[Any, list[Any]]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        base, marks = _unwrap(arguments[0])
        return base, [*arguments[1:], *marks]
    if origin in (Union, UnionType) and len(arguments) == 2 and NoneType in arguments:
        return _unwrap(next(argument for argument in arguments if argument is not NoneType))
    return annotation, []


def _remembered(parse: Parser) -> Parser:
    """Names and times repeat from event to event, so each spelling is parsed once."""
    return lru_cache(maxsize=16384, typed=True)(parse)


def _by_spelling(parse: Parser) -> Parser:
    """The two passes of a repeated hour are equal as `datetime`s, so a cache must see text."""
    return lambda value: parse(str(value) if isinstance(value, datetime) else value)


def shown(value: object) -> str:
    """A user's value, short enough and safe to quote in a message."""
    text = repr(value if isinstance(value, str) else str(value))
    return text if len(text) <= 60 else f"{text[:57]}..."


def in_field(name: str, cause: str) -> Message:
    """What is wrong, after the name of the field or the option that it is wrong with."""
    return message("in-field", "{field}: {cause}", field=name, cause=cause)


_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Too short to break a limit, as nearly every number is.
_is_ordinary = re.compile(r"-?[0-9]{1,18}(?:\.[0-9]{1,22})?").fullmatch


def parse_number(value: object) -> Decimal:
    """A decimal from its text or an integer, within the limits on digits and magnitude."""
    if isinstance(value, float):
        raise ValueError(
            message(
                "float-given",
                "{value} is a float, which may have lost digits: pass a str or Decimal",
                value=value,
            )
        )
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise ValueError(message("not-numeric", "{value} is not a number", value=shown(value)))
    text = str(value).strip()
    if text.lstrip("+-").lower() in ("nan", "snan", "inf", "infinity"):
        raise ValueError(message("not-finite", "{value} is not a finite number", value=shown(text)))
    if not _NUMBER.fullmatch(text):
        raise ValueError(
            message(
                "not-a-number", "{value} is not a number: write it like 1234.5", value=shown(text)
            )
        )
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(
            message("bad-exponent", "{value} has an exponent out of range", value=shown(text))
        ) from None
    if number.copy_abs() > MAX_MAGNITUDE:
        raise ValueError(
            message("number-too-large", "{value} has a magnitude over 1e18", value=shown(text))
        )
    _, digits, exponent = number.as_tuple()
    if max(len(digits), -int(exponent)) > MAX_DIGITS:
        raise ValueError(
            message(
                "too-many-digits",
                "{value} has over {most} digits",
                value=shown(text),
                most=MAX_DIGITS,
            )
        )
    return number if number else Decimal(0)


def _number_parser(bounds: Between | None) -> Parser:
    only_negatives_fail = bounds in (None, Between(0))

    def parse(value: object) -> Decimal:
        if type(value) is str and _is_ordinary(value):
            if only_negatives_fail and value[0] != "-":
                return Decimal(value)
            number = Decimal(value)
        else:
            number = parse_number(value)
        if bounds:
            bounds.check(number)
        return number

    return parse


def _integer(bounds: Between | None, value: object) -> int:
    number = parse_number(value)
    if number != int(number):
        raise ValueError(
            message("not-a-whole-number", "{value} is not a whole number", value=shown(value))
        )
    if bounds:
        bounds.check(number)
    return int(number)


def _flag(value: object) -> bool:
    spelling = str(value).strip().lower()
    if spelling not in ("true", "false", "1", "0"):
        raise ValueError(message("not-a-flag", "{value} is not true or false", value=shown(value)))
    return spelling in ("true", "1")


def _choice(choices: Mapping[str, str], value: object) -> str:
    if not isinstance(value, str) or value.strip() not in choices:
        raise ValueError(
            message(
                "not-a-choice",
                "{value} is not one of {choices}",
                value=shown(value),
                choices=list(choices),
            )
        )
    return choices[value.strip()]


def _text(value: object) -> str:
    # Free text may be personal, so these messages do not quote it.
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(message("not-text", "must be text"))
    try:
        return str(value).encode().decode()
    except UnicodeError:
        raise ValueError(message("not-unicode", "is not valid Unicode")) from None


def _name(pattern: Pattern | None, value: object) -> str:
    name = unicodedata.normalize("NFC", _text(value)).translate(UNSEEN_SPACES).strip()
    if not name:
        raise ValueError(message("blank", "is blank"))
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(
            message(
                "name-too-long",
                "{value} is longer than {most} characters",
                value=shown(name),
                most=MAX_NAME_LENGTH,
            )
        )
    if any(unicodedata.category(character) == "Cc" for character in name):
        raise ValueError(
            message("control-character", "{value} holds a control character", value=shown(name))
        )
    if pattern and not re.fullmatch(pattern.regex, name):
        raise ValueError(
            message(
                "wrong-form",
                "{value} is not {expected}",
                value=shown(name),
                expected=pattern.expected,
            )
        )
    return name


def _check_year(year: int, value: object) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(
            message(
                "year-out-of-range",
                "{value} is outside the years {first}-{last}",
                value=shown(value),
                first=FIRST_YEAR,
                last=LAST_YEAR,
            )
        )


def parse_day(value: object) -> date:
    text = str(value).strip()
    try:
        day = date.fromisoformat(text if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else "")
    except ValueError:
        raise ValueError(
            message(
                "not-a-day", "{value} is not a day: write it like 2023-09-01", value=shown(value)
            )
        ) from None
    _check_year(day.year, value)
    return day


def parse_month(value: object) -> Month:
    month = Month(str(value).strip())
    if not re.fullmatch("[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise ValueError(
            message(
                "not-a-month", "{value} is not a month: write it like 2023-09", value=shown(value)
            )
        )
    _check_year(month.year, value)
    return month


def off_the_mark(value: object, every: Every = _HOURLY) -> Message:
    """For a time that falls between two marks of the clock."""
    if every == _HOURLY:
        return message(
            "not-on-the-hour", "{value} is not on the hour: readings are hourly", value=shown(value)
        )
    if every.minutes == 1:
        return message("not-on-the-minute", "{value} is not on a whole minute", value=shown(value))
    return message(
        "not-on-a-multiple",
        "{value} is not on a multiple of {minutes} minutes",
        value=shown(value),
        minutes=every.minutes,
    )


def _time(zone: tzinfo, every: Every, value: object) -> datetime:
    text = str(value).strip().upper()
    try:
        moment = datetime.fromisoformat(text if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d", text) else "")
    except ValueError:
        raise ValueError(
            message(
                "not-a-time",
                "{value} is not a time: write it like 2023-09-01T18:00",
                value=shown(value),
            )
        ) from None
    if not FIRST_YEAR - 1 <= moment.year <= LAST_YEAR + 1:  # too far out even to convert
        _check_year(moment.year, value)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(
                message(
                    "clock-change",
                    "{value} falls in a clock change: add its offset from UTC",
                    value=shown(value),
                )
            )
    local = moment.astimezone(zone)
    _check_year(local.year, value)
    if local.minute % every.minutes or local.second or local.microsecond:
        raise ValueError(off_the_mark(value, every))
    offset = local.utcoffset()
    assert offset is not None
    # A fixed offset is what comes back from storage, and keeps a repeated hour distinct.
    return local.replace(tzinfo=timezone(offset), fold=0)
