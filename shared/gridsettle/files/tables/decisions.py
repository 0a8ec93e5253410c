"""What the reader decided about a table, as plain data."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ColumnReading:
    column: str
    """Its header. For the figures of a wide table, the first and the last: "H01..H24"."""
    field: str | None
    """Or the part of one, such as `hour` or `energy_mwh unit`. None if it is not read."""
    unit: str | None = None
    """What its cells are in. None also where a column of units says so row by row."""
    field_unit: str | None = None
    factor: str | None = None
    """What its cells are multiplied by, if anything."""
    scaled: bool = False
    """Whether the factor is from --scale or a layout, and not from the units."""
    combined: str | None = None
    """"sum" or "mean", where several intervals make one fact."""


@dataclass(frozen=True, kw_only=True)
class TypeReading:
    """How the rows of one type were read."""

    type: str
    columns: list[ColumnReading]
    constants: dict[str, str]
    interval: int | None
    """The minutes that a row, or a cell of a wide table, covers. None unless `period` is given."""
    period: int | None
    """The minutes that a fact covers, if it is an hour or less."""
    zone: str
    """Of the times that have no offset."""


@dataclass(frozen=True, kw_only=True)
class TableReading:
    file: str
    sheet: str
    header_line: int | None
    """None if --columns gave the header."""
    types: list[TypeReading]
    decimal: str
    date_order: str
    hours: str | None
    skipped: dict[str, int]
    """Counts of rows, by "titles", "headings", "totals", "note", "where" and "fill"."""
