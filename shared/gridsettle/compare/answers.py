"""What a comparison gives. Every number is a plain decimal string, as in a result."""

from typing import Literal

from msgspec import Struct

from gridsettle.model.results import Refusal, Result


class WhatIf(Struct, frozen=True):
    """What some events would do."""

    results: list[Result]
    """Those that would change, each as its next revision, with `delta` against today's."""
    refused: list[Refusal]
    """The events that would not be taken, and the rules that would fail."""
    ignored: int
    """How many events would change no fact, being repeats or older versions."""


class Difference(Struct, frozen=True, omit_defaults=True):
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
    provisional: bool = False
    """Whether the current result is provisional, so that `actual` may be only a part."""


class StatementColumn(Struct, frozen=True):
    """A column of an operator's statement, and what it was taken for."""

    sheet: str
    """Empty unless the file is a workbook."""
    number: int
    """Its place, from 1."""
    header: str
    field: str | None
    """Such as `subject`, or the name of a value. Null if the column is not read."""
    examples: list[str]
    """Its first cells, as they are written."""


class Reconciliation(Struct, frozen=True):
    """An operator's statement against the current results."""

    compared: int
    """How many values were compared."""
    differences: list[Difference]
    """The values that differ, then the rows on one side only; each the largest first."""
    refused: list[Refusal]
    """The rows that could not be read, and so were not compared."""
    provisional: int = 0
    """How many of the values compared are provisional, whether they differ or not."""
    by_value: dict[str, int] = {}
    """How many were compared of each value. A value that is not here was not compared."""
    periods: list[str] = []
    """Those of the file's rows."""
    columns: list[StatementColumn] = []
    """All of the file's, even if it was refused."""
