"""Replacing a regime's state with a calculation from scratch, and publishing what that changes.

The slow part, the replay, runs while the service goes on. Then the rebuild seizes the lease,
catches up, and writes through the service's own commit, a bounded piece at a time. Each piece keeps
results and their revisions together, and no service may write until the last is in. So after a
crash the same command simply starts again, and finds less to publish.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from msgspec import Struct, structs

from gridsettle.engine.listings import faults
from gridsettle.engine.outputs import NewResult
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    META,
    Meta,
    StoredResult,
    StoredStatement,
    Upgrade,
    order_key,
    statement_key,
)
from gridsettle.engine.revisions import Reviser, entry_order
from gridsettle.engine.store import Changes, MemoryStore
from gridsettle.errors import GridsettleError, ServerError
from gridsettle.maintenance.published import Published
from gridsettle.maintenance.replay import Replay
from gridsettle.maintenance.stored import (
    RESULT_PAGES,
    STATEMENT_PAGES,
    Checkpoint,
    PageReader,
    in_chunks,
    listings,
    read_checkpoint,
    stored_index,
    stored_pages,
)
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import missing_of, notes_of
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.batches import Batch
from gridsettle.streams.commit import Committer
from gridsettle.streams.connection import Connection
from gridsettle.streams.keys import Keys
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore

PAGES_PER_COMMIT = 500
_ENTRIES_PER_COMMIT = 10_000
# The mark on the state keeps services out. The lease only shows that the rebuild is still alive.
_LEASE_SECONDS = 30


class Rebuilt(Struct, frozen=True):
    """What one regime's rebuild published."""

    regime: str
    events: int
    revised: int
    withdrawn: int
    adjustments: int
    rejected: int
    """Events that were counted before, and that the installed rules refuse."""


