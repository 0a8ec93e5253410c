"""Where a period's gaps lie, by subject and time, and what a form needs to fill one."""

from typing import Literal, TypeAlias

from msgspec import Struct

from gridsettle.model.gaps import Gap, GapType, Held

CellState: TypeAlias = Literal["missing", "doubt", "awaiting", "covered", "none"]


class Cell(Struct, frozen=True):
    """One subject in one stretch of time."""

    state: CellState
    """The first that holds. missing: facts or fields are absent. doubt: a value is doubted.
    awaiting: its result awaits something else, such as a parameter or other results. covered:
    nothing is awaited for this time, though its result may be provisional for another. none: there
    is no result, and none is asked for."""
    figure: Held | None
    """The finest result that spans it, or else the first within it."""


class CoverageRow(Struct, frozen=True):
    """One subject."""

    subject: str
    complete: bool
    """False if any of its results in the period is provisional or lacking."""
    cells: list[Cell]
    """One for each column."""


class Coverage(Struct, frozen=True):
    """Some subjects of one kind of result against time, those with gaps first."""

    kind: str | None
    """Null if the period has no result, and lacks none."""
    kinds: list[str]
    """Those that can be asked for in this period."""
    columns: list[str]
    """The years, months, days or hours of the time asked for; or that time alone."""
    divisible: bool
    """Whether asking `within` a column divides it further."""
    rows: list[CoverageRow]
    subjects: int
    """How many fit the search, on all pages."""
    incomplete: int
    """How many of those are not complete."""


class FactKey(Struct, frozen=True):
    """Which fact."""

    type: str
    key: dict[str, str]


class FoundGap(Gap, frozen=True):
    """One thing to send, confirm or correct."""

    doubted: tuple[FactKey, ...] = ()
    """For a doubt: the facts that stand with the key and a value that its message names, or else
    with the key alone. Empty for a value that is computed from many, such as a day's index."""


class GapsPage(Struct, frozen=True):
    """Some of a period's gaps."""

    gaps: list[FoundGap]
    total: int
    """How many fit the filters, on all pages."""
    types: dict[GapType, int]
    """How many of each type fit the other filters."""
    fillable: int
    """How many of `total` say what to send."""
    unplaced: int
    """How many of `total` name no result that they hold up, and so are in no row of coverage."""


class Draft(Struct, frozen=True):
    """The event from which to start, to enter or correct the fact with some key."""

    basis: Literal["fact", "earlier", "none"]
    """fact: the one that stands. earlier: the register entry before it. none: only the key."""
    values: dict[str, str]
    """The fields that have a value, the key first. No personal field is among them."""
    kept: dict[str, str]
    """Add these to an event that is published from a file, and the personal fields stay."""
    version: int
    """The lowest that an event needs in order to count, also after a retraction."""
    source: str | None
    """That of the fact that stands."""
    event: str | None
    """The stream id of the last event with this key. It differs once someone else has sent one."""
