"""What the audit calls return. Every number is a plain decimal string, as in a result."""

from datetime import datetime
from typing import Literal, TypeAlias

from msgspec import Struct

from gridsettle.errors import GridsettleError
from gridsettle.model.results import Refusal, Result

NodeType: TypeAlias = Literal[
    "value", "step", "term", "sum", "group", "test", "fact", "parameter", "result", "repeat"
]


class UnknownFigureError(GridsettleError):
    """No result or statement was ever published under that name."""


class ClosingRefusedError(GridsettleError):
    """The service issued no statement. The message says why."""


class NotKeptError(GridsettleError):
    """The answer needs a stream entry that is neither on the server nor in its archive."""


class Origin(Struct, frozen=True):
    """An event, less any personal fields."""

    event: str
    """Its id on the events stream."""
    type: str | None
    """Null, with no fields, if the event is no longer kept."""
    key: dict[str, str]
    """The fields that identify its fact."""
    fields: dict[str, str]
    """Its other fields."""
    version: int = 0
    source: str | None = None
    retract: bool = False


class Citation(Struct, frozen=True):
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


class Explanation(Struct, frozen=True):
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


class WhatIf(Struct, frozen=True):
    """What some events would do."""

    results: list[Result]
    """Those that would change, each as its next revision, with `delta` against today's."""
    refused: list[Refusal]
    """The events that would not be taken, and the rules that would fail."""
    ignored: int
    """How many events would change no fact, being repeats or older versions."""


class Difference(Struct, frozen=True):
    """A value that differs from the operator's, or a row that only one side has."""

    type: Literal["differs", "only_in_file", "only_in_results"]
    regime: str
    kind: str
    subject: str
    period: str
    value: str
    """The name of the value. For a row on one side only, the headline if the file has it."""
    expected: str | None
    """The file's figure."""
    actual: str | None
    """The current result's figure. Null if it is missing, or if there is no such result."""
    difference: str | None
    """Actual less expected. Null unless both are there."""
    where: str | None
    """The file and line of the row."""


class Reconciliation(Struct, frozen=True):
    """An operator's statement against the current results."""

    compared: int
    """How many values were compared."""
    differences: list[Difference]
    """The values that differ, then the rows on one side only; each the largest first."""
    refused: list[Refusal]
    """The rows that could not be read, and so were not compared."""
