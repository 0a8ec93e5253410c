"""Writing an export in the format that is asked for."""

import codecs
import csv
from collections.abc import Iterable
from typing import IO, Literal, TypeAlias, get_args

from gridsettle.errors import GridsettleError
from gridsettle.export.cells import as_text
from gridsettle.export.rows import ResultRows
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.model.statements import Statement
from gridsettle.regimes.translations import ENGLISH, Translator

Format: TypeAlias = Literal["csv", "xlsx", "parquet"]


def export_results(
    results: Iterable[Result],
    file: IO[bytes],
    file_format: Format = "csv",
    *,
    language: str = ENGLISH,
) -> int:
    """Write results to a binary file, as UTF-8 CSV, a workbook or Parquet. Returns how many.

    `language` is that of the text for people. What `reconcile` reads back is the same in all.
    """
    return _export(results, None, file, file_format, Translator(language))


def export_statement(
    statement: Statement, file: IO[bytes], file_format: Format = "csv", *, language: str = ENGLISH
) -> int:
    """The same for a statement's lines, with each one's difference from the statements before."""
    return _export(statement.lines, statement, file, file_format, Translator(language))


def _export(
    results: Iterable[Result],
    statement: Statement | None,
    file: IO[bytes],
    file_format: Format,
    translator: Translator,
) -> int:
    if file_format == "xlsx":
        from gridsettle.export.workbook import write_workbook  # slow to import

        return write_workbook(results, statement, file, translator)
    if file_format not in get_args(Format):
        raise GridsettleError(
            message(
                "not-a-choice",
                "{value} is not one of {choices}",
                value=shown(file_format),
                choices=get_args(Format),
            )
        )
    with ResultRows(results, statement, translator) as rows:
        if file_format == "parquet":
            from gridsettle.export.tables import write_results  # loads a large library

            write_results(rows, file)
        else:  # the byte order mark is what makes Excel read UTF-8
            writer = csv.writer(codecs.getwriter("utf-8-sig")(file))
            writer.writerow(rows.header)
            writer.writerows(rows.read(as_text))
    return rows.count
