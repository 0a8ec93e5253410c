"""The rows of any table, for callers that want no events."""

from collections.abc import Iterator
from dataclasses import dataclass

from gridsettle.files.formats.cells import BadCell
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.tables.conversion import converters
from gridsettle.files.tables.finder import Notifier
from gridsettle.files.tables.first_pass import first_pass
from gridsettle.files.tables.row_types import RowType
from gridsettle.files.tables.table import Batch, Table, first_bad
from gridsettle.model.fields import in_field, parse_day, parse_month, parse_number
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal

_CHECKS = {"number": parse_number, "day": parse_day, "month": parse_month}


@dataclass(frozen=True)
class Row:
    """A row of a table: its `FILE:LINE`, and the canonical text of the cells that have a value."""

    where: str
    cells: dict[str, str]


def table_rows(table: Table, remarks: Notifier) -> Iterator[Row | Refusal]:
    conventions, convert = first_pass(table, remarks), None
    for parts in table.read(remarks):
        if isinstance(parts, BrokenRow):
            yield Refusal(remarks.where(parts.line), parts.reason)
            continue
        (batch,) = parts
        assert isinstance(batch, Batch)
        convert = convert or converters(batch.plan, conventions)
        rows = zip(batch.lines, *(each(batch.cells) for each in convert.values()), strict=True)
        for position, (line, *texts) in enumerate(rows):
            cells = {name: text for name, text in zip(convert, texts, strict=True) if text}
            if reason := _fault(batch.plan.row_type, cells):
                yield Refusal(remarks.where(line), batch.explain(position, reason))
            else:
                yield Row(remarks.where(line), cells)
    remarks.close()


def _fault(row_type: RowType, cells: dict[str, str | BadCell]) -> str | None:
    if reason := first_bad(cells):
        return reason
    for name, text in cells.items():
        try:
            str(text).encode()
            _CHECKS.get(row_type.kinds[name], str)(text)
        except UnicodeError:
            return in_field(name, message("not-unicode", "is not valid Unicode"))
        except ValueError as error:
            return in_field(name, cause_of(error))
    absent = [name for name in row_type.required if name not in cells]
    return (
        message("required-cell", "{fields}: required, but absent", fields=absent)
        if absent
        else None
    )
