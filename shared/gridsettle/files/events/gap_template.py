"""A workbook with a row for each event that some gaps ask for, to fill in and publish as it is."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from msgspec import structs

from gridsettle.engine.gaps import gaps
from gridsettle.engine.needs import keys_in, place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.store import Store
from gridsettle.errors import GridsettleError
from gridsettle.files.events.templates import (
    AS_TEXT,
    LONGEST_SHEET_NAME,
    explain,
    write_columns,
    write_guide,
    write_how_to,
)
from gridsettle.files.events.written_cells import HOW_TO_KEEP, workbook_cell, write_cell
from gridsettle.files.tables.finder import GUIDE_SHEET
from gridsettle.files.tables.row_types import row_types_of
from gridsettle.model.events import KEPT, keepable
from gridsettle.model.gaps import Gap
from gridsettle.model.messages import Message, message
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.translations import Translator

MAX_ROWS = 50_000
_COMMENTED_ROWS = 500
_HOW_TO = (
    message(
        "template-how-to",
        "Fill in the yellow cells, which the column fill names, and send this file with "
        "`gridsettle publish FILE --wait`. A row whose yellow cells are all empty sends nothing.",
    ),
    message(
        "template-yes",
        "Where fill itself is yellow there is nothing to fill in: write yes in it to send the row.",
    ),
    message(
        "template-whole",
        "A row replaces the whole fact, so one that stands comes with its other fields and its "
        "version.",
    ),
    HOW_TO_KEEP,
)


@dataclass
class Row:
    cells: dict[str, Any]
    awaited: str
    wanted: dict[str, None] = field(default_factory=dict)

    @property
    def fill(self) -> list[str]:
        """Never a field that has a value, or a row that was left alone would be sent."""
        return [name for name in self.wanted if name not in self.cells]


Sheets: TypeAlias = dict[str, list[Row]]


def gap_template(
    rulebook: Rulebook,
    period: str | None,
    subject: str | None,
    language: str,
    read: Callable[[Callable[[Store], Sheets]], Sheets],
    behind: bool,
) -> bytes:
    """`read` runs a function on one state. The slow part, the writing, is done outside it."""
    translator = Translator(language)

    def sheets(store: Store) -> Sheets:
        found = gaps(rulebook, period, subject, store, behind=behind)
        for gap in found:  # an unsettled state's rows could undo a correction that is on its way
            if gap.type in ("unsettled", "empty"):
                raise GridsettleError(Message(gap.summary, gap.summary_code))
        return _rows_for(rulebook, found, store)

    return _workbook(rulebook.name, read(sheets), translator)


def _rows_for(rulebook: Rulebook, found: Sequence[Gap], store: Store) -> Sheets:
    """By event type. An event that several gaps ask for is one row."""
    tables = {table.event_type: table for table in rulebook.facts.values()}
    rows: dict[tuple[str, ...], Row] = {}
    for gap in found:
        if send := gap.send:
            for key in keys_in(tables[send.event_type], send, rulebook.regime.zone):
                row = Row(dict(key), Message(gap.summary, gap.summary_code))
                # With a part of the key unknown, two gaps may well ask for two events.
                told_apart = () if place_of(tables[send.event_type], key) else (gap.summary,)
                identity = send.event_type, *map("=".join, sorted(key.items())), *told_apart
                rows.setdefault(identity, row).wanted.update(dict.fromkeys(send.fields))
                _check_size(len(rows))
    places = [place_of(tables[identity[0]], row.cells) for identity, row in rows.items()]
    pages = Pages(rulebook, store)
    pages.load(place[0] for place in places if place)
    sheets: Sheets = {}
    for ((event_type, *_), row), place in zip(rows.items(), places, strict=True):
        table = tables[event_type]
        standing = _standing(rulebook, pages, *place) if place else {}
        row.cells |= standing
        for name in table.fact.private:
            row.cells.pop(name, None)
            # Whether or not it has a value, which is personal too.
            if standing.keys() - {"version"} and name in keepable(table) and name not in row.wanted:
                row.cells[name] = KEPT
        row.wanted |= {name: None for name, each in table.fields.items() if each.required}
        sheets.setdefault(event_type, []).append(row)
    return sheets


def _check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise GridsettleError(
            message(
                "template-too-long",
                "a template holds up to {most:,} rows, and these gaps need more: ask for one "
                "period or one subject",
                most=MAX_ROWS,
            )
        )


def _standing(rulebook: Rulebook, pages: Pages, page: str, row: str) -> dict[str, Any]:
    """What a new event must repeat. A retraction's version counts too, or it would be ignored."""
    stored = pages.get(page).get(row)
    cells: dict[str, Any] = {"version": stored.version} if stored and stored.version else {}
    if stored and stored.fact is not None:
        fact, source = stored.fact, stored.source
    elif not (shipped := rulebook.shipped.get(page, {}).get(row)):
        return cells
    else:
        fact, source = shipped
    for each in structs.fields(fact):
        if (value := getattr(fact, each.name)) != each.default:
            cells[each.name] = value
    return cells | ({"source": source} if source else {})


def _workbook(regime: str, sheets: Sheets, translator: Translator) -> bytes:
    """With no row it still has a sheet of events, so that it can be published like any other."""
    import xlsxwriter

    sheets = sheets or {f"{regime}.parameter": []}
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, AS_TEXT) as book:
        for number, (event_type, rows) in enumerate(sheets.items(), start=1):
            name = f"{number} {event_type.rpartition('.')[2]}"[:LONGEST_SHEET_NAME]
            _write_sheet(book, book.add_worksheet(name), event_type, rows, translator)
        guide = book.add_worksheet(GUIDE_SHEET)
        line = write_how_to(book, guide, _HOW_TO, translator)
        for event_type in sheets:
            line = write_guide(book, guide, row_types_of(regime)[event_type], line + 1)
    return content.getvalue()


def _write_sheet(
    book: Any, sheet: Any, event_type: str, rows: Sequence[Row], translator: Translator
) -> None:
    row_type = row_types_of(event_type.rpartition(".")[0])[event_type]
    columns = [each for each in explain(row_type)[1] if each.column != "retract"]
    formats = write_columns(book, sheet, row_type, columns)
    fill_at, type_at = len(columns), len(columns) + 1
    sheet.write_row(0, fill_at, ("fill", "type"), book.add_format({"bold": True, "bottom": 1}))
    sheet.set_column(fill_at, type_at, 36)
    yellow = {
        each: book.add_format({"num_format": each, "bg_color": "#FFF2CC", "border": 4})
        for each in {*formats.values(), "@"}
    }
    position = {each.column: at for at, each in enumerate(columns)}
    for line, row in enumerate(rows, start=1):
        for name, value in row.cells.items():
            write_cell(sheet, line, position[name], workbook_cell(row_type, name, value))
        for name in (fill := row.fill):
            sheet.write_blank(line, position[name], None, yellow[formats[name]])
        sheet.write_string(line, fill_at, " ".join(fill) or "no", None if fill else yellow["@"])
        sheet.write_string(line, type_at, event_type)
        if line <= _COMMENTED_ROWS and (line == 1 or rows[line - 2].awaited != row.awaited):
            awaits = message("cli-awaits", "Awaits {what}", what=row.awaited)
            sheet.write_comment(line, 0, translator.text(awaits), {"x_scale": 3, "y_scale": 1.5})
