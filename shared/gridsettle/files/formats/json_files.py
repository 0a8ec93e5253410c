"""JSON Lines, JSON arrays and indented objects, one value at a time."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Any

from gridsettle.errors import EventError
from gridsettle.files.formats.cells import Cell
from gridsettle.files.formats.grids import Block, BrokenRow, Grid
from gridsettle.files.formats.sources import FileError, suffix_of
from gridsettle.files.formats.text import (
    MAX_LINE_CHARACTERS,
    TOO_LONG,
    TOO_LONG_REASON,
    Text,
    lines_of,
)
from gridsettle.model.events import decode_json
from gridsettle.model.fields import in_field
from gridsettle.model.messages import cause_of, message

_MAX_KEYS = 1000
_FRACTION = re.compile(r"[+-]?[0-9]*\.[0-9]+([eE][+-]?[0-9]{1,6})?")
_BETWEEN_VALUES = re.compile(r"[\s,]*")
# Only finds where a value ends: its numbers are read later, from its text.
_scan = json.JSONDecoder(parse_float=str, parse_int=str, strict=False).raw_decode


def is_json(text: Text) -> bool:
    if re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', text.head()):
        return True
    return suffix_of(text.source.name) in (".json", ".jsonl", ".ndjson")


def json_objects(text: Text) -> Iterator[tuple[int, dict[str, Any]] | BrokenRow]:
    """Each object with the line that it starts on."""
    for item in _values(text) if _ignores_lines(text) else _lines(text):
        if isinstance(item, BrokenRow):
            yield item
            continue
        try:
            yield item[0], decode_json(item[1].encode())
        except UnicodeError:
            yield BrokenRow(
                item[0],
                message("not-utf8", "holds a byte that is not UTF-8: save the file as UTF-8"),
            )
        except EventError as error:
            yield BrokenRow(item[0], cause_of(error))


def _ignores_lines(text: Text) -> bool:
    """Whether the file is an array, or starts with an object that is spread over lines."""
    return bool(re.match(r'\s*(\[\s*[{\]]|\{([^\r\n]*,)?[ \t]*[\r\n]\s*")', text.head()))


def _lines(text: Text) -> Iterator[tuple[int, str] | BrokenRow]:
    number = 0
    for block in text.blocks():
        for line in lines_of(block):
            number += 1
            if line == TOO_LONG:
                yield BrokenRow(number, TOO_LONG_REASON)
            elif value := line.strip():
                yield number, value


def _values(text: Text) -> Iterator[tuple[int, str] | BrokenRow]:
    with text.open() as stream:
        buffer, at, line, in_array, more = "", 0, 1, False, True
        while True:
            if more and len(buffer) - at < MAX_LINE_CHARACTERS:
                added = stream.read(2 * MAX_LINE_CHARACTERS)
                buffer, at, more = buffer[at:] + added, 0, bool(added)
            gap = _BETWEEN_VALUES.match(buffer, at)
            assert gap
            if gap[0]:
                at, line = gap.end(), line + gap[0].count("\n")
            elif at == len(buffer):
                break
            elif buffer[at] == "[]"[in_array]:
                at, in_array = at + 1, not in_array
            else:
                try:
                    end = _scan(buffer, at)[1]
                except (ValueError, RecursionError) as error:
                    cause = getattr(error, "msg", "").removesuffix(" starting at")
                    cause = cause or message("nested-too-deeply", "nested too deeply")
                    yield BrokenRow(
                        line,
                        message(
                            "bad-json-rest-unread",
                            "bad JSON: {detail}; the rest of the file is not read",
                            detail=cause,
                        ),
                    )
                    return
                yield line, buffer[at:end]
                at, line = end, line + buffer.count("\n", at, end)
        if in_array:
            yield BrokenRow(
                line,
                message(
                    "unclosed-array",
                    "bad JSON: the array is never closed, so the file may be cut short",
                ),
            )


def json_grid(text: Text) -> Grid:
    """Objects that are not events as they stand, as a table with their keys for a header."""
    keys: dict[str, None] = {}
    for item in json_objects(text):
        if not isinstance(item, BrokenRow):
            keys.update(dict.fromkeys(item[1]))
            if len(keys) > _MAX_KEYS:
                raise FileError(
                    message(
                        "too-many-keys",
                        "the objects have over {most} different keys",
                        most=_MAX_KEYS,
                    )
                )
    return Grid(partial(_blocks, text, list(keys)), records=True)


def _blocks(text: Text, keys: list[str]) -> Iterator[Block | BrokenRow]:
    yield Block([0], [keys])
    lines: list[int] = []
    rows: list[list[Cell]] = []
    for item in json_objects(text):
        if not isinstance(item, BrokenRow):
            nested = [key for key, value in item[1].items() if isinstance(value, list | dict)]
            if nested:
                item = BrokenRow(
                    item[0],
                    in_field(
                        nested[0],
                        message("not-one-value", "must be one value, not a list or an object"),
                    ),
                )
            else:
                lines.append(item[0])
                rows.append([_cell(item[1].get(key)) for key in keys])
        if rows and (isinstance(item, BrokenRow) or len(rows) == 500):
            yield Block(lines, rows)
            lines, rows = [], []
        if isinstance(item, BrokenRow):
            yield item
    if rows:
        yield Block(lines, rows)


def _cell(value: object) -> Cell:
    """A number, or a string in the form of one, is exact whatever the other cells look like."""
    if isinstance(value, str):
        return Decimal(value) if _FRACTION.fullmatch(value) else value
    return "" if value is None else str(value).lower()
