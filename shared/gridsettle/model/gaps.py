"""What stands between a period and its closing."""

from typing import Literal, TypeAlias

from msgspec import Struct

from gridsettle.model.messages import Coded, keep_code

GapType: TypeAlias = Literal[
    "fact",
    "field",
    "parameter",
    "doubt",
    "waiting",
    "fault",
    "main_result",
    "other",
    "unsettled",
    "empty",
    "more",
]


class Obstacle(Struct, frozen=True, omit_defaults=True):
    """One reason for which a closing is refused, unless it is forced."""

    type: Literal["provisional", "waiting", "fault", "main_result", "unsettled"]
    """Only a checklist has unsettled, since a closing comes after every earlier event."""
    summary: str
    summary_code: Coded | None = None

    def __post_init__(self) -> None:
        keep_code(self, "summary", "summary_code")


class Checklist(Struct, frozen=True):
    """What a closing would do now."""

    regime: str
    period: str
    ready: bool
    """Whether it would issue a statement without being forced."""
    obstacles: list[Obstacle]
    lines: int
    """How many lines the statement would have."""
    refusal: str | None = None
    """Why even a forced closing would issue nothing."""
    refusal_code: Coded | None = None

    def __post_init__(self) -> None:
        keep_code(self, "refusal", "refusal_code")


class Held(Struct, frozen=True, order=True):
    """A result that a gap holds up."""

    kind: str
    subject: str
    period: str


class Wanted(Struct, frozen=True):
    """Events to send: one, or one for each step from `key` to `until`."""

    event_type: str
    key: dict[str, str]
    """As much of the key as is known."""
    until: dict[str, str]
    """The last value of the one key field that runs, if there are several events."""
    count: int
    fields: tuple[str, ...]
    """The fields to fill in."""


class Gap(Struct, frozen=True):
    """One thing to send, confirm or correct."""

    regime: str
    type: GapType
    """fact: absent facts. field: absent fields of facts that stand. parameter: one with no value.
    doubt: a value to confirm or correct. waiting: facts that do not count yet. fault: a rule that
    fails. main_result: a result that a closing needs. other: anything else that is awaited.
    unsettled: events are stored that the list leaves out. empty: no result has this period or
    subject. more: what one result awaits, with no detail, as the list has too many alike."""
    summary: str
    """What is awaited, as the results say it."""
    send: Wanted | None = None
    """What to send. Null when the regime does not say, or no event would mend it."""
    doubt: str | None = None
    """The id to confirm."""
    holds_up: list[Held] = []
    """The first 20 summary results that await it. A sum is listed only if it names it too."""
    held: int = 0
    """How many such results there are, or how many facts wait."""
    summary_code: Coded | None = None

    def __post_init__(self) -> None:
        keep_code(self, "summary", "summary_code")
