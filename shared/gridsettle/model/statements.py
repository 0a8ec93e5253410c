"""Closing a period: the event that asks for it, and the statements and adjustments it leads to."""

from typing import Annotated

from msgspec import Struct

from gridsettle.model.facts import Fact
from gridsettle.model.fields import Pattern
from gridsettle.model.gaps import Checklist, Obstacle
from gridsettle.model.messages import message
from gridsettle.model.results import Result

_PERIOD = Pattern(
    "[0-9]{4}(-[0-9A-Z]{1,4}){0,2}", message("a-period", "a period such as 2023-09 or 2017")
)


class Close(Fact, frozen=True):
    """An order to issue a period's next statement, once every earlier event is settled."""

    key = ("period",)
    book = ("period",)

    period: Annotated[str, _PERIOD]
    """The period, such as 2023-09. The statement takes in the periods within it."""
    force: bool = False
    """Whether to issue it even though the period is not ready."""
    id: str | None = None
    """Any name for this order. With one, it is carried out once however often it is sent."""
    digest: str | None = None
    """That of a previewed statement. With one, the order issues that very statement or none."""


class Statement(Struct, frozen=True):
    """A period's summary results as they stood when it was closed. It never changes."""

    regime: str
    period: str
    number: int
    """Counts 1, 2, 3 within the period. From 2 on it is a re-settlement."""
    id: str
    """Its id on the statements stream, which starts with the time of issue in milliseconds."""
    cause: str
    """The stream id of the event that closed the period."""
    source: str | None
    forced: bool
    """Whether it was issued though the period was not ready."""
    lines: list[Result]
    """The results that differ from the statements before. Each `delta` is that difference."""
    overridden: list[Obstacle] = []
    """Each thing that a forced closing overrode."""


class NextStatement(Struct, frozen=True):
    """What a closing would issue now."""

    checklist: Checklist
    number: int
    lines: list[Result]
    """As in a statement: each `delta` is the difference from the statements before."""
    digest: str
    """Of the number, the lines and the obstacles. Close with it to issue these or nothing."""


class Adjustment(Result, frozen=True):
    """A revision that moved a figure after its period was closed."""

    statement_period: str
    statement: int
    """The number of the latest statement, which this `delta` is to be added to."""
