"""Reading the past of a regime's streams."""

from collections.abc import Iterator, Sequence

from gridsettle.streams.connection import Connection, Entry, server_errors

_CHUNK = 2000


class Log:
    """One stream, from its first entry on."""

    def __init__(self, connection: Connection, stream: str) -> None:
        self._connection = connection
        self._stream = stream

    def get(self, ids: Sequence[str]) -> list[dict[bytes, bytes] | None]:
        """The fields of these entries; None for one that is no longer kept."""
        with server_errors(), self._connection.pipeline(transaction=False) as pipeline:
            for entry_id in ids:
                pipeline.xrange(self._stream, entry_id, entry_id)
            return [found[0][1] if found else None for found in pipeline.execute()]

    def between(self, after: str = "0-0", until: str = "+") -> Iterator[Entry]:
        """The entries after one id and up to another, included, in order."""
        while True:
            with server_errors():
                entries = self._connection.xrange(self._stream, f"({after}", until, count=_CHUNK)
            yield from entries
            if len(entries) < _CHUNK:
                return
            after = entries[-1][0].decode()
