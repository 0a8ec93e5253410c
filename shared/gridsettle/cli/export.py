"""The export command."""

import os
import sys
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import IO, Annotated

from cyclopts import Parameter

from gridsettle.cli.language import translator, with_language
from gridsettle.cli.options import DEFAULT_SERVER, NO_FILTERS, Filters, Json, Server
from gridsettle.cli.output import err, print_json, say, with_progress
from gridsettle.cli.read import AsOf
from gridsettle.cli.tables import print_results_json, warn
from gridsettle.client import Client
from gridsettle.errors import GridsettleError
from gridsettle.export.exports import Format, export_results, export_statement
from gridsettle.history.statements import numbered
from gridsettle.model.messages import message, plural
from gridsettle.model.statements import Statement

_FORMATS: dict[str, Format] = {".csv": "csv", ".xlsx": "xlsx", ".parquet": "parquet"}


@with_language
def export(
    file: Path | None = None,
    /,
    *,
    filters: Filters = NO_FILTERS,
    statement: int | None = None,
    copy: bool = False,
    as_of: AsOf = None,
    file_format: Annotated[Format | None, Parameter(name="--format")] = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Write results or a statement as CSV, a workbook or Parquet.

    Args:
        file: The file to write or replace. Default: standard output.
        statement: Write this statement of --regime and --period, not the current results.
        copy: Write a statement whole, as a workbook to send: the latest, or --statement. With
            --subject it holds nothing of the others.
        file_format: Default: by the file's ending, and csv for standard output.
    """
    if as_json and (file or file_format):
        raise GridsettleError(
            message(
                "cli-json-and-file",
                "--json prints to standard output: give no file and no --format",
            )
        )
    chosen = file_format or (_format_of(file) if file else "xlsx" if copy else "csv")
    if file is None and chosen == "xlsx" and sys.stdout.isatty():
        raise GridsettleError(
            message(
                "cli-workbook-in-terminal", "a workbook cannot be shown in a terminal: name a file"
            )
        )
    if file is None and chosen == "parquet" and sys.stdout.isatty():
        raise GridsettleError(
            message("cli-parquet-in-terminal", "Parquet cannot be shown in a terminal: name a file")
        )
    language = translator().language
    with server.client() as client:
        if copy:
            regime, period = filters.regime, filters.period
            if not (regime and period) or filters.kind or as_of or as_json or chosen != "xlsx":
                raise GridsettleError(
                    message(
                        "cli-copy-takes",
                        "--copy writes an .xlsx workbook. It needs --regime and --period, and "
                        "takes no --kind, --as-of or --json",
                    )
                )
            whose = partial(client.export_copy, regime, period, subject=filters.subject)
            write_whole(file, partial(whose, statement=statement, language=language))
        elif statement is None:
            results = client.results(**asdict(filters), as_of=as_of)
            if as_json:
                found = print_results_json(results)
            else:
                counted = with_progress(results, message("cli-exporting", "Exporting"))
                write = partial(export_results, counted, file_format=chosen, language=language)
                found = write_whole(file, write) > 0
            if not found:
                warn(client.unmatched(**asdict(filters), as_of=as_of))
        else:
            issued = _statement(client, filters, as_of, statement)
            if as_json:
                print_json([issued])
            else:
                write_whole(
                    file, partial(export_statement, issued, file_format=chosen, language=language)
                )


def write_whole(file: Path | None, write: Callable[[IO[bytes]], int]) -> int:
    if file is None:
        return write(sys.stdout.buffer)
    rows = _replace(file, write)
    wrote = plural(
        "cli-wrote",
        "Wrote {count:,} row to {file}.",
        "Wrote {count:,} rows to {file}.",
        count=rows,
        file=file,
    )
    err.print(say(wrote))
    return rows


def _format_of(file: Path) -> Format:
    if file.suffix.lower() not in _FORMATS:
        raise GridsettleError(
            message(
                "cli-unknown-export-ending",
                "{file} does not end in .csv, .xlsx or .parquet: say which with --format",
                file=file,
            )
        )
    return _FORMATS[file.suffix.lower()]


def _statement(client: Client, filters: Filters, as_of: str | None, number: int) -> Statement:
    if not (filters.regime and filters.period) or filters.kind or filters.subject or as_of:
        raise GridsettleError(
            message(
                "cli-statement-whole",
                "--statement takes --regime and --period, and is written whole",
            )
        )
    issued = client.statements(filters.regime, filters.period)
    return numbered(issued, filters.regime, filters.period, number)


def _replace(file: Path, write: Callable[[IO[bytes]], int]) -> int:
    """An export that fails half way leaves no half a file, and any earlier one as it was."""
    try:
        if file.exists() and not file.is_file():  # a pipe or a device must stay one
            with file.open("wb") as stream:
                return write(stream)
        target = file.resolve()
        output = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            with output.open("xb") as stream:
                rows = write(stream)
            output.replace(target)
        finally:
            output.unlink(missing_ok=True)
    except OSError as error:
        raise GridsettleError(
            message(
                "cli-cannot-write",
                "cannot write {file}: {why}",
                file=file,
                why=error.strerror or error,
            )
        ) from None
    return rows
