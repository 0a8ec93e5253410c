"""Moving a regime's old stream entries to files."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

import msgspec

from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError
from gridsettle.streams.archive_files import ArchiveError, Segment, SegmentFile, write_segment
from gridsettle.streams.connection import Connection, Entry, script, server_errors, stream_info
from gridsettle.streams.keys import GROUP, Keys, archive_key
from gridsettle.streams.log import Log
from gridsettle.streams.state import read_state

# Also the most that one step trims, which bounds how long the server is busy with it.
ENTRIES_PER_FILE = 200_000
_LAST_SEQUENCE = 2**64 - 1


class Archived(msgspec.Struct, frozen=True):
    """What was done to one stream."""

    regime: str
    stream: str
    entries: int
    files: list[str]
    size_bytes: int
    kept: int
    """Entries still on the server."""
    held_by: str | None
    """Why some that are old enough were kept."""


def archived_streams(keys: Keys) -> list[str]:
    """Statements are few, and stay."""
    return [keys.events, keys.results, keys.adjustments, keys.rejected]


class Archiver:
    def __init__(
        self,
        connection: Connection,
        keys: Keys,
        folder: Path,
        progress: Callable[[int], object] = lambda _: None,
        entries_per_file: int = ENTRIES_PER_FILE,
    ) -> None:
        self._connection = connection
        self._keys = keys
        self._folder = folder.absolute()
        self._progress = progress
        self._entries_per_file = entries_per_file
        self._trim = script(connection, "trim")

    def archive(self, older_than_seconds: float) -> Iterator[Archived]:
        with server_errors():
            state = read_state(self._connection, self._keys)
        cutoff = max(0, state.now_ms - int(older_than_seconds * 1000)), _LAST_SEQUENCE
        for stream in archived_streams(self._keys):
            with server_errors():
                if self._connection.exists(stream):
                    yield self._archive(stream, cutoff, state.cursor)

    def _archive(self, stream: str, cutoff: tuple[int, int], cursor: str) -> Archived:
        until, reason = min([(cutoff, ""), *self._holds(stream, cursor)])
        written: list[Segment] = []
        while segment := self._move_oldest(stream, _spelled(until)):
            written.append(segment)
            self._progress(segment.entries)
        held = reason and self._connection.xrange(stream, "-", _spelled(cutoff), count=1)
        return Archived(
            regime=self._keys.regime,
            stream=stream.removeprefix(self._keys.prefix),
            entries=sum(each.entries for each in written),
            files=[str(self._folder / each.name) for each in written],
            size_bytes=sum(each.size_bytes for each in written),
            kept=stream_info(self._connection, stream)["length"],
            held_by=reason if held else None,
        )

    def _holds(self, stream: str, cursor: str) -> Iterator[tuple[tuple[int, int], str]]:
        """The last id that each reader is done with."""
        if stream == self._keys.events:
            yield entry_order(cursor), "the service has not settled them"
        for group in self._connection.xinfo_groups(stream):
            name = group["name"].decode(errors="backslashreplace")
            if name == self._own_group(stream) != "":
                continue
            read = entry_order(group["last-delivered-id"].decode())
            yield read, f"group {name} has not read them"
            if pending := self._connection.xpending(stream, group["name"])["min"]:
                done = _previous(entry_order(pending.decode()))
                yield done, f"group {name} has not acknowledged them"

    def _own_group(self, stream: str) -> str:
        """The group that only mirrors the writer's cursor."""
        return GROUP if stream == self._keys.events else ""

    def _move_oldest(self, stream: str, until: str) -> Segment | None:
        log = Log(self._connection, stream)
        earlier = log.segments()
        after = earlier[-1].last if earlier else "0-0"
        if not self._connection.xrange(stream, f"({after}", until, count=1):
            return None
        segment = self._write(stream, islice(log.between(after, until), self._entries_per_file))
        if segment is None:
            return None
        keep_from = _spelled(_following(entry_order(segment.last)))
        record = msgspec.json.encode(segment)
        refusal = self._trim(
            [stream, archive_key(stream), self._keys.state],
            [record, len(earlier), segment.first, segment.last, keep_from, self._own_group(stream)],
        )
        if refusal:
            raise GridsettleError(
                f"entries {segment.first} to {segment.last} of {stream} were not trimmed: "
                f"{refusal.decode(errors='backslashreplace')}. Nothing is lost."
            )
        return segment

    def _write(self, stream: str, entries: Iterable[Entry]) -> Segment | None:
        """Write a file, and read it back."""
        namespace = self._keys.prefix[1:].partition(":")[0]
        subfolder = f"{namespace}.{self._keys.regime}/{stream.removeprefix(self._keys.prefix)}"
        sent, read_back = hashlib.sha256(), hashlib.sha256()

        def noted() -> Iterator[Entry]:
            for entry in entries:
                sent.update(msgspec.msgpack.encode(entry))
                yield entry

        try:
            segment = write_segment(self._folder, subfolder, noted())
        except OSError as error:
            raise ArchiveError(
                f"cannot write to {self._folder} ({error.strerror}). Nothing is lost."
            ) from None
        if segment:
            for entry in SegmentFile(segment).after():
                read_back.update(msgspec.msgpack.encode(entry))
            if sent.digest() != read_back.digest():
                raise ArchiveError(f"{segment.name} did not read back as written. Nothing is lost.")
        return segment


def _spelled(order: tuple[int, int]) -> str:
    return f"{order[0]}-{order[1]}"


def _previous(order: tuple[int, int]) -> tuple[int, int]:
    return (order[0], order[1] - 1) if order[1] else (order[0] - 1, _LAST_SEQUENCE)


def _following(order: tuple[int, int]) -> tuple[int, int]:
    return (order[0] + 1, 0) if order[1] == _LAST_SEQUENCE else (order[0], order[1] + 1)
