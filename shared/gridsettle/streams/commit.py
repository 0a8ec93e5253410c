"""Writing the engine's changes and the acknowledgement in one atomic step."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec

from gridsettle.engine.store import Changes
from gridsettle.streams.connection import Connection, script, server_errors
from gridsettle.streams.entries import Rejected
from gridsettle.streams.keys import GROUP, Keys
from gridsettle.streams.state import State
from gridsettle.streams.store import index_member

_encode = msgspec.json.Encoder().encode


@dataclass(frozen=True, slots=True)
class Acknowledgement:
    """The stretch of the events stream that a commit accounts for."""

    first: str
    read_to: Sequence[str]
    """The last id of each read that it is made of."""
    entries: int


class Committer:
    """Commits for one holder of the lease, each on top of the one before."""

    def __init__(self, connection: Connection, keys: Keys, token: str, state: State) -> None:
        self._script = script(connection, "commit")
        self._keys = [keys.state, keys.pages, keys.index, keys.events, keys.results, keys.rejected]
        self._token = token
        self._cursor = state.cursor
        self._consumed = state.consumed
        self.commits = state.commits
        """How many commits the server has confirmed."""

    def commit(
        self,
        changes: Changes,
        due: int,
        acknowledged: Acknowledgement | None = None,
        rejects: Sequence[Rejected] = (),
    ) -> None:
        """Raises `ServerError` if the commit was refused, or if its fate is unknown."""
        cursor = acknowledged.read_to[-1] if acknowledged else self._cursor
        consumed = self._consumed + (acknowledged.entries if acknowledged else 0)
        written = [part for page in changes.pages.items() if page[1] for part in page]
        deleted = [key for key, page in changes.pages.items() if not page]
        indexed: list[str] = []
        unindexed: list[str] = []
        for (name, entry), present in changes.index.items():
            if present:
                indexed += "0", index_member(name, entry)
            else:
                unindexed.append(index_member(name, entry))
        results: list[str | bytes] = []
        for revision in changes.revisions:
            results += revision.id, revision.json, revision.trail
        faults = (Rejected(each.where, each.reason, "") for each in changes.refusals)
        rejected = [_encode(each) for each in (*rejects, *faults)]

        head = {
            "token": self._token,
            "group": GROUP,
            "commits": str(self.commits),
            "next_commits": str(self.commits + 1),
            "cursor": self._cursor,
            "next_cursor": cursor,
            "consumed": str(consumed),
            "due": str(due),
            "first": acknowledged.first if acknowledged else "",
            "read_to": acknowledged.read_to if acknowledged else (),
            "first_result": changes.revisions[0].id if results else "",
            "written": len(written) // 2,
            "deleted": len(deleted),
            "indexed": len(indexed) // 2,
            "unindexed": len(unindexed),
            "results": len(changes.revisions),
            "rejects": len(rejected),
        }
        arguments = [_encode(head), *written, *deleted, *indexed, *unindexed, *results, *rejected]
        with server_errors():
            self._script(keys=self._keys, args=arguments)
        self._cursor, self._consumed = cursor, consumed
        self.commits += 1
