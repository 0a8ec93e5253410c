"""Noticing one name that a file spells in two ways, which would split its results."""

from collections.abc import Callable, Iterable, Sequence

from gridsettle.files.formats.cells import Cell, plain
from gridsettle.model.fields import in_field, shown
from gridsettle.model.messages import message

_MOST_NAMES = 20_000


class Spellings:
    def __init__(self, remark: Callable[[int, str], object]) -> None:
        self._remark = remark
        self._seen: dict[str, set[Cell]] = {}
        self._first: dict[tuple[str, str], tuple[str, int]] = {}

    def add(
        self, field: str, cells: Sequence[Cell], lines: Iterable[int], read: Callable[[Cell], str]
    ) -> None:
        """`read` gives the name that a cell stands for."""
        seen = self._seen.setdefault(field, set())
        if len(seen) > _MOST_NAMES or seen.issuperset(cells):
            return
        for cell, line in zip(cells, lines, strict=True):
            if cell not in seen:
                seen.add(cell)
                name = read(cell)
                other, at = self._first.setdefault((field, plain(name).rstrip(".")), (name, line))
                if name and other and other != name:
                    self._remark(
                        line,
                        in_field(
                            field,
                            message(
                                "names-look-alike",
                                "{value} and {other} on line {line} look alike, but count "
                                "as different names",
                                value=shown(name),
                                other=shown(other),
                                line=at,
                            ),
                        ),
                    )
