"""What calamine does not tell about a sheet's cells, read from the workbook's own XML.

It gives an error such as #N/A as an empty cell and 95% as 0.95, and either would be misread. It
also holds a sheet's whole rectangle in memory, so a far-off cell must be found before it loads.
"""

import posixpath
import re
from collections.abc import Callable
from typing import TypeAlias
from xml.parsers import expat
from zipfile import ZipFile

from gridsettle.files.formats.sources import FileError
from gridsettle.model.fields import shown
from gridsettle.model.messages import message

MAX_CELLS = 30_000_000
PERCENT = "%"

Marks: TypeAlias = dict[int, dict[int, str]]
"""By row and column from 0: `PERCENT`, or the error to show in place of an empty cell."""
Attributes: TypeAlias = dict[str, str]

_ERROR, _UNCALCULATED = "#ERROR!", "#UNCALCULATED!"
_BUILT_IN_PERCENT_FORMATS = ("9", "10")


def _walk(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def no_entities(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = no_entities
    with archive.open(part) as stream:
        parser.ParseFile(stream)


def _elements(archive: ZipFile, part: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if part in archive.namelist():
        _walk(archive, part, lambda tag, attributes: found.append((tag, attributes)))
    return found


def _check_extent(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise FileError(
            message(
                "sheet-too-large",
                "the sheet {sheet} spans {rows:,} rows by {columns:,} columns, over the "
                "limit of {most:,} cells: delete stray cells, or save it as CSV",
                sheet=shown(sheet),
                rows=rows,
                columns=columns,
                most=MAX_CELLS,
            )
        )


def xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    """By sheet."""
    targets = {
        each["Id"]: posixpath.join("/xl", each["Target"])[1:]
        for tag, each in _elements(archive, "xl/_rels/workbook.xml.rels")
        if tag == "Relationship"
    }
    percent_styles, marks = _percent_styles(archive), {}
    for tag, each in _elements(archive, "xl/workbook.xml"):
        link = next((value for name, value in each.items() if name.endswith(":id")), "")
        if tag == "sheet" and link in targets:
            sheet = _XlsxSheet(each["name"], percent_styles)
            _walk(archive, targets[link], sheet.start, sheet.text)
            marks[each["name"]] = sheet.marks
    return marks


def _percent_styles(archive: ZipFile) -> set[str]:
    formats, styles, in_cell_styles = set(_BUILT_IN_PERCENT_FORMATS), [], False
    for tag, each in _elements(archive, "xl/styles.xml"):
        if tag == "numFmt" and "%" in re.sub(r'"[^"]*"|[\\_*].', "", each["formatCode"]):
            formats.add(each["numFmtId"])
        elif tag in ("cellXfs", "cellStyleXfs"):
            in_cell_styles = tag == "cellXfs"
        elif tag == "xf" and in_cell_styles:
            styles.append(each.get("numFmtId") in formats)
    return {str(index) for index, is_percent in enumerate(styles) if is_percent}


class _XlsxSheet:
    def __init__(self, name: str, percent_styles: set[str]) -> None:
        self.marks: Marks = {}
        self._name = name
        self._percent_styles = percent_styles
        self._row = self._column = self._last_row = self._last_column = -1
        self._cell: Attributes = {}
        self._tag = ""
        self._awaits_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._tag = tag
        if tag == "c":
            self._cell, self._awaits_value = attributes, False
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, -1
                for letter in letters.upper():
                    self._column = (self._column + 1) * 26 + ord(letter) - ord("A")
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is"):
            if self._row > self._last_row or self._column > self._last_column:
                self._last_row = max(self._row, self._last_row)
                self._last_column = max(self._column, self._last_column)
                _check_extent(self._name, self._last_row + 1, self._last_column + 1)
        elif tag == "f" and self._cell.get("t") != "str":  # which may rightly give no text
            self._awaits_value = True
            self._mark(_UNCALCULATED)

    def text(self, text: str) -> None:
        if self._tag != "v" or text.isspace():
            return
        if self._cell.get("t") == "e":
            self._mark(_ERROR)
        elif self._cell.get("s") in self._percent_styles:
            self._mark(PERCENT)
        elif self._awaits_value:
            self._awaits_value = False
            del self.marks[self._row][self._column]
            if not self.marks[self._row]:
                del self.marks[self._row]

    def _mark(self, mark: str) -> None:
        self.marks.setdefault(self._row, {})[self._column] = mark


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """By sheet."""
    marks: dict[str, Marks] = {}
    name, rows, column, last_column = "", range(0), 0, 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal name, rows, column, last_column
        if tag == "table":
            name, rows, last_column = attributes.get("table:name", ""), range(0), 0
        elif tag == "table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            rows, column = range(rows.stop, rows.stop + repeats), 0
        elif tag in ("table-cell", "covered-table-cell"):
            columns = range(
                column, column + int(attributes.get("table:number-columns-repeated", 1))
            )
            column = columns.stop
            if kind := attributes.get("calcext:value-type") or attributes.get("office:value-type"):
                last_column = max(column, last_column)
                _check_extent(name, rows.stop, last_column)
                if mark := {"percentage": PERCENT, "error": _ERROR}.get(kind):
                    for row in rows:
                        sheet = marks.setdefault(name, {})
                        sheet.setdefault(row, {}).update(dict.fromkeys(columns, mark))

    _walk(archive, "content.xml", start)
    return marks
