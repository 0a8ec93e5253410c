"""The facts command."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gridsettle.cli.export import write_whole
from gridsettle.cli.file_options import parse_pairs
from gridsettle.cli.import_reports import origin_text, warn
from gridsettle.cli.language import translator, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import err, out, print_json, printable, say, table
from gridsettle.errors import GridsettleError
from gridsettle.model.fields import shown
from gridsettle.model.imports import SheetFormat, StandingFact, for_json, value_text
from gridsettle.model.messages import message
from gridsettle.publishing.facts import fact_table

_ROWS_SHOWN = 1000
_BEHIND = message(
    "cli-facts-behind",
    "some events are not settled yet, so these facts may be about to change: see "
    "`gridsettle status`.",
)


@with_language
def facts(
    event_type: Annotated[str, Parameter(name="TYPE")],
    /,
    *,
    where: list[str] | None = None,
    output: Path | None = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """List the facts that stand, each with its version and origin.

    Args:
        event_type: Such as ar-generation.reading.
        where: FIELD=TEXT: only the facts with this value. A day or a time also takes the year,
            month or day that it is in.
        output: Write them to this .csv or .xlsx file, to edit and publish again.
    """
    if as_json and output:
        raise GridsettleError(message("cli-json-or-output", "give --json or --output, not both"))
    wanted = parse_pairs("--where FIELD=TEXT", where or [])
    regime = fact_table(event_type).regime
    with server.client() as client:
        found = client.facts(event_type, where=wanted)
        if client.status(regime)[0].lag:
            warn(_BEHIND)
        if output:
            chosen, language = _format_of(output), translator().language
            write = partial(client.export_facts, event_type, file_format=chosen, where=wanted)
            write_whole(output, partial(write, language=language))
        elif as_json:
            print_json(map(for_json, found))
        else:
            _print(found)


def _format_of(file: Path) -> SheetFormat:
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise GridsettleError(
            message("facts-format", "{value} is not csv or xlsx", value=shown(file.name))
        )
    return "csv" if file.suffix.lower() == ".csv" else "xlsx"


def _print(found: Iterator[StandingFact]) -> None:
    """A field that none of them has gets no column."""
    first = list(islice(found, _ROWS_SHOWN))
    if not first:
        out.print(say(message("cli-no-facts", "No such fact stands.")))
        return
    rows = [{**each.values, "version": each.version, "source": each.source} for each in first]
    names = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    made = table(first[0].type, [*names, message("cli-fact-origin", "stands from")])
    for fact, row in zip(first, rows, strict=True):
        cells = ("" if row[name] is None else printable(value_text(row[name])) for name in names)
        shipped = message("cli-fact-shipped", "ships with the regime")
        made.add_row(*cells, origin_text(fact.origin) if fact.event else say(shipped))
    out.print(made)
    if next(found, None):
        cut = message(
            "cli-facts-first",
            "These are the first {count:,}: narrow them with --where, or get all with --json or "
            "--output.",
            count=_ROWS_SHOWN,
        )
        err.print(say(cut))
