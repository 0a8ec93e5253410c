"""What the reader decided about a table, as plain data."""

from dataclasses import dataclass
from typing import Any

from gridsettle.files.options import DateOrder, DecimalMark, HourLabel
from gridsettle.model.results import Refusal


@dataclass(frozen=True, kw_only=True)
class ColumnReading:
    column: str
    """Its header. For the figures of a wide table, the first and the last: "H01..H24"."""
    field: str | None
    """Or the part of one, such as `hour` or `energy_mwh unit`. None if it is not read."""
    wide: bool = False
    """Whether it stands for a column an interval, or a column a month."""
    unit: str | None = None
    """What its cells are in. None also where a column of units says so row by row."""
    assumed: bool = False
    """Whether nothing states the unit, so that it is taken to be the field's."""
    field_unit: str | None = None
    factor: str | None = None
    """What its cells are multiplied by, if anything."""
    scaled: bool = False
    """Whether the factor is from --scale or a layout, and not from the units."""
    overruled: tuple[str, ...] = ()
    """If so, the units that the file states."""
    combined: str | None = None
    """"sum" or "mean", where several intervals make one fact."""


@dataclass(frozen=True, kw_only=True)
class TypeReading:
    """How the rows of one type were read."""

    type: str
    columns: list[ColumnReading]
    constants: dict[str, str]
    """What every row is given. A private field's value is left out."""
    lacking: list[str]
    """The fields that the type needs, and that no column or option gives."""
    interval: int | None
    """The minutes that a row, or a cell of a wide table, covers. None unless `period` is given."""
    period: int | None
    """The minutes that a fact covers, if it is an hour or less."""
    zone: str
    """Of the times that have no offset."""


@dataclass(frozen=True, kw_only=True)
class SampleEvent:
    line: int
    event: dict[str, Any]
    """As it would go on the stream, less its private fields."""


@dataclass(frozen=True, kw_only=True)
class TableReading:
    """How one table, which is a file or a sheet, was read. It pickles, and msgspec encodes it."""

    file: str
    sha256: str
    sheet: str
    header_line: int | None
    """None if --columns gave the header."""
    headers: list[str]
    first_rows: list[list[str]]
    """As they are written, with long cells cut and the columns of private fields emptied."""
    refusal: Refusal | None
    """Why the whole table was refused. `types` then has the likeliest, if there are any."""
    types: list[TypeReading]
    typed: bool
    """Whether a column names each row's type."""
    decimal: DecimalMark | None
    """None if it was not given, and no cell depends on it or the table was refused."""
    date_order: DateOrder | None
    hours: HourLabel | None
    skipped: dict[str, int]
    """Counts of rows, by "titles", "headings", "totals", "note", "where" and "fill"."""
    taken: int
    """How many events it gave."""
    first_events: list[SampleEvent]
    refused: int
    """How many of its rows, or periods, were refused one by one."""
    first_refusals: list[Refusal]
