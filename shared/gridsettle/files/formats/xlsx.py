"""The sheets of an xlsx file."""

import posixpath
import re
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime, time
from zipfile import ZipFile

from gridsettle.files.formats.cells import Memo
from gridsettle.files.formats.serials import Meaning, meaning
from gridsettle.files.formats.sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    UNCALCULATED,
    Allowance,
    OutOfOrderError,
    Sheet,
    Value,
    Values,
    check_length,
)
from gridsettle.files.formats.shuffled import Shuffled
from gridsettle.files.formats.stored import error_cell, moment_cell
from gridsettle.files.formats.workbook_xml import Attributes, Walker, chunks, each_element

_YES = ("1", "true")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_SHARED = re.compile(rb't="s"[^<>]{0,99}><v>([0-9]{1,9})<')
_RECALCULATE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")
_SHORTEST_CELL = len("<c><v>1</v></c>")
_SAMPLED = 32
_STRING_OVERHEAD = 40
"""What holding a shared string counts for besides its length, so that many short ones add up."""


@dataclass
class _Book:
    sheets: list[tuple[str, bool, str]] = field(default_factory=list)
    """Each one's name, whether it is visible, and its part."""
    strings: list[str] = field(default_factory=list)
    styles: dict[str, Meaning] = field(default_factory=dict)
    from_1904: bool = False
    stale: bool = False
    """Whether it asks to be recalculated on opening. Its writer then stored placeholders."""


def xlsx_sheets(archive: ZipFile, wanted: Callable[[str, bool], bool]) -> list[Sheet]:
    book, allowance, foreseen = _book(archive), Allowance(), Allowance()
    chosen = [(name, part) for name, visible, part in book.sheets if wanted(name, visible)]
    if len({part for _, part in chosen}) < len(chosen):
        raise ValueError("two sheets are one part")
    _check_density(archive, [part for _, part in chosen])
    stale = [_look_over(archive, part, book.strings, foreseen) for _, part in chosen]
    sheets = []
    for (name, part), asks in zip(chosen, stale, strict=True):
        sheet, before, is_stale = Sheet(name, allowance), copy(allowance), asks or book.stale
        try:
            _Cells(book, sheet, allowance, stale=is_stale).walk(archive, part)
        except OutOfOrderError:
            sheet = Sheet(name, allowance := before)
            with Shuffled(sheet) as rows:
                _Cells(book, rows, allowance, stale=is_stale).walk(archive, part)
        sheets.append(sheet)
    return sheets


