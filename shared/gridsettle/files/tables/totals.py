"""Telling the row of a total or an average, when its key is whole, from a company named so."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import chain, takewhile

from gridsettle.files.formats.cells import Cell, Memo, folded, plain
from gridsettle.files.formats.grids import Columns
from gridsettle.files.tables.dates import MONTHS
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR, YEAR

TOTAL_WORD = (
    r"(?:(?:gran |grand |sub-? ?)?(?:total|totale|totales|totali|totals|tot(?=\.))|suma|somma|sum"
    r"|t o t a l(?: e)?(?: s)?|\N{GREEK SMALL LETTER SIGMA}|∑|^(?:acumulado|todos|tutti)$)"
)

_LABEL = re.compile(rf"[\W_]*{TOTAL_WORD}(?![a-z])(.*)|(.*)(?<![a-z]){TOTAL_WORD}\W*").fullmatch
_NEVER_A_NAME = re.compile(r"\bsub-? ?total|\bgrand? total|\b(?:promedio|average)s?\b").search
_STATISTIC_WORD = (
    r"(?:medi[ao]|mean|avg|prom|median[ao]?|max|min|m(?:ax|in|ass)im(?:[oa]s?|um)|recuento|conteo"
    r"|conteggio|count|desv(?:iacion|io|est)?|deviazione|stdev|std|varianza|variance)"
)
_STATISTIC = re.compile(
    rf"[\W_]*{_STATISTIC_WORD}(?![^\W_]|-?[0-9_])(.*)|(.*\s){_STATISTIC_WORD}\W*"
).fullmatch
"""These are also names and codes: Media Luna, Máximo Paz, MIN."""
_WORDS_OF_A_TOTAL = frozenset(
    """de del la el los las por di della delle dei per of the for all todos todas tutti
    general generale complessivo overall parcial parziale acumulado neto netto net
    mes mensual mese mensile month monthly ano anual anno annuo year annual dia diario giorno day
    daily hora ora hour periodo period sistema system mercado mercato market pais nacional
    nazionale national region regione zona area empresa azienda company agente agent central
    planta impianto plant grupo gruppo group unidad unita unit
    a da pagar cobrar facturar importe pagare importo
    valor valore value horario horaria diaria oraria giornaliera ponderado ponderada ponderata
    weighted aritmetica estandar standard tipica dev""".split()  # noqa: SIM905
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
        times = (*row_type.key, HOUR, YEAR)
        self._key = [at for name, at in plan.columns.items() if name in times]
        self._groups = Memo(self._grouped)
        headers = (*plan.header, *row_type.kinds, *row_type.headings)
        self._words = {*_WORDS_OF_A_TOTAL, *MONTHS, *map(folded, headers)}
        self._rest, self._statistic = Memo(_rest_of_label), Memo(_rest_of_statistic)
        self._is_labelled: Memo[Cell, bool] = Memo(
            lambda cell: _rest_of_label(cell) is not None or _rest_of_statistic(cell) is not None
        )
        self._has_subjects = False
        self._before = self._rows = Columns((), ())

    def labelled(self, rows: Columns) -> list[int]:
        """The positions of the rows with a name that starts or ends like a total or an average."""
        self._before, self._rows = self._rows, rows
        self._groups.clear()
        found = sorted({
            position
            for at in self._names
            if any(map(self._is_labelled.__getitem__, set(rows.cells[at])))
            for position, cell in enumerate(rows.cells[at])
            if self._is_labelled[cell]
        })  # fmt: skip
        self._has_subjects |= len(found) < len(rows.lines)
        return found

    def is_total(self, position: int) -> bool:
        """Whether its label only says what is totalled: Total concesión, Total for March 2024."""
        return self._says_no_more([column[position] for column in self._rows.cells], self._rest)

    def _says_no_more(self, row: Sequence[Cell], rests: Memo[Cell, Sequence[str] | None]) -> bool:
        for at in self._names:
            if (rest := rests[row[at]]) is not None:
                beside = {word for cell in row[:at] for word in _words(plain(cell))}
                known = self._words | beside
                if all(_is_among(word, known) for word in rest):
                    return True
        return False

    def may_be_statistic(self, position: int) -> bool:
        """Whether it is called just Media or Máximo, or is Media NOA and has that figure."""
        row = [column[position] for column in self._rows.cells]
        named = [at for at in self._names if self._statistic[row[at]] is not None]
        if not named or self._says_no_more(row, self._statistic):
            return bool(named) and self._has_subjects
        shared = tuple(at for at in self._key if at not in named)
        group = self._groups[shared][tuple(row[at] for at in shared)]
        others = [each for each in group if not self._is_labelled[each[named[0]]]]
        return any(
            _is_mean_or_extreme(read(row[at]), [read(each[at]) for each in others])
            for at in self._figures[:1]
            for read in _READINGS
        )

    def adds_up(self, position: int) -> bool:
        """Whether its figure is the sum of two or more rows nearby that share the rest of its key.

        Those are all such rows, or the ones between it and the next such name above or below.
        """
        row = [column[position] for column in self._rows.cells]
        if self._is_plain(row):
            return False
        shared = tuple(
            at for at in self._key if at not in self._names or self._rest[row[at]] is None
        )
        group = self._groups[shared][tuple(row[at] for at in shared)]
        if len(group) < 3:
            return False
        own = group.index(row)
        runs = (
            list(filter(self._is_plain, group)),
            list(takewhile(self._is_plain, reversed(group[:own]))),
            list(takewhile(self._is_plain, group[own + 1 :])),
        )
        return any(
            _is_sum(read(row[at]), (read(each[at]) for each in run))
            for run in runs
            for at in self._figures[:1]
            for read in _READINGS
        )

    def _is_plain(self, row: Sequence[Cell]) -> bool:
        return all(self._rest[row[at]] is None for at in self._names)

    def _grouped(self, by: tuple[int, ...]) -> dict[tuple[Cell, ...], list[list[Cell]]]:
        groups = defaultdict(list)
        for row in chain(self._before.rows, self._rows.rows):
            groups[tuple(row[at] for at in by)].append(list(row))
        return groups


def _is_sum(figure: Decimal, terms: Iterable[Decimal]) -> bool:
    """Each decimal that is shown may have been rounded."""
    half = (
        Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1)
        if figure != figure.to_integral()
        else 0
    )
    so_far, count = Decimal(0), 0
    for term in filter(None, terms):
        so_far, count = so_far + term, count + 1
        if so_far > figure + half * count:
            return False
    return so_far >= figure - half * count and count > 1


def _is_mean_or_extreme(figure: Decimal, terms: Sequence[Decimal]) -> bool:
    if not figure or len(set(terms)) < 2:
        return False
    half = Decimal(5).scaleb(int(figure.as_tuple().exponent) - 1)
    return (
        figure in (min(terms), max(terms))
        or abs(sum(terms, Decimal(0)) / len(terms) - figure) <= half
    )


def is_statistic(cell: Cell) -> bool:
    """Whether it is a label such as Promedio or Máximo mensual, and says nothing else."""
    rest = _rest_of_statistic(cell)
    return bool(_NEVER_A_NAME(plain(cell))) or (
        rest is not None and _WORDS_OF_A_TOTAL.issuperset(rest)
    )


def _rest_of_statistic(cell: Cell) -> Sequence[str] | None:
    found = _STATISTIC(plain(cell)[:200])
    return _words(found[1] or found[2] or "") if found else None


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
    singulars = {word, word.removesuffix("s"), word.removesuffix("es")}
    if len(word) > 5 and word[-1] in "ie":  # as Italian makes its plurals
        singulars |= {word[:-1] + vowel for vowel in "aeo"}
    return is_year or bool(known & singulars)


def _reading(mark: str) -> Callable[[Cell], Decimal]:
    def read(cell: Cell) -> Decimal:
        if isinstance(cell, Decimal):
            return cell
        text = re.sub(f"[^0-9{mark}]", "", str(cell)[:40]).replace(mark, ".")
        return Decimal(text) if re.fullmatch(r"[0-9]+\.?[0-9]*", text) else Decimal(0)

    return read


_READINGS = (_reading("."), _reading(","))
"""The decimal mark is not known yet."""
