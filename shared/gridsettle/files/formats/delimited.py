"""CSV and its relatives."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial

from gridsettle.files.formats.grids import Block, BrokenRow, Columns, Grid
from gridsettle.files.formats.text import (
    MAX_LINE_CHARACTERS,
    TOO_LONG,
    TOO_LONG_REASON,
    Text,
    lines_of,
)
from gridsettle.model.messages import message

_DELIMITERS = ",;\t|"
_MAX_LINES_IN_A_ROW = 200
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)


def delimited_grids(text: Text) -> list[Grid]:
    """The file as each of its possible delimiters would cut it. Its header picks among them."""
    head = text.head()
    if (declared := _DECLARATION.match(head)) and declared[1] not in '"\r':
        return [Grid(partial(_blocks, text, declared[1], 1), declared[1])]
    possible = [each for each in _DELIMITERS if each in head] or [","]
    return [Grid(partial(_blocks, text, each, 0), each) for each in possible]


def _split(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _plain_columns(block: str, delimiter: str) -> list[list[str]] | None:
    """The columns of lines that have no quote and are all as wide, cut without a row being made."""
    if '"' in block or f"{delimiter} " in block or block == TOO_LONG:
        return None
    if "\r" in block and "\r" in (block := block.replace("\r\n", "\n")):
        return None
    count, width = block.count("\n"), block.count(delimiter, 0, block.find("\n")) + 1
    cells = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    if block[-1] != "\n" or cells[width :: width + 1] != ["\n"] * count:
        return None
    return [cells[at : -1 : width + 1] for at in range(width)]


def _blocks(text: Text, delimiter: str, skipped: int) -> Iterator[Columns | Block | BrokenRow]:
    blocks, done = text.blocks(), 0
    for block in blocks:
        if done < skipped:
            block, done = "".join(lines_of(block)[skipped:]), skipped
        if not block:
            continue
        if columns := _plain_columns(block, delimiter):
            yield Columns(range(done + 1, done + 1 + len(columns[0])), columns)
            done += len(columns[0])
            continue
        lines = lines_of(block)
        try:
            rows = [] if block == TOO_LONG else list(_split(lines, delimiter))
        except csv.Error:
            rows = []
        if len(rows) == len(lines):
            yield Block(range(done + 1, done + 1 + len(rows)), rows, lines[-1][-1] not in "\r\n")
            done += len(rows)
            continue
        waiting, count = deque(lines), len(lines)
        numbers: list[int] = []
        rows, cut = [], False
        while waiting:
            row, used = _next_row(waiting, blocks, delimiter)
            if isinstance(row, list):
                numbers.append(done + 1)
                rows.append(row)
                cut = used[-1][-1] not in "\r\n"
            if rows and (isinstance(row, str) or not waiting or len(rows) >= count):
                yield Block(numbers, rows, cut)
                numbers, rows = [], []
            if isinstance(row, str):
                yield BrokenRow(done + 1, row)
            done += len(used)


def _next_row(
    waiting: deque[str], blocks: Iterator[str], delimiter: str
) -> tuple[list[str] | str, list[str]]:
    """The next row, or why it is broken, and its lines. A stray quote costs only its own line."""
    used: list[str] = []

    def lines() -> Iterator[str]:
        size = 0
        while len(used) < _MAX_LINES_IN_A_ROW and size <= MAX_LINE_CHARACTERS:
            if not waiting:
                waiting.extend(lines_of(next(blocks, "")))
            if not waiting or waiting[0] == TOO_LONG:
                return
            used.append(waiting.popleft())
            size += len(used[-1])
            yield used[-1]

    if waiting[0] == TOO_LONG:
        return TOO_LONG_REASON, [waiting.popleft()]
    try:
        return next(_split(lines(), delimiter)), used
    except csv.Error as error:
        waiting.extendleft(reversed(used[1:]))
        line = used[0]
        if len(line) > csv.field_size_limit() and "limit" in str(error):
            return message(
                "cell-too-long",
                "a cell is over the limit of {kib} KiB",
                kib=csv.field_size_limit() // 1024,
            ), [line]
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        return message("unclosed-quote", 'a quote (") is opened and never closed'), [line]
    return next(_split([line], delimiter, strict=False)), [line]
