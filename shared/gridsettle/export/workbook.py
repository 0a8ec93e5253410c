"""A formatted workbook with a sheet for each kind of result."""

from collections.abc import Iterable
from functools import cache
from typing import IO

from xlsxwriter import Workbook

from gridsettle.export.cells import (
    PROVISIONAL_FILL,
    deltas_of,
    free_name,
    number_format,
    places_of,
    remarks_of,
    write_number,
    write_text,
)
from gridsettle.history.revisions import time_of
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.model.statements import Statement
from gridsettle.regimes import registry
from gridsettle.regimes.kinds import kind_of
from gridsettle.regimes.translations import ENGLISH, Translator

ROWS_A_SHEET = 1_048_575
_LEADING = {"regime": 16, "kind": 16, "subject": 24, "period": 22, "revision": 10, "status": 12}
_TRAILING = {"missing": 40, "notes": 60}
_NUMBER_WIDTH = 24


def write_workbook(
    results: Iterable[Result], statement: Statement | None, file: IO[bytes], translator: Translator
) -> int:
    count = 0
    with Workbook(file, {"constant_memory": True}) as book:
        styles = _Styles(book, translator)
        sheets: dict[tuple[str, str], _Sheet] = {}
        for result in results:
            sheet = sheets.get((result.regime, result.kind))
            if sheet is None or not sheet.has_room_for(result):
                sheet = _Sheet(book, styles, translator, result, statement)
                sheets[result.regime, result.kind] = sheet
            sheet.append(result)
            count += 1
        if statement:
            _write_cover(book, styles, translator, statement)
    return count


class _Styles:
    def __init__(self, book: Workbook, translator: Translator) -> None:
        self.header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E7ECF2"})
        self.text = book.add_format({"num_format": "@"})
        self.provisional = book.add_format({"num_format": "@", "bg_color": PROVISIONAL_FILL})
        self.number = cache(
            lambda places, unsure: book.add_format(number_format(places, unsure, translator))
        )


class _Sheet:
    """Its headers are the names that `reconcile` reads. A note on each gives its label and unit."""

    def __init__(
        self,
        book: Workbook,
        styles: _Styles,
        translator: Translator,
        first: Result,
        statement: Statement | None,
    ) -> None:
        lines = statement.lines if statement else [first]
        kind = kind_of([each for each in lines if each.kind == first.kind])
        self.rows = 0
        self._translator = translator
        self._styles = styles
        self._names = list(kind.values)
        self._columns = set(kind.values)
        self._with_deltas = with_deltas = statement is not None
        in_english = translator.language == ENGLISH
        title = kind.name if in_english else translator.label(kind.title, first.regime)
        self._sheet = sheet = book.add_worksheet(free_name(book, title))
        numbers = self._names + [f"{name}_delta" for name in self._names if with_deltas]
        widths = (
            _LEADING | {name: max(_NUMBER_WIDTH, len(name) + 4) for name in numbers} | _TRAILING
        )
        for column, (name, width) in enumerate(widths.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, name, styles.header)
            if value := kind.values.get(name):
                words = (translator.label(w, first.regime) for w in (value.label, value.unit) if w)
                sheet.write_comment(0, column, ", ".join(words))
        sheet.freeze_panes(1, 3)
        self._last_column = len(widths) - 1

    def has_room_for(self, result: Result) -> bool:
        return self.rows < ROWS_A_SHEET and self._columns.issuperset(result.values)

    def append(self, result: Result) -> None:
        self.rows = row = self.rows + 1
        sheet, styles = self._sheet, self._styles
        for column, text in enumerate((result.regime, result.kind, result.subject, result.period)):
            write_text(sheet, row, column, text, styles.text)
        sheet.write_number(row, 4, result.revision)
        unfinished = result.status == "provisional"
        write_text(sheet, row, 5, result.status, styles.provisional if unfinished else styles.text)
        numbers = [*map(result.values.get, self._names)]
        if self._with_deltas:
            numbers += map(deltas_of(result).get, self._names)
        for column, number in enumerate(numbers, start=len(_LEADING)):
            if number is not None:
                style = styles.number(places_of(number), unfinished)
                write_number(sheet, row, column, number, style, self._translator)
        remarks = remarks_of(result, self._translator)
        for column, text in enumerate(remarks, start=self._last_column - 1):
            write_text(sheet, row, column, text, styles.text)


def _write_cover(
    book: Workbook, styles: _Styles, translator: Translator, statement: Statement
) -> None:
    regime = registry.rulebook(statement.regime).regime
    title = translator.text(message("export-cover", "statement"))
    sheet = book.add_worksheet(free_name(book, title))
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 60)
    again = message("export-re-settlement", "{number}, a re-settlement", number=statement.number)
    issued = time_of(statement.id, regime.zone).isoformat(" ", "seconds")
    forced = message("export-was-forced", "yes, over provisional results")
    facts = {
        message("export-statement", "Statement"): again if statement.number > 1 else "1",
        message(
            "export-of", "Of"
        ): f"{translator.label(regime.title, regime.name)}, {statement.period}",
        message("export-under", "Under"): regime.regulation,
        message("export-issued", "Issued"): issued,
        message("export-id", "Id"): statement.id,
        message("export-closing-event", "Closing event"): statement.cause,
        message("export-source", "Source"): statement.source or "",
        message("export-forced", "Forced"): forced
        if statement.forced
        else message("export-not-forced", "no"),
    }
    for row, (name, text) in enumerate(facts.items()):
        sheet.write_string(row, 0, translator.text(name), styles.header)
        write_text(sheet, row, 1, translator.text(text), styles.text)
