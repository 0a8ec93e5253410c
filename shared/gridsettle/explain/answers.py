"""What an explanation holds. Every number is a plain decimal string, as in a result."""

from datetime import datetime
from typing import Literal, TypeAlias

from msgspec import Struct, structs

from gridsettle.history.answers import Origin
from gridsettle.model.imports import Place
from gridsettle.model.messages import Coded, parted
from gridsettle.model.results import Result

NodeType: TypeAlias = Literal[
    "value", "step", "term", "sum", "group", "test", "fact", "parameter", "result", "repeat"
]


class Citation(Struct, frozen=True, omit_defaults=True):
    """The entry of a parameter that was in force."""

    name: str
    subject: str | None
    valid_from: str
    valid_to: str | None
    citation: str
    """The legal citation of a shipped entry, or the `source` of the event that set it."""
    event: str | None
    """The id of that event; null for a shipped entry."""
    version: int
    origin: Place | None = None
    """The import of that event, and its place in the file. Absent for any other entry."""


class Link(Struct, frozen=True):
    """Another result of the same regime, which has its own explanation."""

    kind: str
    subject: str
    period: str


class Node(Struct, frozen=True, omit_defaults=True):
    """One line of an explanation, above those that it follows from. Empty fields are left out."""

    type: NodeType
    """value: one of the result's. step: an article's formula. term: a part of a formula.
    sum: a sum of many members. group: those of them that share a formula and a price.
    test: a comparison that chose a branch. fact, parameter: an input. result: another result.
    repeat: what the node at `same_as` shows."""
    path: str
    """Its place in the tree, such as total.2.1."""
    label: str
    value: str | None = None
    """Absent when it is missing, and for a test or a whole fact."""
    unrounded: str | None = None
    """The value before it was rounded, if it was."""
    unit: str = ""
    formula: str = ""
    """With names, such as "energy_mwh × price.energy.hydro"."""
    operands: str = ""
    """The same formula with numbers. One that ends in … has more digits in its own node."""
    article: str = ""
    text: str = ""
    """What the article says."""
    awaits: tuple[str, ...] = ()
    """What a missing value waits for."""
    fact: Origin | None = None
    parameter: Citation | None = None
    result: Link | None = None
    same_as: str = ""
    folded: int = 0
    """How many children are left out. Ask again with `path` in `open` to have them."""
    children: "tuple[Node, ...]" = ()
    awaits_codes: tuple[Coded, ...] = ()
    """For each of `awaits`, its code and arguments."""

    def __post_init__(self) -> None:
        if self.awaits and not self.awaits_codes:
            texts, codes = parted(self.awaits)
            structs.force_setattr(self, "awaits", texts)
            structs.force_setattr(self, "awaits_codes", codes)


class Change(Struct, frozen=True):
    """One thing that has moved a figure. It holds no personal field."""

    type: Literal["fact", "parameter", "upgrade"]
    before: Origin | None
    """The fact, or the parameter's entry in force, as it stood. Null if none did.
    For an upgrade: the figure's own values before it, as `fields`."""
    after: Origin | None
    """The same, as it stands now; or as the upgrade left the figure."""
    cause: Origin | None
    """The event or the undo that made it so. Null for an upgrade."""
    edition: str | None = None
    """The rules that an upgrade brought."""


class Past(Struct, frozen=True):
    """The moment that an explanation is as of."""

    id: str
    """Of the revision that stood then, on the results stream."""
    published: datetime
    """When that revision was, in the regime's time zone."""
    rules_changed: bool
    """Whether other rules have taken over since then."""


class Movement(Struct, frozen=True):
    """How a figure has moved since some moment, and why."""

    before: Result | None
    """The revision that stood then. Null if there was none yet."""
    delta: dict[str, str]
    """Each value that differs, less what it was. Null counts as 0."""
    count: int
    """How many changes there are."""
    changes: list[Change]
    """Upgrades, then parameters, then facts: the first 1,000, unless `open` has "all"."""


class Explanation(Struct, frozen=True, omit_defaults=True):
    """Why a result is what it is, found by running its rules again."""

    result: Result
    regulation: str
    """The legal text that the articles belong to."""
    article: str
    text: str
    """What the rule that gave the result does."""
    values: list[Node]
    """A tree for each value, the headline first. A withdrawn result has none."""
    read: list[Node]
    """What else the rule went by: register entries, declarations, switches and comparisons."""
    discrepancies: list[str]
    """Where running the rules again did not give what was published. Empty when all agrees."""
    as_of: Past | None = None
    """Only if it was asked for as of some moment."""
    since: Movement | None = None
    """Only if it was asked what has moved the figure."""
