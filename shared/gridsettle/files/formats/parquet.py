"""Parquet files, a batch of rows at a time."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from arro3.core import RecordBatch
from arro3.io import read_parquet

from gridsettle.files.formats.arrow import CELL_BYTES, arrow_grid
from gridsettle.files.formats.grids import Block, BrokenRow, Columns, Grid
from gridsettle.files.formats.parquet_pages import pages
from gridsettle.files.formats.sources import (
    MAX_GZIP_BYTES,
    FileError,
    Source,
    over_the_limit,
    size_text,
)
from gridsettle.model.messages import message

MAX_PAGE_BYTES = 128 * 2**20
"""Over the largest page of each column, since one of each is in memory at a time."""

_BATCH_BYTES = 64 * 2**20
_BATCH_ROWS = 512


def parquet_grid(source: Source) -> Grid:
    """Looks through the whole file once, so that a damaged one gives no row at all."""
    if source.packed:
        raise FileError(
            message("packed-parquet", "is a Parquet file inside a gzip file: unpack it first")
        )
    limit = source.limit(MAX_GZIP_BYTES)
    with _failures():
        rows = _rows_in_a_batch(source, limit)

        def batches() -> Iterator[RecordBatch]:
            return read_parquet(source.path, batch_size=rows)

        grid = arrow_grid(read_parquet(source.path).schema, batches, limit)

    def blocks() -> Iterator[Columns | Block | BrokenRow]:
        with _failures():
            yield from grid.blocks()

    return replace(grid, blocks=blocks)


def _rows_in_a_batch(source: Source, limit: int) -> int:
    """As many as surely fit in memory. Raises `FileError` if the pages are over a limit."""
    largest: Counter[int] = Counter()
    widest: Counter[int] = Counter()
    size = 0
    with source.open() as stream:
        for page in pages(stream):
            size += max(page.size, CELL_BYTES * page.cells)
            if size > limit:
                raise over_the_limit(limit)
            largest[page.column] = max(largest[page.column], page.size, page.widest)
            widest[page.column] = max(widest[page.column], page.widest)
    if largest.total() > MAX_PAGE_BYTES:
        raise FileError(
            message(
                "parquet-pages-too-large",
                "a page of each column comes to over the limit of {limit}: write the Parquet "
                "file with smaller pages or row groups",
                limit=size_text(MAX_PAGE_BYTES),
            )
        )
    return max(1, min(_BATCH_ROWS, _BATCH_BYTES // (widest.total() + 1)))


@contextmanager
def _failures() -> Iterator[None]:
    """arro3 raises a bare `Exception`, or a panic of Rust's that cannot be imported."""
    try:
        yield
    except (FileError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise FileError(
            message(
                "damaged-parquet",
                "the Parquet file is cut short, damaged or encrypted: copy it again",
            )
        ) from None
