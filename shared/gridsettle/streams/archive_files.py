"""Archive files: a stretch of one stream, in compressed blocks that can be read one at a time.

Format 1 is the line `gridsettle archive 1`, the blocks, the contents, and the contents' offset
in eight bytes, big-endian. A block is a Zstandard frame of a MessagePack list of [id, fields]. The
contents are a MessagePack list of [last id, offset, size, SHA-256], one for each block. The server
keeps the SHA-256 of the contents, so every byte that is read is known to be the one written.
"""

import hashlib
import os
import tempfile
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from pathlib import Path

import msgspec
import zstandard

from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError
from gridsettle.streams.connection import Entry

ARCHIVE_VERSION = 1

_MAGIC = b"gridsettle archive "
_OFFSET_BYTES = 8
# One look-up decompresses one block.
_BLOCK_BYTES = 128 * 1024


class ArchiveError(GridsettleError):
    """An archive file is needed, and is absent, damaged or from a later release."""


class Segment(msgspec.Struct, frozen=True):
    """The server's record of one file."""

    first: str
    last: str
    entries: int
    folder: str
    """The archive's folder when the file was written."""
    name: str
    """Its path within that folder."""
    size_bytes: int
    sha256: str


class _Block(msgspec.Struct, array_like=True):
    last: str
    offset: int
    size: int
    sha256: bytes


_decode_block = msgspec.msgpack.Decoder(list[Entry]).decode


def write_segment(folder: Path, subfolder: str, entries: Iterable[Entry]) -> Segment | None:
    """Write entries to a new file, and sync it and its name. None if there are no entries."""
    home = folder / subfolder
    home.mkdir(parents=True, exist_ok=True)
    compress = zstandard.ZstdCompressor(level=6).compress
    blocks: list[_Block] = []
    first, count = "", 0
    handle, partial = tempfile.mkstemp(suffix=".partial", dir=home)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(b"%s%d\n" % (_MAGIC, ARCHIVE_VERSION))
            for block in _in_blocks(entries):
                data = compress(msgspec.msgpack.encode(block))
                digest = hashlib.sha256(data).digest()
                blocks.append(_Block(block[-1][0].decode(), file.tell(), len(data), digest))
                file.write(data)
                first, count = first or block[0][0].decode(), count + len(block)
            if not blocks:
                return None
            contents = msgspec.msgpack.encode(blocks)
            file.write(contents + file.tell().to_bytes(_OFFSET_BYTES))
            file.flush()
            os.fsync(file.fileno())
            size = file.tell()
            if hasattr(os, "posix_fadvise"):  # so that reading it back reads the disk
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        # With the digest in its name, no file can replace one that holds something else.
        last, sha256 = blocks[-1].last, hashlib.sha256(contents).hexdigest()
        name = f"{subfolder}/{first}_{last}_{sha256[:12]}.archive"
        Path(partial).chmod(home.stat().st_mode & 0o664)  # readable by whoever may read the folder
        Path(partial).replace(folder / name)
    finally:
        Path(partial).unlink(missing_ok=True)
    for each in (home, *home.parents):
        if os.access(each, os.R_OK | os.W_OK):  # any other has had nothing added to it
            _sync_folder(each)
    return Segment(first, last, count, str(folder), name, size, sha256)


def _in_blocks(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    block, size = [], 0
    for entry in entries:
        block.append(entry)
        size += len(entry[0]) + sum(map(len, entry[1].values()))
        if size >= _BLOCK_BYTES:
            yield block
            block, size = [], 0
    if block:
        yield block


def _sync_folder(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


class SegmentFile:
    """Reads one file. It keeps the last block that it read, and holds nothing open."""

    def __init__(self, segment: Segment, folder: Path | None = None) -> None:
        self._segment = segment
        paths = [Path(each, segment.name) for each in (folder, segment.folder) if each]
        self._path = next(filter(os.path.exists, paths), paths[0])
        self._blocks = self._contents()
        self._lasts = [entry_order(block.last) for block in self._blocks]
        self._kept: tuple[int, dict[bytes, dict[bytes, bytes]]] = -1, {}

    def get(self, entry_id: str) -> dict[bytes, bytes] | None:
        number = bisect_left(self._lasts, entry_order(entry_id))
        kept = self._kept
        if kept[0] != number:
            kept = self._kept = number, dict(self._block(self._blocks[number]))
        return kept[1].get(entry_id.encode())

    def after(self, entry_id: str = "0-0") -> Iterator[Entry]:
        start = entry_order(entry_id)
        for position, block in enumerate(self._blocks[bisect_left(self._lasts, start) :]):
            entries = self._block(block)
            if position == 0:
                entries = [each for each in entries if entry_order(each[0].decode()) > start]
            yield from entries

    def _contents(self) -> list[_Block]:
        line = self._read(0, 32).partition(b"\n")[0]
        version = line.removeprefix(_MAGIC)
        if not line.startswith(_MAGIC) or not version.isdigit():
            raise self._damaged()
        if int(version) > ARCHIVE_VERSION:
            raise ArchiveError(
                f"{self._path} is in archive format {int(version)}, and this release reads up to "
                f"{ARCHIVE_VERSION}: upgrade gridsettle"
            )
        end = self._segment.size_bytes - _OFFSET_BYTES
        start = min(end, int.from_bytes(self._read(end, _OFFSET_BYTES)))
        contents = self._read(start, end - start)
        if hashlib.sha256(contents).hexdigest() != self._segment.sha256:
            raise self._damaged()
        return msgspec.msgpack.decode(contents, type=list[_Block])

    def _block(self, block: _Block) -> list[Entry]:
        data = self._read(block.offset, block.size)
        if hashlib.sha256(data).digest() != block.sha256:
            raise self._damaged()
        return _decode_block(zstandard.decompress(data))

    def _read(self, offset: int, size: int) -> bytes:
        try:
            with self._path.open("rb") as file:
                file.seek(offset)
                return file.read(size)
        except OSError as error:
            raise ArchiveError(
                f"entries {self._segment.first} to {self._segment.last} are archived in "
                f"{self._path}, which cannot be read ({error.strerror}): set GRIDSETTLE_ARCHIVE "
                "to a folder that holds the archive"
            ) from None

    def _damaged(self) -> ArchiveError:
        return ArchiveError(f"{self._path} is damaged: restore it from a backup")
