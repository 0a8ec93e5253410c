"""Imports: the files that were published, and what each did to the facts."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, TypeAlias

from msgspec import Struct, field, structs

from gridsettle.model.amounts import plain
from gridsettle.model.facts import FactTable
from gridsettle.model.messages import message
from gridsettle.model.outcomes import Counts, Outcome
from gridsettle.model.periods import key_text
from gridsettle.model.results import Refusal, Result

FACTS_LISTED = 100

SheetFormat: TypeAlias = Literal["csv", "xlsx"]


class Place(Struct, frozen=True):
    """The import that a fact came from, and where in its file."""

    number: int
    file: str
    sheet: str
    """Empty unless the file is a workbook."""
    line: int

    def __str__(self) -> str:
        return (
            f"{self.file}[{self.sheet}]:{self.line}" if self.sheet else f"{self.file}:{self.line}"
        )


class StandingFact(Struct, frozen=True):
    """One fact as it stands. It holds no personal field."""

    type: str
    values: dict[str, Any]
    """Every field, the key first, as its own type. Null for one that is absent."""
    version: int
    source: str | None
    """As its event gave it; for a fact that ships with the regime, its citation."""
    event: str | None
    """The stream id of the event that gave it. Null for one that ships with the regime."""
    origin: Place | None
    """Null if it came from no import."""


class FactChange(Struct, frozen=True):
    """What an event or an undo does to one fact, or would do. It holds no personal field."""

    outcome: Outcome
    type: str
    key: dict[str, str]
    before: dict[str, str] | None
    """The other fields of the fact that stood. Null if none did."""
    after: dict[str, str] | None
    """Those that replace them, or that were ignored. Null for no fact."""
    origin: Place | None
    """Of the fact that stood. Null if that came from no import."""


class FactList(Struct):
    """A number of facts, and the first 100 of them."""

    count: int = 0
    listed: list[FactChange] = []

    def extend(self, other: "FactList") -> None:
        self.count += other.count
        self.listed = (self.listed + other.listed)[:FACTS_LISTED]


class Undone(Struct):
    """What an undo did."""

    restored: int = 0
    """How many facts it put back as they were, or took away."""
    left: FactList = field(default_factory=FactList)
    """Those that it left, because something had replaced the import's."""
    revived: FactList = field(default_factory=FactList)
    """Those that it put back as an import gave them which is itself undone."""

    def extend(self, other: "Undone") -> None:
        self.restored += other.restored
        self.left.extend(other.left)
        self.revived.extend(other.revived)


class Import(Struct, frozen=True):
    """One file that was published."""

    number: int
    file: str
    """Its name, with no folder."""
    sha256: str
    time: datetime
    sender: str
    options: dict[str, Any]
    """The file options that were given, with `merge` and `keep_later` if they were."""
    regimes: list[str]
    status: Literal["pending", "settled", "undoing", "undone"]
    cut_short: bool
    """Whether its sender has not said that all of it was sent."""
    counts: Counts
    """What its facts have done so far. `waiting` passes, and so is not counted here."""
    repeats: int | None
    """The first import of the same bytes, if that is another."""
    reverted: FactList
    """The changes made since that one, which this one has overwritten."""
    undone: Undone | None


class Preview(Struct, frozen=True):
    """What publishing some events, or an undo, would do."""

    counts: Counts
    facts: list[FactChange]
    """All but the unchanged and the refused, up to 10,000 of each outcome."""
    results: list[Result]
    """The summary results that would move, each as its next revision."""
    closed: dict[str, list[str]]
    """By regime: the closed periods that those would adjust."""
    refused: list[Refusal]
    """The events that would not be taken, and the rules that would fail."""
    repeats: dict[str, int]
    """By the name of each file whose bytes were imported before: the first such import."""
    reverted: FactList
    """The changes made since then, which would be overwritten."""
    undone: Undone | None


def imported_before(file: str, number: int) -> str:
    return message(
        "cli-imported-before",
        "the bytes of {file} were imported before, as import {number}.",
        file=file,
        number=number,
    )


def shown_fields(
    table: FactTable, values: Mapping[str, object]
) -> tuple[dict[str, str], dict[str, str]]:
    """A fact's key and its other fields as text, less the personal ones."""
    texts = {
        name: value_text(value)
        for name, value in values.items()
        if value is not None and name not in table.fact.private
    }
    return {name: texts.pop(name) for name in table.fact.key if name in texts}, texts


def for_json(fact: StandingFact) -> StandingFact:
    """With its values as an event has them: all text, but for integers, flags and nulls."""
    values = {
        name: value if value is None or isinstance(value, int) else value_text(value)
        for name, value in fact.values.items()
    }
    return structs.replace(fact, values=values)


def value_text(value: object) -> str:
    """A field's value as an event spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    return plain(value) if isinstance(value, Decimal) else key_text(value)  # type: ignore[arg-type]
