"""The engine's store, read from the server."""

from collections.abc import Callable, Sequence

from gridsettle.engine.store import Scan
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys


def index_member(name: str, entry: str) -> str:
    return f"{name}\0{entry}"


class RedisStore:
    def __init__(
        self, connection: Connection, keys: Keys, before_read: Callable[[], None] = lambda: None
    ) -> None:
        self._connection = connection
        self._keys = keys
        self._before_read = before_read

    def read(self, keys: Sequence[str]) -> Sequence[bytes | None]:
        self._before_read()
        with server_errors():
            return list(self._connection.hmget(self._keys.pages, keys))

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]:
        self._before_read()
        with server_errors(), self._connection.pipeline(transaction=False) as pipeline:
            for name, start, stop, limit in scans:
                low = "[" + index_member(name, start)
                high = "(" + (f"{name}\1" if stop is None else index_member(name, stop))
                pipeline.zrangebylex(self._keys.index, low, high, 0, -1 if limit is None else limit)
            replies = pipeline.execute()
        return [[member.decode().partition("\0")[2] for member in reply] for reply in replies]
