"""Reading the past of a regime's streams, from the server and from the archive."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache

import msgspec

from gridsettle.engine.revisions import entry_order
from gridsettle.streams.archive_files import Segment, SegmentFile
from gridsettle.streams.connection import Connection, Entry, server_errors
from gridsettle.streams.keys import archive_key
from gridsettle.streams.options import StreamSettings

_CHUNK = 2000
_FILES_KEPT = 16

_decode_segment = msgspec.json.Decoder(Segment).decode


class Log:
    """One stream, from its first entry on. Raises `ArchiveError` if a file is not at hand.

    A file is recorded and its entries are trimmed in one step. So the list of files, read after
    the stream, covers whatever that read did not find, even while `archive` runs.
    """

    def __init__(self, connection: Connection, stream: str) -> None:
        self._connection = connection
        self._stream = stream
        self._segments: list[Segment] = []
        self._file = lru_cache(_FILES_KEPT)(_opened)

    def get(self, ids: Sequence[str]) -> list[dict[bytes, bytes] | None]:
        """The fields of these entries; None for one that is no longer kept."""
        with server_errors(), self._connection.pipeline(transaction=False) as pipeline:
            for entry_id in ids:
                pipeline.xrange(self._stream, entry_id, entry_id)
            found = [reply[0][1] if reply else None for reply in pipeline.execute()]
        absent = sorted((entry_order(ids[n]), n) for n, each in enumerate(found) if each is None)
        segments = self.segments() if absent else []
        for order, position in absent:  # in order, so that each block is read once
            for segment in _from(segments, order)[:1]:
                if entry_order(segment.first) <= order:
                    found[position] = self._file(segment).get(ids[position])
        return found

    def between(self, after: str = "0-0", until: str = "+") -> Iterator[Entry]:
        """The entries after one id and up to another, included, in order."""
        end = _upper_bound(until)
        while entry_order(after) < end:
            with server_errors():
                entries = self._connection.xrange(self._stream, f"({after}", until, count=_CHUNK)
            milliseconds, sequence = entry_order(after)
            archived = _from(self.segments(), (milliseconds, sequence + 1))
            for segment in archived:
                if entry_order(segment.first) > end:
                    return
                partly = entry_order(segment.last) > end
                for entry in self._file(segment).after(after):
                    if partly and entry_order(entry[0].decode()) > end:
                        return
                    yield entry
                after = segment.last
            if not archived:
                yield from entries
                if len(entries) < _CHUNK:
                    return
                after = entries[-1][0].decode()

    def segments(self) -> list[Segment]:
        """The stream's archive files, oldest first."""
        known = self._segments
        with server_errors():
            added = self._connection.lrange(archive_key(self._stream), len(known), -1)
        self._segments = segments = known + [_decode_segment(each) for each in added]
        return segments


def _opened(segment: Segment) -> SegmentFile:
    return SegmentFile(segment, StreamSettings.load().archive)


def _from(segments: list[Segment], order: tuple[int, int]) -> list[Segment]:
    """The files that end at or after an id."""
    return segments[bisect_left(segments, order, key=lambda each: entry_order(each.last)) :]


def _upper_bound(until: str) -> tuple[int, int]:
    """As XRANGE reads it: a time alone takes in every entry of that millisecond."""
    if until == "+":
        return 2**64, 0
    return entry_order(until if "-" in until else f"{until}-{2**64}")
