"""Reading one consistent state of a regime while its service goes on committing."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from gridsettle.engine.store import Scan, Store
from gridsettle.errors import ServerError
from gridsettle.model.messages import message
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore, index_member

T = TypeVar("T")

_ATTEMPTS = 12
_FETCH = """#!lua flags=no-writes
local count, pages, scans = tonumber(ARGV[1]), {}, {}
for i = 1, count do pages[i] = redis.call('HGET', KEYS[2], ARGV[1 + i]) end
for i = count + 2, #ARGV, 3 do
  scans[#scans + 1] =
    redis.call('ZRANGEBYLEX', KEYS[3], ARGV[i], ARGV[i + 1], 'LIMIT', 0, ARGV[i + 2])
end
return {redis.call('HGET', KEYS[1], 'commits'), pages, scans}
"""


class Reader(Protocol):
    def __call__(self, regime: str, work: Callable[[Store], T]) -> T:
        """What `work` gives for one consistent state of a regime."""


class _Snapshot:
    """A store that keeps what it has read, and can fetch all of that anew in one atomic step."""

    def __init__(self, connection: Connection, keys: Keys) -> None:
        self._connection = connection
        self._keys = keys
        self._live = RedisStore(connection, keys)
        self._pages: dict[str, bytes | None] = {}
        self._scans: dict[Scan, list[str]] = {}
        self._commits = self._commits_now()
        self._went_live = False

    def read(self, keys: Sequence[str]) -> Sequence[bytes | None]:
        if unseen := [key for key in keys if key not in self._pages]:
            self._went_live = True
            self._pages.update(zip(unseen, self._live.read(unseen), strict=True))
        return [self._pages[key] for key in keys]

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]:
        if unseen := [scan for scan in scans if scan not in self._scans]:
            self._went_live = True
            self._scans.update(zip(unseen, self._live.scan(unseen), strict=True))
        return [self._scans[scan] for scan in scans]

    def is_of_one_state(self) -> bool:
        return not self._went_live or self._commits_now() == self._commits

    def refresh(self) -> None:
        arguments: list[str | int] = [len(self._pages), *self._pages]
        for name, start, stop, limit in self._scans:
            high = f"{name}\1" if stop is None else index_member(name, stop)
            arguments += f"[{index_member(name, start)}", f"({high}", -1 if limit is None else limit
        keys = self._keys.state, self._keys.pages, self._keys.index
        with server_errors():
            commits, pages, scans = self._connection.eval_ro(_FETCH, len(keys), *keys, *arguments)
        self._pages = dict(zip(self._pages, pages, strict=True))
        self._scans = {
            scan: [member.decode().partition("\0")[2] for member in members]
            for scan, members in zip(self._scans, scans, strict=True)
        }
        self._commits, self._went_live = int(commits or 0), False

    def _commits_now(self) -> int:
        with server_errors():
            return read_state(self._connection, self._keys).commits


def consistently(connection: Connection, keys: Keys, work: Callable[[Store], T]) -> T:
    """What `work` gives for the store as one commit left it.

    If a commit overtakes it, everything that it read is fetched again at once, and it runs on that
    copy. So it needs no lull in the traffic, only to ask for the same pages twice running.
    """
    snapshot = _Snapshot(connection, keys)
    for _ in range(_ATTEMPTS):
        try:
            answer = work(snapshot)
        except ServerError:
            raise
        except Exception:  # pages of two states need not make sense together
            if snapshot.is_of_one_state():
                raise
        else:
            if snapshot.is_of_one_state():
                return answer
        snapshot.refresh()
    raise ServerError(
        message(
            "kept-changing",
            "the figures of {regime} that this needs kept changing: try again when "
            "`gridsettle status` shows no lag",
            regime=keys.regime,
        )
    )
