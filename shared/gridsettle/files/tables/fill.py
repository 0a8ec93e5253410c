"""The column `fill`, by which a form tells the rows that were filled in from those left alone."""

from gridsettle.files.formats.cells import Cell, Memo, is_absent, plain
from gridsettle.files.formats.grids import Columns
from gridsettle.files.tables.plans import Plan

_YES = ("yes", "si", "x", "true")


def filled_in(plan: Plan, rows: Columns, column: int) -> list[bool]:
    """For each row: whether it gives a field that its cell names, or the cell says yes."""

    def fields_in(cell: Cell) -> list[str]:
        return list(filter(None, map(plan.row_type.resolve, str(cell).replace(",", " ").split())))

    def gives(name: str, position: int) -> bool:
        if name not in plan.columns:
            return name in plan.given
        is_name = plan.row_type.kinds.get(name) in ("name", "choice", "text")
        return not is_absent(rows.cells[plan.columns[name]][position], could_be_name=is_name)

    named = Memo(fields_in)
    return [
        any(gives(name, position) for name in named[cell]) if named[cell] else plain(cell) in _YES
        for position, cell in enumerate(rows.cells[column])
    ]
