"""The sheets of an ods file."""

import re
from collections.abc import Callable
from datetime import datetime
from zipfile import ZipFile

from gridsettle.files.formats.sheets import (
    MAX_COLUMNS,
    UNCALCULATED,
    Allowance,
    Sheet,
    Value,
    Values,
    check_length,
)
from gridsettle.files.formats.stored import (
    ERROR,
    clock_cell,
    error_cell,
    moment_cell,
    percentage_cell,
    quantity_cell,
    shown_unit,
)
from gridsettle.files.formats.workbook_xml import Attributes, Walker

_CELLS = ("table-cell", "covered-table-cell")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_HOLDERS = {
    **dict.fromkeys(("float", "percentage", "currency"), "office:value"),
    "date": "office:date-value",
    "time": "office:time-value",
    "boolean": "office:boolean-value",
}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
# The format has no type for an error. Most writers store a 0 and show the error, in their language.
_SHOWN_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ .]*[!?]?|[^\W\d]+: ?[57]\d\d")


def ods_sheets(archive: ZipFile, wanted: Callable[[str, bool], bool]) -> list[Sheet]:
    content = _Content(wanted)
    content.walk(archive, "content.xml")
    return content.sheets


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError("a negative count")
    return count or 1


class _Content(Walker):
    def __init__(self, wanted: Callable[[str, bool], bool]) -> None:
        self.sheets: list[Sheet] = []
        self._wanted, self._allowance = wanted, Allowance()
        self._style, self._hidden_styles = "", set[str]()
        self._row = self._times = self._column = self._paragraphs = 0
        self._values: Values = {}
        self._cell: Attributes | None = None
        self._text = ""
        self._in_paragraph = 0
        self._skipping = 0
        """How deep it is in what is not read: a comment, a drawing or a sheet not wanted."""

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._skipping:
            self._skipping += 1
        elif self._cell is not None:
            self._start_in_cell(tag, attributes)
        elif tag in _CELLS:
            self._cell, self._text, self._paragraphs = attributes, "", 0
        elif tag == "table-row":
            self._times = _count(attributes, "table:number-rows-repeated")
            self._column, self._values = 0, {}
        elif tag == "table":
            name = attributes.get("table:name", "")
            if self._wanted(name, attributes.get("table:style-name") not in self._hidden_styles):
                self.sheets.append(Sheet(name, self._allowance))
                self._row = 0
            else:
                self._skipping = 1
        elif tag in ("shapes", "dde-links", "tracked-changes"):
            self._skipping = 1
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _start_in_cell(self, tag: str, attributes: Attributes) -> None:
        if self._in_paragraph and tag != "annotation":
            self._in_paragraph += 1
            if tag in _SPACES:
                check_length(count := _count(attributes, "text:c"))
                self.text(_SPACES[tag] * count)
        elif tag in ("p", "h"):
            self._in_paragraph, self._paragraphs = 1, self._paragraphs + 1
            if self._paragraphs > 1:
                self.text("\n")
        else:
            self._skipping = 1

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._skipping:
            self._text += text
            check_length(len(self._text))

    def end(self, tag: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif self._in_paragraph:
            self._in_paragraph -= 1
        elif self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif tag == "table-row":
            self.sheets[-1].add(self._row, self._values, self._times)
            self._row += self._times

    def _end_cell(self, cell: Attributes) -> None:
        first = self._column
        self._column += _count(cell, "table:number-columns-repeated")
        if (value := self._value(cell)) == "":
            return
        if self._column > MAX_COLUMNS:
            raise ValueError("no such column")
        bottom = self._row + _count(cell, "table:number-rows-spanned") - 1
        for column in range(first, self._column):
            self._values[column] = value
            self.sheets[-1].merge(self._row, column, bottom)

    def _value(self, cell: Attributes) -> Value:
        kind, shown = cell.get("office:value-type"), self._text.strip()
        is_formula = "table:formula" in cell
        if "error" in (kind, cell.get("calcext:value-type")) or "gnm:error-value" in cell:
            return error_cell(shown)
        if (is_formula or kind in _HOLDERS) and _SHOWN_ERROR.fullmatch(shown):
            return error_cell(shown)
        if kind not in _HOLDERS:
            if is_formula and not self._paragraphs and "office:string-value" not in cell:
                return UNCALCULATED
            check_length(len(text := cell.get("office:string-value") or self._text))
            return text
        stored = cell.get(_HOLDERS[kind], "").strip()
        if not stored:
            return UNCALCULATED if is_formula else self._text
        try:
            value = _typed(kind, stored)
        except (ValueError, OverflowError):
            return ERROR
        if isinstance(value, float) and (unit := shown_unit(shown)) and _shows(shown, value):
            value = quantity_cell(value, unit)
        # A spreadsheet that works a result out also stores how it shows it.
        return UNCALCULATED if is_formula and value == 0 and not self._paragraphs else value


def _shows(shown: str, number: float) -> bool:
    """Whether these are its digits, with either decimal mark, rather than its thousands."""
    digits = (re.sub(f"[^0-9{mark}]", "", shown).split(mark)[0] for mark in ".,")
    return any(abs(float(whole or 0) - abs(number)) <= 1 for whole in digits)


def _typed(kind: str, stored: str) -> Value:
    if kind == "boolean":
        return stored.lower()[:5]
    if kind == "date":
        return moment_cell(datetime.fromisoformat(stored))
    if kind == "time":
        if not (found := _DURATION.fullmatch(stored)):
            return ERROR
        days, hours, minutes, seconds = (float(each or 0) for each in found.groups()[1:])
        return found[1] + clock_cell(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    return percentage_cell(float(stored)) if kind == "percentage" else float(stored)
