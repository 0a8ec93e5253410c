"""A request's body as events: a JSON array, or anything that the file reader takes."""

import re
import tempfile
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

from gridsettle.errors import GridsettleError
from gridsettle.files import NamedFile, ReadOptions, read_events
from gridsettle.model.events import Event
from gridsettle.model.fields import MAX_NAME_LENGTH
from gridsettle.model.messages import Coded, cause_of, code_of, keep_code, message
from gridsettle.model.results import Refusal
from gridsettle_gateway.arrays import array_items
from gridsettle_gateway.guard import too_large
from gridsettle_gateway.isolation import Reader, isolated
from gridsettle_gateway.problems import ConcurrencyLimit

MAX_FILES = 50
MAX_REFUSALS = 10_000
_SMALL_ARRAY_BYTES = 2**16
"""A live sender's few events can do no harm, and should never wait for a child to start."""
_MAX_UNPACKING = 16
"""A packed file of any format may unpack to this many times the largest body."""
_AT_ONCE = 8
_IDLE_SECONDS = 30

_MAX_MAPPING_BYTES = 2**18

_BODY, _JSON_BODY, _MAPPING = "body", "body.json", "mapping"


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


def positioned(refusal: Refusal) -> Refused:
    number = re.search("[ :]([0-9]{1,12})$", refusal.where)
    position = int(number[1]) if number else None
    return Refused(position, refusal.where, refusal.reason, refusal.reason_code)


@dataclass
class Body:
    """What was sent. Reading its events fills `refused`, `notes` and `note_codes`."""

    files: list[NamedFile]
    options: ReadOptions
    refused: list[Refused] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    note_codes: list[Coded] = field(default_factory=list)
    partial: bool = False
    """Whether a row needs only its key."""

    @property
    def is_loose(self) -> bool:
        return len(self.files) == 1 and _is_json(self.files[0])

    def events(self) -> Iterator[Event]:
        return (each for each in self.with_refusals() if isinstance(each, Event))

    def with_refusals(self, read: Reader = read_events, **more: Any) -> Iterator[Event | Refusal]:
        """`read` takes what `read_events` does, and `more`."""
        loose = self.is_loose
        for each in self._outcomes(read, more):
            if isinstance(each, Event):
                if loose:
                    each.origin = None
                yield each
            elif len(self.refused) < MAX_REFUSALS:
                self.refused.append(positioned(each))
                yield each
            else:
                reason = message(
                    "too-many-refusals",
                    "over {most:,} refusals: nothing from here on was read",
                    most=MAX_REFUSALS,
                )
                self.refused.append(Refused(None, each.where, reason))
                yield each
                return

    def _outcomes(self, read: Reader, more: dict[str, Any]) -> Iterator[Event | Refusal]:
        is_plain = read is read_events and not self.options.given()
        if is_plain and len(self.files) == 1 and _is_array(self.files[0]):
            small = Path(str(self.files[0].path)).stat().st_size <= _SMALL_ARRAY_BYTES
            return array_items(*self.files) if small else isolated(array_items, *self.files)
        return isolated(
            read, *self.files, options=self.options, notify=self.note, partial=self.partial, **more
        )

    def note(self, remark: str) -> None:
        self.notes.append(str(remark))
        self.note_codes.append(code_of(remark) or Coded())


def _is_json(file: NamedFile) -> bool:
    """Whether this is the body itself, and JSON: its events are no file's, and so no import."""
    if file.name != _BODY:
        return file.name == _JSON_BODY
    with Path(str(file.path)).open("rb") as stream:
        return bool(re.match(rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{", stream.read(4096)))


def _is_array(file: NamedFile) -> bool:
    """Whether this is the body itself, and an array. A CSV file may start with a bracket too."""
    opening = {_JSON_BODY: rb"\[", _BODY: rb"\[\s*[{\]]"}.get(file.name)
    with Path(str(file.path)).open("rb") as stream:
        return bool(opening and re.match(rb"(\xef\xbb\xbf)?\s*" + opening, stream.read(4096)))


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
            if (mapping := Path(folder, _MAPPING)).exists():
                options = _loaded(mapping).overridden(**vars(options))
            limit = self._max_bytes * _MAX_UNPACKING
            yield Body([NamedFile(path, name, limit) for path, name in saved], options)


def _loaded(path: Path) -> ReadOptions:
    if path.stat().st_size > _MAX_MAPPING_BYTES:
        raise too_large(_MAX_MAPPING_BYTES)
    try:
        return ReadOptions.load(path)
    except RecursionError as error:
        cause = str(error)
    except GridsettleError as error:
        coded = code_of(cause_of(error))
        if not coded or coded.arguments.get("place") != str(path):
            raise
        cause = str(error).removeprefix(f"{path}: ")  # the gateway's folders are not the user's
    raise GridsettleError(message("bad-mapping", "this is not a mapping: {cause}", cause=cause))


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
        named = list((await request.form()).multi_items())
    except (ClientException, ValueError, LookupError) as error:
        if getattr(error, "status_code", 400) != 400:
            raise
        raise GridsettleError(
            message("bad-form", "the form is malformed, or has over {most} files", most=MAX_FILES)
        ) from None
    parts = [part for _, part in named]
    mapping = next((part for name, part in named if _is_mapping(name, part)), None)
    if parts in ([], [mapping]) or not all(isinstance(part, UploadFile) for part in parts):
        raise GridsettleError(
            message(
                "not-a-file-part",
                "each part of the form must be a named file; options go in the query",
            )
        )
    saved = []
    for number, part in enumerate(parts):
        path = folder / (_MAPPING if part is mapping else str(number))
        async with await anyio.open_file(path, "wb") as copy:
            while chunk := await part.read(2**20):
                await copy.write(chunk)
        await part.close()
        if part is not mapping:
            saved.append((path, part.filename[-MAX_NAME_LENGTH:]))
    return saved


def _is_mapping(name: str, part: object) -> bool:
    """By its file's name too, since a part of any name may hold events."""
    is_toml = isinstance(part, UploadFile) and part.filename.lower().endswith(".toml")
    return is_toml and name == _MAPPING
