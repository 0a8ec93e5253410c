"""Writing an export in the format that is asked for, and as CSV."""

import codecs
import csv
from collections.abc import Iterable, Iterator, Sequence
from tempfile import SpooledTemporaryFile
from typing import IO, Literal, TypeAlias

from gridsettle.engine.records import decode_result, encode
from gridsettle.errors import GridsettleError
from gridsettle.export.cells import as_text, deltas_of, remarks_of
from gridsettle.model.fields import shown
from gridsettle.model.results import Result
from gridsettle.model.statements import Statement
from gridsettle.regimes.kinds import kind_of
from gridsettle.regimes.translations import ENGLISH, Translator

Format: TypeAlias = Literal["csv", "xlsx"]

_SPOOLED_IN_MEMORY_BYTES = 16 * 2**20


def export_results(
    results: Iterable[Result],
    file: IO[bytes],
    file_format: Format = "csv",
    *,
    language: str = ENGLISH,
) -> int:
    """Write results to a binary file, as UTF-8 CSV or as a workbook. Returns how many.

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
    if file_format != "csv":
        raise GridsettleError(f"{shown(file_format)} is not a format; use csv or xlsx")
    # The header depends on the kinds that turn up, so the rows wait outside memory for it.
    with SpooledTemporaryFile(_SPOOLED_IN_MEMORY_BYTES) as spool:
        shapes: dict[tuple[str, ...], Result] = {}
        count = 0
        for result in results:
            shapes[result.regime, result.kind, *result.values, *result.delta] = result
            spool.write(encode(result) + b"\n")
            count += 1
        spool.seek(0)
        names = {name: None for each in shapes.values() for name in kind_of([each]).values}
        # The byte order mark is what makes Excel read UTF-8.
        writer = csv.writer(codecs.getwriter("utf-8-sig")(file))
        writer.writerows(_rows(map(decode_result, spool), list(names), statement, translator))
    return count


def _rows(
    results: Iterable[Result],
    names: Sequence[str],
    statement: Statement | None,
    translator: Translator,
) -> Iterator[list[object]]:
    header = ["regime", "kind", "subject", "period", "revision", "status", *names]
    if statement:
        header += "statement", *(f"{name}_delta" for name in names)
    yield [*header, "missing", "notes"]
    for each in results:
        identity = map(as_text, (each.regime, each.kind, each.subject, each.period))
        row = [*identity, each.revision, each.status, *map(each.values.get, names)]
        if statement:
            row += statement.number, *map(deltas_of(each).get, names)
        yield [*row, *map(as_text, remarks_of(each, translator))]
