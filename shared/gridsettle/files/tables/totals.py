"""Telling the row of a total, when its key is whole, from that of a company called Total."""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from gridsettle.files.formats.cells import Cell, Memo, folded, plain
from gridsettle.files.formats.grids import Columns
from gridsettle.files.tables.dates import MONTHS
from gridsettle.files.tables.plans import Plan

TOTAL_WORD = r"(?:(?:gran |grand |sub-? ?)?(?:total|totale|totales|totali|totals)|suma|somma|sum)"

_LABEL = re.compile(rf"[\W_]*{TOTAL_WORD}(?![a-z])(.*)|(.*)(?<![a-z]){TOTAL_WORD}\W*").fullmatch
_NEVER_A_NAME = re.compile(r"\bsub-? ?total|\bgrand? total").search
_WORDS_OF_A_TOTAL = frozenset(
    """de del la el los las por di della delle dei per of the for all todos todas tutti
    general generale complessivo overall parcial parziale acumulado neto netto net
    mes mensual mese mensile month monthly ano anual anno annuo year annual dia diario giorno day
    daily hora ora hour periodo period sistema system mercado mercato market pais nacional
    nazionale national region regione zona area empresa azienda company agente agent central
    planta impianto plant grupo gruppo group unidad unita unit""".split()  # noqa: SIM905
)


class Totals:
    """Looks at the rows of one type, in their order."""

    def __init__(self, plan: Plan) -> None:
        row_type = plan.row_type
        figures = [at for name, at in plan.columns.items() if row_type.kinds.get(name) == "number"]
        self._figures = figures + list(plan.wide.labels if plan.wide else ())
        names = [name for name in row_type.key if row_type.kinds[name] == "name"]
        self._names = [
            plan.columns[name] for name in names if name in plan.columns and self._figures
        ]
        headers = (*plan.header, *row_type.kinds, *row_type.headings)
        self._words = {*_WORDS_OF_A_TOTAL, *MONTHS, *map(folded, headers)}
        self._rest = Memo(_rest_of_label)
        self._before = self._rows = Columns((), ())

    def labelled(self, rows: Columns) -> list[int]:
        """The positions of the rows with a name that starts or ends like a total."""
        self._before, self._rows = self._rows, rows
        return sorted({
            position
            for at in self._names
            if any(self._rest[cell] is not None for cell in set(rows.cells[at]))
            for position, cell in enumerate(rows.cells[at])
            if self._rest[cell] is not None
        })  # fmt: skip

    def is_total(self, position: int) -> bool:
        """Whether its label only says what is totalled: Total concesión, Total for March 2024."""
        row = [column[position] for column in self._rows.cells]
        for at in self._names:
            if (rest := self._rest[row[at]]) is not None:
                beside = {word for cell in row[:at] for word in _words(plain(cell))}
                known = self._words | beside
                if all(_is_among(word, known) for word in rest):
                    return True
        return False

    def adds_up(self, position: int) -> bool:
        """Whether a figure of the row is the sum of two or more rows right above it."""
        return any(
            self._sums_those_above(at, position, read)
            for at in self._figures[:3]
            for read in _READINGS
        )

    def _sums_those_above(self, at: int, position: int, read: Callable[[Cell], Decimal]) -> bool:
        figure, so_far, terms = read(self._rows.cells[at][position]), Decimal(0), 0
        for cell in self._above(at, position):
            so_far, terms = so_far + read(cell), terms + bool(read(cell))
            if so_far >= figure:
                return so_far == figure and terms > 1
        return False

    def _above(self, at: int, position: int) -> Iterator[Cell]:
        """Upwards, as far as the last row with such a name."""
        for rows, end in ((self._rows, position), (self._before, len(self._before.lines))):
            for each in reversed(range(end)):
                if any(self._rest[rows.cells[name][each]] is not None for name in self._names):
                    return
                yield rows.cells[at][each]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _rest_of_label(cell: Cell) -> Sequence[str] | None:
    """The other words of a name that starts or ends like a total."""
    text = plain(cell)
    if _NEVER_A_NAME(text):
        return ()
    found = _LABEL(text)
    return _words(found[1] or found[2] or "") if found else None


def _is_among(word: str, known: set[str]) -> bool:
    is_year = bool(re.fullmatch("(19|20)[0-9]{2}", word))
    return is_year or bool(known & {word, word.removesuffix("s"), word.removesuffix("es")})


def _reading(mark: str) -> Callable[[Cell], Decimal]:
    def read(cell: Cell) -> Decimal:
        if isinstance(cell, Decimal):
            return cell
        text = re.sub(f"[^0-9{mark}]", "", str(cell)[:40]).replace(mark, ".")
        return Decimal(text) if re.fullmatch(r"[0-9]+\.?[0-9]*", text) else Decimal(0)

    return read


_READINGS = (_reading("."), _reading(","))
"""The decimal mark is not known yet."""
