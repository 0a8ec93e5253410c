"""The engine's store, read from the server."""

import logging
from collections.abc import Callable, Iterator, Sequence

from redis.exceptions import NoPermissionError

from gridsettle.engine.store import Scan
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys

log = logging.getLogger(__name__)

_SCAN_COUNT = 500
# For a service whose user has only the rights that format 1 needed.
_KEYS = """#!lua flags=no-writes
local flat, keys = redis.call('HGETALL', KEYS[1]), {}
for i = 1, #flat, 2 do keys[#keys + 1] = flat[i] end
return keys
"""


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

    def page_keys(self) -> Iterator[str]:
        self._before_read()
        with server_errors():
            try:
                for key, _ in self._connection.hscan_iter(self._keys.pages, count=_SCAN_COUNT):
                    yield key.decode()
            except NoPermissionError:
                log.warning("this user may not run HSCAN, so the server lists all pages at once")
                yield from map(bytes.decode, self._connection.eval_ro(_KEYS, 1, self._keys.pages))

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]:
        self._before_read()
        with server_errors(), self._connection.pipeline(transaction=False) as pipeline:
            for name, start, stop, limit in scans:
                low = "[" + index_member(name, start)
                high = "(" + (f"{name}\1" if stop is None else index_member(name, stop))
                pipeline.zrangebylex(self._keys.index, low, high, 0, -1 if limit is None else limit)
            replies = pipeline.execute()
        return [[member.decode().partition("\0")[2] for member in reply] for reply in replies]
