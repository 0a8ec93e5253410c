"""What a regime says of its gaps: what to send for each thing awaited, and what a closing needs.

These run only when gaps are listed or a period is closed, so they cost a reading nothing.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from gridsettle.model.facts import Fact
from gridsettle.model.parameter_types import Parameter
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.periods import KeyPart, Period
from gridsettle.model.results import Kind


class Span(NamedTuple):
    """Every time, day, month or whole number from one to another, both included."""

    first: KeyPart
    last: KeyPart


@dataclass(frozen=True)
class Need:
    """Facts to send. Make one with `need`."""

    fact: type[Fact]
    key: Mapping[str, KeyPart | Span]
    fields: tuple[str, ...]


def need(what: type[Fact] | Parameter, /, *fields: str, **key: KeyPart | Span | None) -> Need:
    """A fact or a parameter's entry to send, with as much of its key as is known.

    `fields` are those to fill in beyond the required ones, or all that a standing fact lacks.
    One part of the key may be a `Span`.
    """
    known = {name: part for name, part in key.items() if part is not None}
    if isinstance(what, Parameter):
        return Need(ParameterFact, {"name": what.name, **known}, fields)
    if unknown := (known.keys() - set(what.key)) | (set(fields) - set(what.__struct_fields__)):
        raise TypeError(f"a need of {what.__name__} cannot name {', '.join(sorted(unknown))}")
    return Need(what, known, fields)


@dataclass(frozen=True)
class Awaited:
    """One thing that a result awaits, or that some facts wait for."""

    code: str
    arguments: Mapping[str, Any]
    """Those of its message, which may have more than its text shows. Dates come as their text."""
    kind: Kind | None = None
    subject: tuple[str, ...] = ()
    period: str = ""
    """The result's. Facts that wait have no kind, subject or period."""


_Finder: TypeAlias = Callable[[Any, Awaited], Iterable[Need | str]]


@dataclass(frozen=True)
class Remedy:
    codes: tuple[str, ...]
    find: _Finder | None


def remedy(*codes: str) -> Callable[[_Finder], Remedy]:
    """Declare a function of a `View` and an `Awaited` that says what to send for these messages.

    It yields needs, or the further messages that this one stands for. It may read, and not give.
    """
    return lambda find: Remedy(codes, find)


def roll_up(*codes: str) -> Remedy:
    """Messages that only say that other results are provisional, whose own gaps say why."""
    return Remedy(codes, None)


@dataclass(frozen=True)
class MainResults:
    """What a period must have before it is closed: a result of any of these kinds."""

    kinds: Sequence[Kind]
    """They declare one type of period, and each such period in the one closed needs a result."""
    subjects: Callable[[Any, Any], Mapping[str, str]] | None = field(default=None, kw_only=True)
    """A function of a `View` and such a period. It gives each subject that needs a result of its
    own, with a message that says what it awaits if it has none."""
    per: type[Period] | None = field(default=None, kw_only=True)
    """A longer type of period that needs one instead, such as a month for results by day."""
