"""A body that is one JSON array, whose events are refused by their place in it."""

import json
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

from gridsettle.errors import EventError, GridsettleError
from gridsettle.files import NamedFile
from gridsettle.model.events import Event
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_event

_MAX_ARRAY_ITEMS = 1_000_000
_SPACE = re.compile(r"[ \t\r\n]*")
# Only finds where an item ends. The regime's parser reads its text, and so every digit.
_scan = json.JSONDecoder(parse_float=str, parse_int=str, strict=False).raw_decode


def array_items(file: NamedFile) -> Iterator[Event | Refusal]:
    """The file reader counts lines, and a whole array is often on one."""
    try:
        text = Path(file.path).read_bytes().decode("utf-8-sig")
        spans = _spans(text)
    except (ValueError, RecursionError) as error:
        raise GridsettleError(
            message(
                "bad-json-body", "bad JSON, so nothing was stored: {detail}", detail=cause_of(error)
            )
        ) from None
    for number, (start, end) in enumerate(zip(spans[::2], spans[1::2], strict=True), start=1):
        try:
            yield parse_event(text[start:end].encode())
        except EventError as error:
            yield Refusal(f"event {number}", cause_of(error))


def _spans(text: str) -> "array[int]":
    """The start and end of each item of an array."""

    def past_space(at: int) -> int:
        space = _SPACE.match(text, at)
        assert space
        return space.end()

    spans, at = array("q"), past_space(past_space(0) + 1)
    while text[at : at + 1] != "]":
        if spans:
            if text[at : at + 1] != ",":
                raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
            at = past_space(at + 1)
        if len(spans) == 2 * _MAX_ARRAY_ITEMS:
            raise ValueError(
                message(
                    "too-many-items", "the array has over {most:,} items", most=_MAX_ARRAY_ITEMS
                )
            )
        spans.extend((at, _scan(text, at)[1]))
        at = past_space(spans[-1])
    if past_space(at + 1) < len(text):
        raise json.JSONDecodeError("Extra data after the array", text, at + 1)
    return spans