class Rebuild:
    def __init__(
        self,
        rulebook: Rulebook,
        connection: Connection,
        keys: Keys,
        progress: Callable[[int], object] = lambda _: None,
        pages_per_commit: int = PAGES_PER_COMMIT,
    ) -> None:
        self._rulebook = rulebook
        self._connection = connection
        self._keys = keys
        self._progress = progress
        self._pages_per_commit = pages_per_commit
        self._edition = edition_of(keys.regime)
        self._lease = Lease(connection, keys, _LEASE_SECONDS, self._edition)
        self._published = Published(connection, keys, report=lambda *_: None)
        self._replay = Replay(
            rulebook, connection, keys, self._published, self._advanced, recount=True
        )
        self._store = RedisStore(connection, keys)
        self._decode = PageReader(rulebook).decode
        self._counts: Counter[str] = Counter()

    def run(self) -> Rebuilt:
        state = read_state(self._connection, self._keys)
        point = self._catch_up()
        if point.consumed or state.rebuilding or state.is_of_another(self._edition):
            if not self._lease.seize():
                raise ServerError(
                    f"{self._keys.regime} was upgraded meanwhile: nothing was changed"
                )
            try:
                self._write(state.rebuilding)
            finally:
                self._release()
        counts = self._counts
        return Rebuilt(
            regime=self._rulebook.name,
            events=self._replay.entries,
            revised=counts["complete"] + counts["provisional"],
            withdrawn=counts["withdrawn"],
            adjustments=counts["adjustments"],
            rejected=counts["rejected"],
        )

    def _write(self, was_cut_short: bool) -> None:
        try:
            point = self._catch_up()
        except GridsettleError:
            if not was_cut_short:
                self._lease.finish()
            raise
        self._lease.adopt()
        state = read_state(self._connection, self._keys)
        self._committer = Committer(self._connection, self._keys, self._lease.token, state)
        stored = {key for key, _ in stored_pages(self._connection, self._keys)}
        meta = self._new_meta(point, stored, state.now_ms)
        listed = self._publish(point, stored, meta)
        self._replace_pages(stored, meta)
        self._replace_index(self._replay.index | listed)
        self._reject()
        self._finish(meta)

    def _advanced(self, entries: int) -> None:
        self._progress(entries)
        self._lease.renew()

    def _release(self) -> None:
        with suppress(ServerError):
            self._lease.release()

    def _catch_up(self) -> Checkpoint:
        """Refuses when the replay would withdraw results only because something is broken."""
        point = read_checkpoint(self._connection, self._keys)
        self._replay.advance(point)
        refusal = f"{self._keys.regime} was not rebuilt"
        if shortfall := self._replay.shortfall(point):
            raise GridsettleError(f"{refusal}: {shortfall}. Restore them from a backup.")
        if failing := faults(self._replay.store, 1):
            raise GridsettleError(f"{refusal}: {failing[0]}. Correct the rule or its event.")
        return point

    def _new_meta(self, point: Checkpoint, stored: set[str], now_ms: int) -> Meta:
        closed = {period: max(issued) for period, issued in self._published.statements.items()}
        for key in stored:
            if key.startswith(STATEMENT_PAGES):
                _, period, number = key.split(SEPARATOR)
                closed[period] = max(closed.get(period, 0), int(number))
        old: Meta = self._decode(META, self._store.read([META])[0]) or Meta()
        ends = (point.results, point.adjustments, point.statements)
        return structs.replace(
            self._replay.engine.meta,
            cause=self._replay.cause,
            result_ms=max(now_ms, *(entry_order(end.id)[0] + 1 for end in ends)),
            result_sequence=0,
            edition=self._edition,
            upgrade=Upgrade() if old.upgrade or old.edition != self._edition else None,
            closed=closed,
            closing=old.closing,  # left for the service, which then states the corrected figures
            due=int(old.closing is not None),
        )

    def _publish(self, point: Checkpoint, stored: set[str], meta: Meta) -> set[tuple[str, str]]:
        """Revise every result that differs. Returns the index entries of all pages of results."""
        everything = {*self._published.latest, *self._replay.pages, *stored}
        keys = sorted(key for key in everything if key.startswith(RESULT_PAGES))
        pages = Pages(self._rulebook, MemoryStore(), cache_bytes=0)
        provisional = meta.provisional
        reviser = Reviser(self._rulebook, pages, meta)
        reviser.recall({key.split(SEPARATOR)[1] for key in keys}, self._published.stated_kinds())
        stream_is_whole = self._published.is_whole(self._keys.results, point.results)
        listed: set[tuple[str, str]] = set()
        for chunk in in_chunks(iter(keys), self._pages_per_commit):
            changes, before = Changes(), dict(zip(chunk, self._store.read(chunk), strict=True))
            for key in chunk:
                page: dict[str, StoredResult] = pages.edit(key)
                page.update(self._last_said(key, None if stream_is_whole else before[key]))
                self._revise(reviser, key, page, changes)
                listed.update(listings(key) if page else ())
            changes.pages = {key: new for key, new in pages.flush().items() if new != before[key]}
            self._commit(changes)
        meta.provisional = provisional  # the replay's count, not the reviser's running one
        return listed

    def _last_said(self, key: str, stored: bytes | None) -> dict[str, StoredResult]:
        """Deltas must follow on from the stream. The store counts only where that has lost some."""
        said = self._published.latest.pop(key, {})
        for period, current in (self._decode(key, stored) or {}).items():
            if period not in said or current.result.revision > said[period].result.revision:
                said[period] = StoredResult(current.json, current.entry, "")
        return said

    def _revise(
        self, reviser: Reviser, key: str, page: dict[str, StoredResult], changes: Changes
    ) -> None:
        gone = set(page)
        for period, current in self._decode(key, self._replay.pages.get(key)).items():
            new = current.result
            if new.status != "withdrawn":
                gone.discard(period)
                figure = NewResult(
                    key, new.kind, new.subject, period, new.values, missing_of(new), notes_of(new)
                )
                reviser.publish(figure, current.run, (), changes)
        for period in sorted(gone):
            reviser.withdraw(key, period, "", (), changes)

    def _replace_pages(self, stored: set[str], meta: Meta) -> None:
        """Facts, ledgers, tallies and runs; and a statement only if its copy was damaged."""
        wanted: dict[str, bytes | None] = {**dict.fromkeys(stored), **self._replay.pages}
        kept = (RESULT_PAGES, STATEMENT_PAGES)
        wanted = {k: data for k, data in wanted.items() if k != META and not k.startswith(kept)}
        if (order := meta.closing) and order.id is not None:  # the service has yet to carry it out
            key = order_key(order.period, order.id)
            wanted[key] = self._store.read([key])[0]
        pages = Pages(self._rulebook, MemoryStore())
        for period, issued in self._published.statements.items():
            for number, statement in issued.items():
                pages.put(statement_key(period, number), StoredStatement(statement))
        wanted |= pages.flush()
        for chunk in in_chunks(iter(wanted), self._pages_per_commit):
            before = zip(chunk, self._store.read(chunk), strict=True)
            self._commit(Changes({key: wanted[key] for key, old in before if old != wanted[key]}))

    def _replace_index(self, wanted: set[tuple[str, str]]) -> None:
        differing = wanted ^ set(stored_index(self._connection, self._keys))
        for chunk in in_chunks(iter(differing), _ENTRIES_PER_COMMIT):
            self._commit(Changes(index={entry: entry in wanted for entry in chunk}))

    def _reject(self) -> None:
        new = (each for each in self._replay.rejects if each.id not in self._published.rejected)
        for chunk in in_chunks(new, self._pages_per_commit):
            self._committer.commit(Changes(), 1, Batch(rejects=chunk))
            self._counts["rejected"] += len(chunk)

    def _finish(self, meta: Meta) -> None:
        pages = Pages(self._rulebook, MemoryStore())
        pages.put(META, structs.replace(meta, upgrade=None))  # it only named the revisions' cause
        self._committer.commit(Changes(pages.flush()), meta.due, Batch())
        if not self._lease.finish():
            raise ServerError(f"another rebuild of {self._keys.regime} has taken over")

    def _commit(self, changes: Changes) -> None:
        self._lease.renew()
        if changes.pages or changes.index:
            # Work is due until the end, so that nobody takes the results for settled.
            self._committer.commit(changes, 1, Batch())
            self._counts.update(each.result.status for each in changes.revisions)
            self._counts["adjustments"] += len(changes.adjustments)
