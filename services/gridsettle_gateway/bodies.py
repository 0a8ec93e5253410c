"""A request's body as events: a JSON array, or anything that the file reader takes."""

import json
import re
import tempfile
from array import array
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import anyio
from litestar import Request
from litestar.datastructures import UploadFile
from litestar.exceptions import ClientException, HTTPException, InternalServerException
from msgspec import Struct

from gridsettle.errors import EventError, GridsettleError
from gridsettle.files import NamedFile, ReadOptions, read_events
from gridsettle.model.events import Event
from gridsettle.model.fields import MAX_NAME_LENGTH
from gridsettle.model.messages import Coded, cause_of, code_of, keep_code, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_event
from gridsettle_gateway.guard import too_large
from gridsettle_gateway.problems import ConcurrencyLimit

MAX_FILES = 50
MAX_REFUSALS = 10_000
_MAX_ARRAY_ITEMS = 1_000_000
_MAX_UNPACKING = 16
"""A gzip file or a workbook may unpack to this many times the largest body."""
_AT_ONCE = 8
_IDLE_SECONDS = 30

_BODY, _JSON_BODY = "body", "body.json"
_SPACE = re.compile(r"[ \t\r\n]*")
# Only finds where an item ends. The regime's parser reads its text, and so every digit.
_scan = json.JSONDecoder(parse_float=str, parse_int=str, strict=False).raw_decode


class Refused(Struct, frozen=True, omit_defaults=True):
    """An event that was not taken."""

    position: int | None
    """Its place in the array or its line in the file, from 1; null for a whole file."""
    where: str
    reason: str
    reason_code: Coded | None = None
    """The reason's code and arguments, if it has any."""

    def __post_init__(self) -> None:
        keep_code(self, "reason", "reason_code")


@dataclass
class Body:
    """What was sent. Reading its events fills `refused`, `notes` and `note_codes`."""

    files: list[NamedFile]
    options: ReadOptions
    refused: list[Refused] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    note_codes: list[Coded] = field(default_factory=list)

    def events(self) -> Iterator[Event]:
        for each in self._outcomes():
            if isinstance(each, Event):
                yield each
            elif len(self.refused) < MAX_REFUSALS:
                number = re.search("[ :]([0-9]{1,12})$", each.where)
                position = int(number[1]) if number else None
                self.refused.append(Refused(position, each.where, each.reason, each.reason_code))
            else:
                reason = message(
                    "too-many-refusals",
                    "over {most:,} refusals: nothing from here on was read",
                    most=MAX_REFUSALS,
                )
                self.refused.append(Refused(None, each.where, reason))
                return

    def _outcomes(self) -> Iterator[Event | Refusal]:
        if len(self.files) == 1 and self.options == ReadOptions() and _is_array(self.files[0]):
            return _array_items(Path(self.files[0].path).read_bytes())
        return read_events(*self.files, options=self.options, notify=self._note)

    def _note(self, remark: str) -> None:
        self.notes.append(str(remark))
        self.note_codes.append(code_of(remark) or Coded())


def _is_array(file: NamedFile) -> bool:
    """Whether this is the body itself, and an array. A CSV file may start with a bracket too."""
    opening = {_JSON_BODY: rb"\[", _BODY: rb"\[\s*[{\]]"}.get(file.name)
    with Path(file.path).open("rb") as stream:
        return bool(opening and re.match(rb"(\xef\xbb\xbf)?\s*" + opening, stream.read(4096)))


def _array_items(data: bytes) -> Iterator[Event | Refusal]:
    """The file reader counts lines, and a whole array is often on one."""
    try:
        text = data.decode("utf-8-sig")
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


class Bodies:
    """Takes bodies in. Each is whole on disk before it is read, so a cut one stores nothing."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._slots = ConcurrencyLimit(_AT_ONCE, "uploads and what-ifs")

    @asynccontextmanager
    async def receive(
        self, request: Request[Any, Any, Any], options: ReadOptions
    ) -> AsyncIterator[Body]:
        with self._slots.hold(), tempfile.TemporaryDirectory(prefix="gridsettle-") as folder:
            try:
                saved = await _save(_impatient(request), Path(folder))
            except InternalServerException:
                raise GridsettleError(
                    message("body-cut-short", "the body was cut short, so nothing was stored")
                ) from None
            except HTTPException as error:
                raise too_large(self._max_bytes) if error.status_code == 413 else error from None
            limit = self._max_bytes * _MAX_UNPACKING
            yield Body([NamedFile(path, name, limit) for path, name in saved], options)


def _impatient(request: Request[Any, Any, Any]) -> Request[Any, Any, Any]:
    """The request, given up on when its sender falls silent, so that it frees its slot."""

    async def receive() -> Any:
        with anyio.move_on_after(_IDLE_SECONDS):
            return await request.receive()
        raise HTTPException(
            status_code=408,
            detail=message(
                "body-timed-out", "nothing arrived for {seconds} s", seconds=_IDLE_SECONDS
            ),
        )

    return Request(request.scope, receive)


async def _save(request: Request[Any, Any, Any], folder: Path) -> list[tuple[Path, str]]:
    """Each file's path and name. A name is only ever shown: it never becomes part of a path."""
    media_type = request.content_type[0]
    if media_type != "multipart/form-data":
        async with await anyio.open_file(folder / _BODY, "wb") as copy:
            async for chunk in request.stream():
                await copy.write(chunk)
        return [(folder / _BODY, _JSON_BODY if "json" in media_type else _BODY)]

    try:
        parts = [part for _, part in (await request.form()).multi_items()]
    except (ClientException, ValueError, LookupError) as error:
        if getattr(error, "status_code", 400) != 400:
            raise
        raise GridsettleError(
            message("bad-form", "the form is malformed, or has over {most} files", most=MAX_FILES)
        ) from None
    if not parts or not all(isinstance(part, UploadFile) for part in parts):
        raise GridsettleError(
            message(
                "not-a-file-part",
                "each part of the form must be a named file; options go in the query",
            )
        )
    saved = []
    for number, part in enumerate(parts):
        async with await anyio.open_file(folder / str(number), "wb") as copy:
            while chunk := await part.read(2**20):
                await copy.write(chunk)
        await part.close()
        saved.append((folder / str(number), part.filename[-MAX_NAME_LENGTH:]))
    return saved
