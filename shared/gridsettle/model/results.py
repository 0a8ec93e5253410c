"""Results: the kinds that a regime declares, and the settlement events that it publishes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from msgspec import Struct

from gridsettle.model.messages import Coded, Message, joined, keep_code
from gridsettle.model.periods import Period

Status: TypeAlias = Literal["complete", "provisional", "withdrawn"]


@dataclass(frozen=True, slots=True)
class Value:
    """One figure of a result. With `places` it is published rounded; without, exact."""

    label: str
    unit: str = ""
    places: int | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Kind:
    """A kind of result, such as a unit's month."""

    name: str
    title: str
    values: Mapping[str, Value]
    headline: str
    """The value to show when there is room for only one."""
    summary: bool = True
    """False for detail, such as hours, that tables leave out unless asked."""
    period: type[Period] | None = None
    """The type of its periods, which says when each ends. Without it the spelling decides: a time
    is an hour, and a span of years runs from January to December."""


class _Codes(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """Apart, so that they come last in every subclass, and are left out when empty."""

    missing_codes: tuple[Coded, ...] = ()
    """For each of `missing`, its code and arguments. Absent if none of them has any."""
    note_codes: tuple[Coded, ...] = ()
    """The same for `notes`."""


class Result(_Codes, frozen=True, gc=False):
    """One revision of one figure, identified by regime, kind, subject and period."""

    regime: str
    kind: str
    subject: str
    period: str
    revision: int
    """Counts 1, 2, 3 with no gap or repeat."""
    status: Status
    values: dict[str, str | None]
    """Plain decimal strings; null where an input is missing."""
    delta: dict[str, str]
    """Each value that changed, less its previous revision. Null counts as 0."""
    missing: tuple[str, ...]
    """What a provisional result awaits."""
    notes: tuple[str, ...]
    cause: str
    """The stream id of the last event counted."""


def missing_of(result: Result) -> tuple[Message, ...]:
    return joined(result.missing, result.missing_codes)


def notes_of(result: Result) -> tuple[Message, ...]:
    return joined(result.notes, result.note_codes)


class Refusal(Struct, frozen=True, omit_defaults=True, eq=False):
    """An event that was not taken: where it was, and why."""

    where: str
    reason: str
    reason_code: Coded | None = None
    """The reason's code and arguments, if it has any."""

    def __post_init__(self) -> None:
        keep_code(self, "reason", "reason_code")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Refusal) and (self.where, self.reason) == (
            other.where,
            other.reason,
        )

    def __hash__(self) -> int:
        return hash((self.where, self.reason))

    def __str__(self) -> str:
        return f"{self.where}: {self.reason}"
