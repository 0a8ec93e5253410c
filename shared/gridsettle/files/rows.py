"""The rows of any table, for callers that want no events."""

from collections.abc import Iterator
from dataclasses import dataclass

from gridsettle.files.cells import Bad
from gridsettle.files.conversion import converters
from gridsettle.files.grids import Broken
from gridsettle.files.opening import Remarks
from gridsettle.files.shapes import Shape
from gridsettle.files.survey import survey
from gridsettle.files.tables import Batch, Table, first_bad
from gridsettle.model.fields import parse_day, parse_month, parse_number
from gridsettle.model.results import Refusal

_CHECKS = {"number": parse_number, "day": parse_day, "month": parse_month}


@dataclass(frozen=True)
class Row:
    """A row of a table: its `FILE:LINE`, and the canonical text of the cells that have a value."""

    where: str
    cells: dict[str, str]


def table_rows(table: Table, remarks: Remarks) -> Iterator[Row | Refusal]:
    conventions, convert = survey(table, remarks), None
    for parts in table.read(remarks):
        if isinstance(parts, Broken):
            yield Refusal(remarks.where(parts.line), parts.reason)
            continue
        (batch,) = parts
        assert isinstance(batch, Batch)
        convert = convert or converters(batch.plan, conventions)
        rows = zip(batch.lines, *(each(batch.cells) for each in convert.values()), strict=True)
        for position, (line, *texts) in enumerate(rows):
            cells = {name: text for name, text in zip(convert, texts, strict=True) if text}
            if reason := _fault(batch.plan.shape, cells):
                yield Refusal(remarks.where(line), batch.explain(position, reason))
            else:
                yield Row(remarks.where(line), cells)
    remarks.close()


def _fault(shape: Shape, cells: dict[str, str | Bad]) -> str | None:
    if reason := first_bad(cells):
        return reason
    for name, text in cells.items():
        try:
            str(text).encode()
            _CHECKS.get(shape.kinds[name], str)(text)
        except UnicodeError:
            return f"{name}: is not valid Unicode"
        except ValueError as error:
            return f"{name}: {error}"
    absent = [name for name in shape.required if name not in cells]
    return f"{', '.join(absent)}: required, but absent" if absent else None