def _check_density(archive: ZipFile, parts: list[str]) -> None:
    """Sheets with room for too many cells take seconds to count, so their starts are judged."""
    sizes = [archive.getinfo(part).file_size for part in parts]
    if sum(sizes) > MAX_CELLS * _SHORTEST_CELL:
        allowance = Allowance()
        for part, size in zip(parts, sizes, strict=True):
            with archive.open(part) as stream:
                allowance.spend(stream.read(size // _SAMPLED).count(b"</v>") * _SAMPLED)


def _look_over(archive: ZipFile, part: str, strings: list[str], allowance: Allowance) -> bool:
    """Whether the sheet asks to be recalculated, which it says after its cells.

    On the way it counts what it can without parsing, to refuse a workbook over a limit at once.
    """
    asks, tail = False, b""
    lengths: Memo[bytes, int] = Memo(lambda index: len(strings[int(index)]))
    for chunk in chunks(archive, part):
        characters = sum(map(lengths.__getitem__, _SHARED.findall(chunk)))
        allowance.spend(chunk.count(b"<v>"), characters)
        asks, tail = asks or bool(_RECALCULATE.search(tail + chunk)), chunk[-64:]
    return asks


def _book(archive: ZipFile) -> _Book:
    book, parts = _Book(), {name.lower(): name for name in archive.namelist()}
    links: dict[str, str] = {}
    others = {"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}

    def link(tag: str, each: Attributes) -> None:
        if tag == "Relationship":
            target = posixpath.normpath(posixpath.join("/xl", each["Target"]))[1:].lower()
            if (kind := each.get("Type", "").rpartition("/")[2]) in others:
                others[kind] = target
            elif kind not in ("chartsheet", "dialogsheet", "xlMacrosheet") and target in parts:
                links[each["Id"]] = parts[target]
            elif kind == "worksheet":
                raise ValueError("a sheet is missing")

    def setting(tag: str, each: Attributes) -> None:
        if tag == "sheet":
            key = next((value for name, value in each.items() if name.endswith(":id")), "")
            if key in links:
                visible = each.get("state", "visible") == "visible"
                book.sheets.append((each["name"], visible, links[key]))
        elif tag == "workbookPr":
            book.from_1904 |= each.get("date1904") in _YES
        elif tag == "calcPr":
            book.stale = each.get("fullCalcOnLoad") in _YES
            book.stale |= each.get("calcCompleted", "1") not in _YES

    each_element(archive, "xl/_rels/workbook.xml.rels", link)
    each_element(archive, "xl/workbook.xml", setting)
    if part := parts.get(others["styles"]):
        _Styles(book).walk(archive, part)
    if part := parts.get(others["sharedStrings"]):
        _Strings(book.strings).walk(archive, part)
    return book


class _Styles(Walker):
    def __init__(self, book: _Book) -> None:
        self._styles = book.styles
        self._codes: dict[int, str] = {}
        self._meanings: Memo[int, Meaning] = Memo(
            lambda number: meaning(number, self._codes.get(number), from_1904=book.from_1904)
        )
        self._within, self._count = "", 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            self._within = tag
        elif tag == "numFmt" and self._within == "numFmts":
            self._codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif tag == "xf" and self._within == "cellXfs":
            if (read := self._meanings[int(attributes.get("numFmtId", 0))]) is not float:
                self._styles[str(self._count)] = read
            self._count += 1


class _Texts(Walker):
    """Gathers the text of a string's runs, less their phonetic readings."""

    _text = ""
    _listening = _phonetic = False

    def text(self, text: str) -> None:
        if self._listening:
            self._text += text
            check_length(len(self._text))

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t":
            self._listening = not self._phonetic
        elif tag == "rPh":
            self._phonetic = True

    def end(self, tag: str) -> None:
        self._listening = False
        if tag == "rPh":
            self._phonetic = False


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Strings(_Texts):
    def __init__(self, strings: list[str]) -> None:
        self._strings, self._allowance = strings, Allowance()

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "si":
            self._allowance.spend(1, len(self._text) + _STRING_OVERHEAD)
            self._strings.append(_unescaped(self._text))
            self._text = ""


def _column(letters: str) -> int:
    number = 0
    for letter in letters[:4].upper():
        number = number * 26 + "ABCDEFGHIJKLMNOPQRSTUVWXYZ".index(letter) + 1
    if not 0 < number <= MAX_COLUMNS:
        raise ValueError("no such column")
    return number - 1


_COLUMNS = Memo(_column)


def _place(reference: str) -> tuple[int, int]:
    """The row and column of B7, from 0."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _COLUMNS[letters]


def _corners(reference: str) -> tuple[int, int, int, int]:
    first, _, last = reference.replace("$", "").partition(":")
    return *_place(first), *_place(last or first)


class _Cells(_Texts):
    def __init__(
        self, book: _Book, sheet: Sheet | Shuffled, allowance: Allowance, *, stale: bool
    ) -> None:
        self._book, self._sheet, self._allowance, self._stale = book, sheet, allowance, stale
        self._row = self._column = -1
        self._values: Values = {}
        self._cell: Attributes = {}
        self._formula: Attributes | None = None
        self._has_result = False
        self._spills: dict[int, int] = {}
        """By column: the last row that an uncalculated array formula fills."""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._formula, self._has_result, self._text = attributes, None, False, ""
            if reference := attributes.get("r"):
                row, self._column = _place(reference)
                if row != self._row:
                    self._move_to(row)
            elif self._column + 1 < MAX_COLUMNS:
                self._column += 1
            else:
                raise ValueError("no such column")
        elif tag == "v":
            self._listening = self._has_result = True
        elif tag == "row":
            self._move_to(int(attributes.get("r", self._row + 2)) - 1)
            self._column = -1
        elif tag == "f":
            self._formula = attributes
        elif tag == "is":
            self._has_result, self._text = True, ""
        elif tag == "mergeCell":
            self._sheet.merge(*_corners(attributes["ref"])[:3])
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        self._listening = False
        if tag == "c":
            if (value := self._value()) != "":
                self._values[self._column] = value
        elif tag == "sheetData":
            self._move_to(self._row + 1)
        elif tag == "rPh":
            self._phonetic = False

    def _move_to(self, row: int) -> None:
        if self._spills and self._values:
            self._spills = {at: last for at, last in self._spills.items() if self._row <= last}
            self._values |= dict.fromkeys(self._spills, UNCALCULATED)
        self._sheet.add(self._row, self._values)
        self._row, self._values = row, {}

    def _value(self) -> Value:
        kind, text = self._cell.get("t", "n"), self._text
        is_text = kind in ("str", "inlineStr")  # which a formula may rightly leave empty
        if self._formula is not None and (
            self._stale or not (self._has_result if is_text else text.strip())
        ):
            if self._formula.get("t") in ("array", "dataTable") and "ref" in self._formula:
                if isinstance(self._sheet, Shuffled):
                    raise ValueError("the rows that it fills may have gone by")
                _, left, bottom, right = _corners(self._formula["ref"])
                self._allowance.spend(abs(right - left))
                self._spills |= dict.fromkeys(range(left, right + 1), bottom)
            return UNCALCULATED
        if is_text:
            return _unescaped(text)
        if kind == "e":
            return error_cell(text)
        if not (text := text.strip()):
            return ""
        if kind == "s":
            if not text.isdigit():
                raise ValueError("no such string")
            return self._book.strings[int(text)]
        if kind == "b":
            return "false" if text in ("0", "false") else "true"
        try:
            if kind == "d":
                return _iso_moment(text)
            return self._book.styles.get(self._cell.get("s", "0"), float)(float(text))
        except (ValueError, OverflowError):
            return text


def _iso_moment(text: str) -> Value:
    if text[2:3] == ":":
        return time.fromisoformat(text).isoformat("seconds")
    return moment_cell(datetime.fromisoformat(text))
