"""What rules look at, and what they find."""

from typing import NamedTuple

from msgspec import Struct

from gridsettle.model.messages import Message
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.results import Result


class Finding(Struct, frozen=True, omit_defaults=True):
    """Something that a rule finds to be so."""

    key: str
    """Tells it from the rule's other findings, and stays the same for as long as it is so."""
    summary: Message
    kind: str | None = None
    subject: str | None = None
    period: str | None = None


class Revised(NamedTuple):
    """An entry of the results stream."""

    id: str
    result: Result
    previous: str
    """The id of its previous revision's entry."""


class Observation(NamedTuple):
    """How a regime stands at one look."""

    now_ms: int
    last_event_ms: int | None
    """None if it has never had an event."""
    has_writer: bool
    has_work: bool
    """Whether events, or the rest of a restatement, wait to be settled."""
    progressed: bool
    """Whether it has committed since the look before."""
    parameters: list[ParameterEntry]
