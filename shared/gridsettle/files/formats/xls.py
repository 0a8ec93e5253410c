"""The sheets of an xls file."""

import io
import struct
from collections.abc import Callable, Iterator
from typing import Any

import xlrd

from gridsettle.files.formats.cells import Memo
from gridsettle.files.formats.serials import Meaning, meaning
from gridsettle.files.formats.sheets import UNCALCULATED, Allowance, Sheet, Value, Values
from gridsettle.files.formats.stored import error_cell

_FORMULA, _END, _STALE, _NUMBERS, _BLANKS, _BEGIN = 0x06, 0x0A, 0x5E, 0xBD, 0xBE, 0x809
_ONE_CELL = {_FORMULA, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E}
_NO_TEXT = b"\x03\0\0\0\0\0\xff\xff"


def xls_sheets(content: bytes, wanted: Callable[[str, bool], bool]) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    listed = enumerate(zip(book.sheet_names(), book._sheet_visibility, strict=True))
    chosen = [(index, name) for index, (name, hidden) in listed if wanted(name, not hidden)]
    allowance, foreseen, sheets = Allowance(), Allowance(), []
    uncalculated = [_look_over(book, index, foreseen) for index, _ in chosen]

    def meaning_of(style: int) -> Meaning:
        number = book.xf_list[style].format_key
        known = book.format_map.get(number)
        return meaning(number, known and known.format_str, from_1904=bool(book.datemode))

    meanings = Memo(meaning_of)
    for (index, name), formulas in zip(chosen, uncalculated, strict=True):
        sheets.append(sheet := Sheet(name, allowance))
        stored = book.sheet_by_index(index)
        for row in range(stored.nrows):
            values: Values = {}
            pairs = zip(stored.row_types(row), stored.row_values(row), strict=True)
            for column, (kind, value) in enumerate(pairs):
                if (row, column) in formulas:
                    values[column] = UNCALCULATED
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    values[column] = meanings[stored.cell_xf_index(row, column)](float(value))
                elif value != "":
                    values[column] = _other(kind, value)
            sheet.add(row, values)
        for top, past_bottom, column, _ in stored.merged_cells:
            sheet.merge(top, column, past_bottom - 1)
        book.unload_sheet(index)
    return sheets


def _other(kind: int, value: Any) -> Value:
    if kind == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(value, ""))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "true" if value else "false"
    return str(value)


def _look_over(book: Any, index: int, allowance: Allowance) -> set[tuple[int, int]]:
    """The row and column of each formula with no result to trust. It counts cells on the way.

    A program that writes formulas gives every one an empty text for its result.
    """
    formulas, stale, calculated = set(), False, False
    for code, data in _records(book.mem, book._sh_abs_posn[index]):
        allowance.spend(len(data) // 6 if code in (_NUMBERS, _BLANKS) else code in _ONE_CELL)
        if code == _FORMULA:
            formulas.add(struct.unpack_from("<HH", data))
            calculated = calculated or data[6:14] != _NO_TEXT
        stale = stale or code == _STALE
    return formulas if stale or not calculated else set()


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the sheet that starts here, with any chart inside it."""
    depth = 0
    while True:
        code, size = struct.unpack_from("<HH", stream, at)
        yield code, stream[at + 4 : at + 4 + size]
        at, depth = at + 4 + size, depth + (code == _BEGIN) - (code == _END)
        if depth <= 0:
            return
