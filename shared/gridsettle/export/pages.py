"""A sheet that is written from the top down, and prints on A4 with its blocks unbroken."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from textwrap import wrap
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from gridsettle.export.cells import number_format, places_of, write_number, write_text
from gridsettle.regimes.translations import Translator

_A4 = 9
_PAGE_POINTS = 700
_PAGE_CHARACTERS = 92
_FONT_POINTS = 10
_MOST_ROW_POINTS = 409
_LOOKS: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "font_size": 12, "valign": "bottom"},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E7ECF2"},
    "group": {"bold": True, "bg_color": "#F3F5F8"},
    "total": {"bold": True, "top": 1, "top_color": "#B8C0CA"},
    "note": {"italic": True, "font_color": "#444444"},
}


class Figure(NamedTuple):
    """A number, or the word that stands where one would."""

    value: Decimal | str
    provisional: bool = False
    signed: bool = False


class Page:
    def __init__(
        self, book: Workbook, name: str, widths: Sequence[int], footer: str, translator: Translator
    ) -> None:
        self.sheet = sheet = book.add_worksheet(name)
        self._book, self._widths, self._translator = book, widths, translator
        self._style = cache(self._new_style)
        self._heights: list[float] = []
        self._breaks: list[int] = []
        self._room = _PAGE_POINTS * max(1, sum(widths) / _PAGE_CHARACTERS)  # it is scaled to fit
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.6, 0.6, 0.6, 0.8)
        sheet.set_footer(f"&L&8 {footer[:100].replace('&', '&&')}&R&8&P / &N")

    def row(self, *cells: str | Figure, look: str = "plain") -> None:
        """If the last cell is text, it takes all the columns that are left."""
        row, last, lines = len(self._heights), len(self._widths) - 1, 1
        size = int(str(_LOOKS[look].get("font_size", _FONT_POINTS)))
        for column, cell in enumerate(cells):
            end = last if column == len(cells) - 1 else column
            if isinstance(cell, Figure) and isinstance(cell.value, Decimal):
                text = format(cell.value, "f")
                style = self._style(look, True, places_of(text), cell.provisional, cell.signed)
                write_number(self.sheet, row, column, text, style, self._translator)
                continue
            text = str(cell.value) if isinstance(cell, Figure) else cell
            style = self._style(look, isinstance(cell, Figure))
            if end > column:
                self.sheet.merge_range(row, column, row, end, "", style)
            self.sheet.write_blank(row, column, None, style)
            write_text(self.sheet, row, column, text, style)
            # A spreadsheet does not fit a row's height to merged cells.
            room = sum(self._widths[column : end + 1]) * (_FONT_POINTS + 2) // size
            lines = max(lines, len(wrap(text, room)))
        above = size if look == "heading" else 0
        self._heights.append(min(_MOST_ROW_POINTS, lines * size * 1.3 + 3 + above))
        self.sheet.set_row(row, self._heights[-1])

    @contextmanager
    def block(self) -> Iterator[None]:
        """Rows that go on the next page together if this one has no room for them."""
        first = len(self._heights)
        yield
        top = self._breaks[-1] if self._breaks else 0
        if first > top and sum(self._heights[top:]) > self._room:
            self._breaks.append(first)
            self.sheet.set_h_pagebreaks(self._breaks)

    def _new_style(
        self,
        look: str,
        right: bool,
        places: int | None = None,
        provisional: bool = False,
        signed: bool = False,
    ) -> Any:
        style = {
            "font_size": _FONT_POINTS,
            "valign": "vcenter",
            "align": "right" if right else "left",
        }
        if places is None:
            return self._book.add_format(style | {"text_wrap": True} | _LOOKS[look])
        number = number_format(places, provisional, self._translator, signed=signed)
        return self._book.add_format(style | {"shrink": True} | _LOOKS[look] | number)
