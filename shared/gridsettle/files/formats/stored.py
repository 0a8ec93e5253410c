"""Cells from the binary numbers and times that workbooks and Parquet files store."""

import re
from datetime import datetime, time, timedelta
from decimal import Decimal

from gridsettle.files.formats.cells import Cell, Percentage, Quantity, is_spreadsheet_error

ERROR = "#ERROR!"
"""Stands in for a value out of all range. Like any spreadsheet's error, no field takes it."""

_UNIT = re.compile(r"(?<![a-z/])([kmgt]?(?:w|var|va)h?)[\s)\]]*$", re.IGNORECASE)


def number_cell(value: float) -> Cell:
    """Excel shows fifteen significant digits; the rest is the noise of binary fractions."""
    return Decimal(f"{value + 0:.15g}") if value - value == 0 else ERROR


def moment_cell(moment: datetime) -> Cell:
    """To the nearest second. A midnight with no zone is how most writers store a day."""
    moment = (moment + timedelta(milliseconds=500)).replace(microsecond=0)
    if moment.tzinfo is None and moment.time() == time():
        return moment.date()
    return moment.isoformat()


def clock_cell(seconds: float) -> str:
    """A time of day, or a length of time, which may reach 24:00:00."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def percentage_cell(fraction: float) -> Cell:
    number = number_cell(fraction)
    return Percentage(number.scaleb(2)) if isinstance(number, Decimal) else number


def shown_unit(text: str) -> str | None:
    """The unit of energy or power at the end of how a number is shown."""
    found = _UNIT.search(text[-16:])
    return found[1] if found else None


def quantity_cell(value: float, unit: str) -> Cell:
    if not isinstance(number := number_cell(value), Decimal):
        return number
    quantity = Quantity(number)
    quantity.unit = unit
    return quantity


def error_cell(shown: str) -> str:
    """The error as its spreadsheet shows it, if the reader would know that for one."""
    return shown if is_spreadsheet_error(shown) else ERROR
