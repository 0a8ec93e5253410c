"""Parameters: dated, cited figures that ship with a regime or arrive as events."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase

from gridsettle.model.facts import Fact, Record
from gridsettle.model.fields import in_field
from gridsettle.model.messages import message
from gridsettle.model.parameter_types import Parameter


class ParameterFact(Fact, frozen=True, kw_only=True):
    """A price, factor or threshold. Give its legal citation as the event's `source`."""

    key = ("name", "subject", "valid_from")
    book = ("name",)

    name: str
    """Which parameter; `gridsettle parameters` lists them."""
    subject: str | None = None
    """Whom it applies to. An entry for a subject beats a general one."""
    valid_from: date
    """The first day on which it applies."""
    valid_to: date | None = None
    """The last day on which it applies."""
    value: Decimal
    """The figure, in the parameter's own unit."""

    def check(self) -> None:
        if self.valid_to and self.valid_to < self.valid_from:
            raise ValueError(
                in_field(
                    "valid_to",
                    message(
                        "ends-before-start",
                        "{last} is before valid_from {first}",
                        last=self.valid_to,
                        first=self.valid_from,
                    ),
                )
            )


class ParameterEntry(Record, frozen=True, omit_defaults=False):
    """One dated value of a parameter, and where it came from."""

    name: str
    subject: str | None
    valid_from: date
    valid_to: date | None
    value: Decimal
    unit: str
    citation: str
    """The legal citation of a shipped entry, or the `source` of an event."""
    event: str | None = None
    """The stream id of the event that set it; None for a shipped entry."""
    version: int = 0

    @property
    def shipped(self) -> bool:
        return self.event is None

    def covers(self, day: date) -> bool:
        return self.valid_from <= day and (self.valid_to is None or day <= self.valid_to)


@dataclass(frozen=True, kw_only=True)
class Definition(Parameter):
    """A parameter with the values that ship. A `*` in the name stands for any text."""

    shipped: tuple[ParameterEntry, ...] = ()

    def check_subject(self, subject: str | None) -> None:
        if subject is not None and not self.subjects:
            raise ValueError(
                message(
                    "takes-no-subject",
                    "{name} holds for everyone alike, and takes no subject",
                    name=self.name,
                )
            )

    def check(self, value: Decimal) -> None:
        self.bounds.check(value)
        if self.integer and value != int(value):
            raise ValueError(
                message("not-a-whole-number", "{value} is not a whole number", value=str(value))
            )


class Catalogue:
    """All the parameters of one regime."""

    def __init__(self, definitions: Iterable[Definition]) -> None:
        self.definitions = {definition.name: definition for definition in definitions}
        self._patterns = [each for name, each in self.definitions.items() if "*" in name]

    def find(self, name: str) -> Definition | None:
        if "*" in name:
            return None
        return self.definitions.get(name) or next(
            (each for each in self._patterns if fnmatchcase(name, each.name)), None
        )
