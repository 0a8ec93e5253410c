"""Results and statements as files."""

import re
import tempfile
from collections.abc import Iterator
from typing import IO, Annotated

from litestar import get
from litestar.params import QueryParameter
from litestar.response import Stream

from gridsettle.errors import GridsettleError, UnknownFigureError
from gridsettle.export.exports import Format, export_results, export_statement
from gridsettle.model.messages import message
from gridsettle.model.statements import Statement
from gridsettle.regimes.translations import ENGLISH
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.problems import ConcurrencyLimit
from gridsettle_gateway.routes.audit import Number
from gridsettle_gateway.routes.parameters import (
    AsOf,
    Filters,
    Language,
    described,
)
from gridsettle_gateway.routes.results import selected, warning

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}


@get("/export", summary="Results or a statement as a file", media_type="text/csv")
async def export(
    backend: Injected[Backend],
    exports: Injected[ConcurrencyLimit],
    filters: Injected[Filters],
    file_format: Annotated[
        Format | None,
        QueryParameter(name="format", description="Default: csv, or xlsx for a copy."),
    ] = None,
    statement: Number = None,
    copy: Annotated[bool, described("The statement whole, as a workbook to send.")] = False,
    as_of: AsOf = None,
    language: Language = ENGLISH,
) -> Stream:
    """CSV, a workbook or Parquet. With `statement`, the regime and the period say which one.

    A `copy` is of the latest statement by default, and a `subject`'s holds nothing of the others.

    When a filter matches nothing, the header Gridsettle-Warning says so, percent-encoded.
    """
    headers: dict[str, str] = {}
    chosen = file_format or ("xlsx" if copy else "csv")

    def written() -> IO[bytes]:
        # Whole before the first byte is sent, so that a failure is a status and not a short file.
        file = tempfile.TemporaryFile()  # noqa: SIM115
        if copy:
            only = filters.selection
            unfit = only.kind or as_of or chosen != "xlsx"
            if len(filters.regimes) > 1 or not only.period or unfit:
                raise GridsettleError(
                    "copy: is a workbook, needs a regime and a period, and takes no kind or as_of"
                )
            backend.export_copy(
                filters.regimes[0],
                only.period,
                file,
                statement=statement,
                subject=only.subject,
                language=language,
            )
        elif statement is None:
            found = selected(backend, filters, as_of=as_of)
            rows = export_results(found, file, chosen, language=language)
            if not rows:
                headers.update(warning(backend, filters, as_of, language))
        else:
            issued = _statement(backend, filters, statement, as_of)
            export_statement(issued, file, chosen, language=language)
        return file

    with exports.hold():
        file = await backend.run(written)
    regime = filters.regimes[0] if len(filters.regimes) == 1 else "gridsettle"
    what = f"statement-{statement}" if statement else filters.selection.kind or "results"
    if copy:
        parts = "statement", str(statement or ""), filters.selection.subject, "copy"
        what = "-".join(filter(None, parts))
    name = "-".join(filter(None, (regime, filters.selection.period, what)))
    name = re.sub("[^A-Za-z0-9-]", "_", name)[:100]
    headers |= {
        "Content-Disposition": f'attachment; filename="{name}.{chosen}"',
        "Content-Length": str(file.seek(0, 2)),
    }
    return Stream(file_chunks(file), media_type=MEDIA_TYPES[chosen], headers=headers)


def _statement(backend: Backend, filters: Filters, number: int, as_of: str | None) -> Statement:
    only = filters.selection
    if len(filters.regimes) > 1 or not only.period or only.kind or only.subject or as_of:
        raise GridsettleError("statement: needs a regime and a period, and takes no other filter")
    for each in backend.statements(filters.regimes[0], only.period):
        if each.number == number:
            return each
    raise UnknownFigureError(
        message(
            "no-statement-to-export",
            "that period has no statement {number}; /statements lists them",
            number=number,
        )
    )


def file_chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(2**16):
            yield chunk


ROUTES = [export]
