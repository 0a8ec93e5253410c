"""`publish --check`: how files are read, and keeping those choices for the next ones."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gridsettle.cli.file_options import print_remark
from gridsettle.cli.output import (
    err,
    out,
    print_json,
    print_refusals,
    printable,
    say,
    table,
    with_progress,
)
from gridsettle.errors import GridsettleError
from gridsettle.files import ReadOptions, TableReading, mapping_for, read_events
from gridsettle.files.tables.decisions import ColumnReading, TypeReading
from gridsettle.model.events import Event
from gridsettle.model.messages import Coded, code_of, message, plural
from gridsettle.model.results import Refusal

_WORDS = {
    "point": message("cli-point", "point"),
    "comma": message("cli-comma", "comma"),
    "dmy": message("cli-dmy", "day, month, year"),
    "mdy": message("cli-mdy", "month, day, year"),
    "ymd": message("cli-ymd", "year, month, day"),
    "sum": message("cli-summed", "summed"),
    "mean": message("cli-averaged", "averaged"),
    "titles": message("cli-skipped-titles", "above the header"),
    "headings": message("cli-skipped-headings", "under the header"),
    "totals": message("cli-skipped-totals", "totals"),
    "note": message("cli-skipped-notes", "notes"),
    "where": message("cli-skipped-where", "by --where"),
    "fill": message("cli-skipped-fill", "not filled in"),
}
_NOT_NEEDED = message("cli-no-cell-depends", "no cell depends on it")


def check_files(
    files: Sequence[Path], options: ReadOptions, *, merge: bool, as_json: bool, save_to: Path | None
) -> int:
    """Refusals are named as they come, so that memory stays flat unless they are wanted as JSON."""
    if save_to:
        _check_replaceable(save_to)
    tables: list[TableReading] = []
    notes: list[str] = []
    refusals: list[Refusal] = []
    taken, refused = Counter[str](), 0
    notify = notes.append if as_json else print_remark
    found = read_events(
        *files, options=options, notify=notify, partial=merge, on_table=tables.append
    )
    for each in with_progress(found, message("cli-checking", "Checking")):
        if isinstance(each, Event):
            taken[each.table.event_type] += 1
        elif as_json:
            refusals.append(each)
        else:
            refused += 1
            print_refusals([each])
    if as_json:
        report = {
            "taken": taken.total(),
            "refused": refusals,
            "types": taken,
            "notes": list(map(str, notes)),
            "note_codes": [code_of(each) or Coded() for each in notes],
            "tables": tables,
        }
        print_json([report])
    else:
        for reading in tables:
            _print_reading(reading)
        _print_verdict(taken, refused)
    if save_to:
        _save_mapping(save_to, tables, options)
    return 1 if refused or refusals else 0


def _check_replaceable(path: Path) -> None:
    """A slip on the command line must not write over a file of readings."""
    try:
        if path.exists():
            ReadOptions.load(path)
    except GridsettleError:
        raise GridsettleError(
            message(
                "cli-not-a-mapping",
                "{file} exists and is not a mapping, so --save-mapping does not replace it",
                file=str(path),
            )
        ) from None


def _save_mapping(path: Path, tables: Sequence[TableReading], options: ReadOptions) -> None:
    if not any(each.taken for each in tables):
        raise GridsettleError(
            message("cli-no-mapping", "no table gave an event, so no mapping was saved")
        )
    mapping = mapping_for(tables, options)
    mapping.save(path)
    saved = message("cli-mapping-saved", "Saved {file}: give it to --mapping.", file=str(path))
    err.print(say(saved))
    for name in mapping.set_for:
        print_remark(
            message(
                "cli-date-not-reused",
                "the saved {field} holds only for these files: the next needs --set {field}=VALUE",
                field=name,
            )
        )


def _print_reading(reading: TableReading) -> None:
    line = f":{reading.header_line}" if reading.header_line else ""
    if reading.refusal or not reading.types:
        _print_unread(f"{reading.file}{line}", reading)
        return
    for each in reading.types:
        out.print(printable(f"{reading.file}{line}: {each.type}"), style="bold")
        _print_columns(each)
        _print_facts(_timing(each))
    skipped = [f"{count:,} ({_word(why)})" for why, count in reading.skipped.items()]
    _print_facts(
        [
            (message("cli-decimal-mark", "Decimal mark"), _word(reading.decimal)),
            (message("cli-date-order", "Date order"), _word(reading.date_order)),
            (message("cli-rows-skipped", "Rows skipped"), ", ".join(skipped) or "0"),
            (message("cli-events-read", "Events"), f"{reading.taken:,}"),
        ]
    )
    for sample in reading.first_events:
        hidden = {"type"} if len(reading.types) == 1 else set()
        fields = (f"{name}={value}" for name, value in sample.event.items() if name not in hidden)
        place = say(message("line", "line {line}", line=sample.line))
        out.print(printable(f"    {place}: {' '.join(fields)}"))
    out.print()


def _print_unread(place: str, reading: TableReading) -> None:
    """The reason is on standard error, with the other refusals."""
    if not reading.headers:
        return
    out.print(f"{printable(place)}: {say(message('cli-not-read', 'not read'))}", style="bold")
    for row in (reading.headers, *reading.first_rows):
        out.print(printable("    " + " | ".join(row)), no_wrap=True, overflow="ellipsis")
    if reading.types:
        names = ", ".join(each.type for each in reading.types)
        _print_facts([(message("cli-likeliest-type", "Likeliest type"), names)])
    if len(reading.types) == 1:
        _print_columns(reading.types[0])
    out.print()


def _word(name: str | None) -> str:
    return say(_WORDS.get(name, name) if name else _NOT_NEEDED)


def _print_facts(facts: Iterable[tuple[str, str]]) -> None:
    for name, value in facts:
        out.print(f"  {say(name)}: {say(value)}")


def _print_columns(reading: TypeReading) -> None:
    made = table(
        None,
        [
            message("cli-file-column", "Column"),
            message("cli-read-as", "Read as"),
            message("cli-unit-of-measure", "Unit of measure"),
            message("cli-conversion", "Conversion"),
        ],
    )
    ignored = message("cli-column-ignored", "(ignored)")
    for each in reading.columns:
        made.add_row(*map(say, (each.column, each.field or ignored, _unit(each), _change(each))))
    for name, value in reading.constants.items():
        made.add_row(say(message("cli-every-row", "(every row)")), printable(f"{name}={value}"))
    out.print(made)


def _unit(column: ColumnReading) -> str:
    if column.assumed:
        return message("cli-unit-assumed", "{unit} (assumed)", unit=column.unit)
    if column.field_unit and not column.unit and not column.scaled:
        return message("cli-unit-by-row", "as each row says")
    return column.unit or ", ".join(column.overruled)


def _change(column: ColumnReading) -> str:
    steps = [f"x {column.factor}"] if column.factor else []
    if column.field_unit and column.unit != column.field_unit:
        steps.append(f"-> {column.field_unit}")
    combined = [_word(column.combined)] if column.combined else []
    return ", ".join(filter(None, [" ".join(steps), *combined]))


def _timing(reading: TypeReading) -> Iterator[tuple[str, str]]:
    if reading.interval:
        length = message(
            "cli-interval-length",
            "{minutes} minutes, for periods of {period}",
            minutes=reading.interval,
            period=reading.period,
        )
        yield message("cli-interval", "Interval"), length
    yield message("cli-time-zone", "Time zone"), reading.zone


def _print_verdict(taken: Counter[str], refused: int) -> None:
    for event_type, count in taken.items():
        out.print(f"{event_type}: {count:,}")
    verdict = plural(
        "cli-would-publish",
        "Would publish {count:,} event",
        "Would publish {count:,} events",
        count=taken.total(),
    )
    if refused:
        verdict = plural(
            "cli-would-refuse",
            "{verdict}; would refuse {count:,}",
            "{verdict}; would refuse {count:,}",
            count=refused,
            verdict=verdict,
        )
    out.print(say(message("cli-nothing-sent", "{verdict}. Nothing was sent.", verdict=verdict)))
