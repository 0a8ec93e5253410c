"""What a history holds. Every number is a plain decimal string, as in a result."""

from datetime import datetime

from msgspec import Struct, field

from gridsettle.model.imports import Place
from gridsettle.model.results import Result


class Origin(Struct, frozen=True, omit_defaults=True):
    """An event, less any personal fields."""

    event: str
    """Its id on the events stream. Empty for a shipped fact, whose `source` is its citation."""
    type: str | None
    """Null, with no fields, if the event is no longer kept."""
    key: dict[str, str]
    """The fields that identify its fact."""
    fields: dict[str, str]
    """Its other fields."""
    # Defaults from a factory are never omitted, so JSON leaves out `origin` alone.
    version: int = field(default_factory=int)
    source: str | None = field(default_factory=lambda: None)
    retract: bool = field(default_factory=bool)
    origin: Place | None = None
    """Its import, and its place in that file. Absent for a loose event."""


class HistoryEntry(Result, frozen=True):
    """A revision, with when and why it was published."""

    id: str
    """Its id on the results stream."""
    published: datetime
    """In the regime's time zone."""
    event_count: int
    """How many events caused it."""
    events: list[Origin]
    """Those events, or up to 100 of the latest, in order of arrival."""
    upgrade: str | None = None
    """The new edition of the rules, if that caused it and no event did."""


class History(Struct, frozen=True):
    """A page of one result's revisions."""

    revisions: list[HistoryEntry]
    """The newest first."""
    next: str | None
    """Pass it as `start` for the page of earlier revisions. Null on the last page."""
    not_kept: int
    """On the last page: how many earlier revisions are no longer kept."""
