"""Writing the engine's changes and the acknowledgement in one atomic step."""

from itertools import chain

import msgspec

from gridsettle.engine.store import Changes, Revision
from gridsettle.streams.batches import Batch
from gridsettle.streams.connection import Connection, script, server_errors
from gridsettle.streams.entries import Rejected
from gridsettle.streams.keys import GROUP, Keys
from gridsettle.streams.outcomes import OutcomeLog
from gridsettle.streams.state import State
from gridsettle.streams.store import RedisStore, index_member

_encode = msgspec.json.Encoder().encode


def _lines(revisions: list[Revision]) -> memoryview:
    """Three lines for each: redis-py is slow to pack, and copies, many small arguments.

    JSON holds no raw line break. A memoryview goes to the socket as it is.
    """
    lines = bytearray()
    for each in revisions:
        lines += f"{each.id}\n{each.trail}\n".encode()
        lines += each.json
        lines += b"\n"
    return memoryview(lines)


class Committer:
    """Commits for one holder of the lease, each on top of the one before."""

    def __init__(self, connection: Connection, keys: Keys, token: str, state: State) -> None:
        self._script = script(connection, "commit")
        self._keys = [keys.state, keys.pages, keys.index, keys.events, keys.rejected]
        self._keys += keys.results, keys.adjustments, keys.statements
        self._token = token
        self._outcomes = OutcomeLog(RedisStore(connection, keys))
        self._cursor = state.cursor
        self._consumed = state.consumed
        self.commits = state.commits
        """How many commits the server has confirmed."""

    def commit(self, changes: Changes, due: int, batch: Batch) -> None:
        """Raises `ServerError` if the commit was refused, or if its fate is unknown."""
        cursor = batch.ids[-1] if batch.ids else self._cursor
        consumed = self._consumed + len(batch.ids)
        written = [part for page in changes.pages.items() if page[1] for part in page]
        deleted = [key for key, page in changes.pages.items() if not page]
        indexed: list[str] = []
        unindexed: list[str] = []
        outcomes = self._outcomes.record(self._cursor, batch, changes)
        for (name, entry), present in chain(changes.index.items(), outcomes.items()):
            if present:
                indexed += "0", index_member(name, entry)
            else:
                unindexed.append(index_member(name, entry))
        notices = [part for entry in (*changes.adjustments, *changes.statements) for part in entry]
        faults = (
            Rejected(each.where, each.reason, "", each.reason_code)
            for each in changes.faults + changes.refusals
        )
        uncounted = (
            Rejected(each.where, each.reason, json.decode(), each.reason_code)
            for each, json in changes.uncounted + changes.rejects
        )
        rejected = [_encode(each) for each in (*batch.rejects, *faults, *uncounted)]

        revisions = changes.revisions
        head = {
            "token": self._token,
            "group": GROUP,
            "commits": str(self.commits),
            "next_commits": str(self.commits + 1),
            "cursor": self._cursor,
            "next_cursor": cursor,
            "consumed": str(consumed),
            "due": str(due),
            "first": batch.ids[0] if batch.ids else "",
            "read_to": batch.read_to,
            "first_id": revisions[0].id if revisions else (notices or [""])[0],
            "written": len(written) // 2,
            "deleted": len(deleted),
            "indexed": len(indexed) // 2,
            "unindexed": len(unindexed),
            "results": len(revisions),
            "adjustments": len(changes.adjustments),
            "statements": len(changes.statements),
            "rejects": len(rejected),
        }
        arguments: list[object] = [_encode(head), *written, *deleted, *indexed, *unindexed]
        arguments += _lines(revisions), *notices, *rejected
        with server_errors():
            self._script(keys=self._keys, args=arguments)
        self._cursor, self._consumed = cursor, consumed
        self.commits += 1
