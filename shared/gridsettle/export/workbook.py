"""A formatted workbook with a sheet for each kind of result."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import IO, Any

from xlsxwriter import Workbook

from gridsettle.export.cells import deltas_of
from gridsettle.history.revisions import time_of
from gridsettle.model.results import Kind, Result
from gridsettle.model.statements import Statement
from gridsettle.regimes import registry

ROWS_A_SHEET = 1_048_575
_NAME_LENGTH = 31
_DIGITS_A_CELL_HOLDS = 15
_LEADING = {"regime": 16, "kind": 16, "subject": 24, "period": 22, "revision": 10, "status": 12}
_TRAILING = {"missing": 40, "notes": 60}
_NUMBER_WIDTH = 20


def write_workbook(results: Iterable[Result], statement: Statement | None, file: IO[bytes]) -> int:
    count = 0
    with Workbook(file, {"constant_memory": True}) as book:
        styles = _Styles(book)
        sheets: dict[tuple[str, str], _Sheet] = {}
        for result in results:
            sheet = sheets.get((result.regime, result.kind))
            if sheet is None or sheet.rows == ROWS_A_SHEET:
                kind = registry.rulebook(result.regime).kinds[result.kind]
                sheet = _Sheet(book, styles, kind, with_deltas=statement is not None)
                sheets[result.regime, result.kind] = sheet
            sheet.append(result)
            count += 1
        if statement:
            _write_cover(book, styles, statement)
    return count


class _Styles:
    def __init__(self, book: Workbook) -> None:
        self.header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E7ECF2"})
        self.text = book.add_format({"num_format": "@"})
        self.provisional = book.add_format({"num_format": "@", "bg_color": "#FFF2CC"})
        self.number = cache(
            lambda places: book.add_format({"num_format": f"#,##0.{'0' * places}".rstrip(".")})
        )


class _Sheet:
    """Its headers are the names that `reconcile` reads. A note on each gives its label and unit."""

    def __init__(self, book: Workbook, styles: _Styles, kind: Kind, *, with_deltas: bool) -> None:
        self.rows = 0
        self._styles = styles
        self._names = list(kind.values)
        self._with_deltas = with_deltas
        self._sheet = sheet = book.add_worksheet(_free_name(book, kind.name))
        numbers = self._names + [f"{name}_delta" for name in self._names if with_deltas]
        widths = (
            _LEADING | {name: max(_NUMBER_WIDTH, len(name) + 4) for name in numbers} | _TRAILING
        )
        for column, (name, width) in enumerate(widths.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, name, styles.header)
            if value := kind.values.get(name):
                sheet.write_comment(0, column, ", ".join(filter(None, (value.label, value.unit))))
        sheet.freeze_panes(1, 3)
        self._last_column = len(widths) - 1

    def append(self, result: Result) -> None:
        self.rows = row = self.rows + 1
        sheet, styles = self._sheet, self._styles
        for column, text in enumerate((result.regime, result.kind, result.subject, result.period)):
            _write_text(sheet, row, column, text, styles.text)
        sheet.write_number(row, 4, result.revision)
        unfinished = result.status == "provisional"
        _write_text(sheet, row, 5, result.status, styles.provisional if unfinished else styles.text)
        numbers = [*map(result.values.get, self._names)]
        if self._with_deltas:
            numbers += map(deltas_of(result).get, self._names)
        for column, number in enumerate(numbers, start=len(_LEADING)):
            if number is not None:
                self._write_number(column, number)
        remarks = "; ".join(result.missing), " ".join(result.notes)
        for column, text in enumerate(remarks, start=self._last_column - 1):
            _write_text(sheet, row, column, text, styles.text)

    def _write_number(self, column: int, text: str) -> None:
        places = min(len(text.partition(".")[2]), _DIGITS_A_CELL_HOLDS)
        self._sheet.write_number(self.rows, column, Decimal(text), self._styles.number(places))
        if len(text.replace(".", "").strip("-0")) > _DIGITS_A_CELL_HOLDS:
            self._sheet.write_comment(self.rows, column, f"Exactly {text}")


def _write_cover(book: Workbook, styles: _Styles, statement: Statement) -> None:
    regime = registry.rulebook(statement.regime).regime
    sheet = book.add_worksheet(_free_name(book, "statement"))
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 60)
    facts = {
        "Statement": f"{statement.number}{', a re-settlement' if statement.number > 1 else ''}",
        "Of": f"{regime.title}, {statement.period}",
        "Under": regime.regulation,
        "Issued": time_of(statement.id, regime.zone).isoformat(" ", "seconds"),
        "Id": statement.id,
        "Closing event": statement.cause,
        "Source": statement.source or "",
        "Forced": "yes, over provisional results" if statement.forced else "no",
    }
    for row, (name, text) in enumerate(facts.items()):
        sheet.write_string(row, 0, name, styles.header)
        _write_text(sheet, row, 1, text, styles.text)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def _free_name(book: Workbook, wanted: str) -> str:
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    stem = re.sub(r"[^\w -]", "_", wanted)
    name, number = stem[:_NAME_LENGTH], 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[: _NAME_LENGTH - 4]} {number}"
    return name
