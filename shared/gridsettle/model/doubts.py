"""Doubts: values that fail a plausibility check, and the confirmations that make them payable."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from gridsettle.model.amounts import plain
from gridsettle.model.facts import Fact, Record
from gridsettle.model.fields import Pattern, Text
from gridsettle.model.messages import Message, message
from gridsettle.model.periods import SEPARATOR

DOUBT = "doubt"
"""The code of the message with which a result awaits a confirmation."""
CONFIRMED = "doubt-confirmed"
"""That of the note which it has instead, once confirmed."""

_NAME = "[a-z][a-z0-9-]{0,60}"
_DIGEST_LENGTH = 12
_ID = Pattern(
    f"{_NAME}-[0-9a-f]{{{_DIGEST_LENGTH}}}", "a doubt's id, as `gridsettle gaps` lists it"
)


@dataclass(frozen=True)
class Check:
    """A test of plausibility, which a rule applies with `view.doubt`."""

    name: str
    description: str

    def __post_init__(self) -> None:
        if not re.fullmatch(_NAME, self.name):
            raise TypeError(f"the check {self.name!r} needs a name such as above-capacity")


class Confirmation(Fact, frozen=True):
    """Says that a doubted value is true. Any other value is another doubt."""

    key = ("doubt",)
    book = ("doubt",)

    doubt: Annotated[str, _ID]
    """The doubt's id, as `gridsettle gaps` lists it."""
    reason: Text
    """Why the value is right. It goes on the result and on the statement."""

    def check(self) -> None:
        if not self.reason.strip():
            raise ValueError(message("reason-blank", "reason: say why the value is right"))


class Doubts(Record, frozen=True):
    """What some doubts add to each result that rests on their values. They add up with `+`."""

    awaits: tuple[Message, ...] = ()
    """A confirmation for each that is open."""
    notes: tuple[Message, ...] = ()
    """The reason for each that is confirmed."""

    def __add__(self, other: "Doubts") -> "Doubts":
        return Doubts(
            tuple(dict.fromkeys(self.awaits + other.awaits)),
            tuple(dict.fromkeys(self.notes + other.notes)),
        )

    def __bool__(self) -> bool:
        return bool(self.awaits or self.notes)


def doubt_id(check: Check, key: Iterable[str], values: Iterable[Decimal]) -> str:
    """Stored confirmations hold these, so the way in which one is made must never change."""
    judged = SEPARATOR.join([*key, "", *(plain(Decimal(value)) for value in values)])
    return f"{check.name}-{hashlib.sha256(judged.encode()).hexdigest()[:_DIGEST_LENGTH]}"


def doubted(doubt: str, cause: str, confirmation: Confirmation | None) -> Doubts:
    if confirmation is None:
        said = message("doubt", "a confirmation ({doubt}): {cause}", doubt=doubt, cause=cause)
        return Doubts(awaits=(said,))
    said = message(
        "doubt-confirmed",
        'Confirmed, as "{reason}" ({doubt}): {cause}.',
        doubt=doubt,
        cause=cause,
        reason=" ".join(confirmation.reason.split()),
    )
    return Doubts(notes=(said,))
