"""Cells, and the words in them that mean the same however they are typed."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

from gridsettle.model.fields import UNSEEN_SPACES

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

Cell: TypeAlias = str | Decimal | date
"""Text as it was saved, or a number or a day that a workbook or JSON stores as such."""


@dataclass(frozen=True, slots=True)
class BadCell:
    """Stands in for a cell that cannot be read. No field accepts it, so its row is refused."""

    reason: str


class Percentage(Decimal):
    """A workbook's number that is formatted as a percentage, as it is shown: 95 for 95%."""

    def __str__(self) -> str:
        return f"{self:f}%"


class Quantity(Decimal):
    """A workbook's number whose format shows a unit after it, as 0.00 "kWh" does."""

    unit: str

    def __reduce__(self) -> tuple[Any, ...]:
        return Quantity, (str(self),), vars(self)


class Memo(dict[K, V]):
    """Remembers a function's results, up to a bound. A hit costs no Python call."""

    def __init__(self, function: Callable[[K], V]) -> None:
        self._function = function

    def __missing__(self, key: K) -> V:
        if len(self) >= 50_000:
            self.clear()
        self[key] = value = self._function(key)
        return value


_NO_VALUE = frozenset(
    ("", "-", "--", "–", "—", "n.d.", "n.d", "n/d", "s/d", "n/a", "n.a.",
     "(en blanco)", "(vacio)", "(vuoto)", "(blank)")
)  # fmt: skip
# These could be somebody's initials, so they are absent only where no name belongs.
_NO_FIGURE = _NO_VALUE | {"nd", "na", "null"}
_FLAGS = {
    **dict.fromkeys(("true", "1", "1.0", "1,0", "yes", "si", "vero", "verdadero"), "true"),
    **dict.fromkeys(("false", "0", "0.0", "0,0", "no", "falso"), "false"),
}
_ERROR = re.compile(r"#(N/[AD]|[¡¿]?[A-Z][A-Z/0]+[!?]|#{2,})|Err:\d{3}")
UNDECODED = re.compile("[\udc80-\udcff]")


def tidy(cell: Cell) -> str:
    """A cell's text without the spaces that nobody can see."""
    return str(cell).translate(UNSEEN_SPACES).strip()


def plain(cell: Cell) -> str:
    """Text without case, accents or stray spaces."""
    text = str(cell)
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", tidy(text)).casefold()
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def folded(header: Cell) -> str:
    """What identifies a header: `Energy (MWh)` and `energy_mwh` are one."""
    return "".join(filter(str.isalnum, plain(header)))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_absent(cell: Cell, *, could_be_name: bool = False) -> bool:
    if not isinstance(cell, str) or cell[:1].isdigit():
        return False
    return plain(cell) in (_NO_VALUE if could_be_name else _NO_FIGURE)


def has_stray_byte(text: str) -> bool:
    return bool(UNDECODED.search(text))


def is_spreadsheet_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def flag_text(cell: Cell) -> str:
    return _FLAGS.get(plain(cell), tidy(cell))
