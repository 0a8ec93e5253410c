"""The writer: settles entries as they are read, and commits, for one term of a lease."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

from gridsettle.engine.engine import Engine
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes
from gridsettle.errors import ServerError
from gridsettle.model.events import EventParser
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.editions import edition_of
from gridsettle.service.upgrade_log import UpgradeLog
from gridsettle.streams.batches import Batch, Delivery, batches
from gridsettle.streams.commit import Committer
from gridsettle.streams.connection import Connection, last_id, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore

log = logging.getLogger(__name__)

# A batch is whatever has arrived while the last one was being settled, up to about this much.
BATCH_ENTRIES = 40_000
BATCH_BYTES = 16 * 2**20


class Report(NamedTuple):
    """What one commit did, for metrics."""

    event_ids: Sequence[str]
    """The entries that it acknowledged. Each id starts with its time of arrival."""
    counted: int
    """Of those, how many changed a fact. Those neither counted nor rejected were repeats."""
    rejected: int
    revisions: int
    commit_seconds: float
    server_ms: int
    """The server's clock when it was done."""


class Writer:
    """`run` blocks a thread of its own. After any error the writer is spent: make a new one."""

    def __init__(
        self,
        rulebook: Rulebook,
        connection: Connection,
        keys: Keys,
        token: str,
        observe: Callable[[Report], object] = lambda _: None,
    ) -> None:
        with server_errors():
            self.start = read_state(connection, keys)
            published = (keys.results, keys.adjustments, keys.statements)
            self._earliest_ms = max(entry_order(last_id(connection, s))[0] for s in published) + 1
        # Revisions are timed by the server's clock, as events are.
        self._clock_offset_ms = self.start.now_ms - time.time() * 1000
        self.committer = Committer(connection, keys, token, self.start)
        self._observe = observe
        self._parser = EventParser(rulebook)
        self._in_flight: Future[None] | None = None
        store = RedisStore(connection, keys, self._await_commit)
        self._engine = Engine(rulebook, store, edition=edition_of(rulebook.name))
        self._upgrade_log = UpgradeLog(self._engine.meta) if self._engine.meta.upgrade else None
        self._inbox: list[Delivery] = []
        self._inbox_bytes = 0
        self._changed = threading.Condition()
        self._idle = False
        self._stopping = False

    def offer(self, delivery: Delivery) -> bool:
        """Queue entries. Returns whether there is room for more; if not, `await_room`."""
        size = sum(map(len, chain.from_iterable(map(dict.values, delivery.entries))))
        with self._changed:
            self._inbox.append(delivery)
            self._inbox_bytes += size
            self._changed.notify_all()
            return self._has_room()

    def await_room(self) -> None:
        with self._changed:
            self._changed.wait_for(self._has_room)

    def await_idle(self) -> None:
        """Return once everything offered is settled, though its commit may still be under way."""
        with self._changed:
            self._changed.wait_for(lambda: self._stopping or (self._idle and not self._inbox))

    def stop(self) -> None:
        """End after the commit in hand. What is still queued stays on the stream."""
        with self._changed:
            self._stopping = True
            self._changed.notify_all()

    def run(self) -> None:
        # The server applies one batch while this thread decodes the next.
        with ThreadPoolExecutor(1, "commit") as commits:
            try:
                if self._engine.meta.due or self.start.due:
                    self._settle(Batch(), commits)
                while settling := list(batches(self._parser, self._next_deliveries())):
                    while settling:  # each is let go as soon as it is settled: they are large
                        self._settle(settling.pop(0), commits)
            finally:
                self.stop()
        self._await_commit()

    def _has_room(self) -> bool:
        entries = sum(len(each.ids) for each in self._inbox)
        return self._stopping or (entries < BATCH_ENTRIES and self._inbox_bytes < BATCH_BYTES)

    def _next_deliveries(self) -> list[Delivery]:
        with self._changed:
            self._idle = True
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._inbox or self._stopping)
            self._idle = False
            deliveries, self._inbox, self._inbox_bytes = self._inbox, [], 0
            self._changed.notify_all()
            return [] if self._stopping else deliveries

    def _settle(self, batch: Batch, commits: ThreadPoolExecutor) -> None:
        if self._stopping:
            return
        events, batch.events = batch.events, []  # the commit outlives this call and needs none
        for changes in self._engine.settle(events, max(self._now_ms(), self._earliest_ms)):
            for fault in changes.faults:
                log.error("%s", fault.reason)
            if self._upgrade_log and self._upgrade_log.tell(changes):
                self._upgrade_log = None
            self._await_commit()
            self._in_flight = commits.submit(self._commit, changes, self._engine.meta.due, batch)
            self._in_flight.add_done_callback(self._stop_if_failed)
            batch = Batch()  # only the first commit acknowledges it
            if self._stopping:
                return

    def _commit(self, changes: Changes, due: int, batch: Batch) -> None:
        started = time.perf_counter()
        self.committer.commit(changes, due, batch)
        seconds, revisions = time.perf_counter() - started, len(changes.revisions)
        rejected = len(batch.rejects) + len(changes.rejects)
        self._observe(
            Report(batch.ids, changes.counted, rejected, revisions, seconds, self._now_ms())
        )

    def _now_ms(self) -> int:
        return int(time.time() * 1000 + self._clock_offset_ms)

    def _await_commit(self) -> None:
        """The store is read, and the next commit sent, only once the last one is in."""
        if self._in_flight is None:
            return
        try:
            self._in_flight.result()
        except ServerError:
            raise
        except Exception as error:  # a rule may be reading: it must not be blamed for this
            raise ServerError(f"the commit could not be sent: {error!r}") from error

    def _stop_if_failed(self, commit: Future[None]) -> None:
        if commit.exception():
            self.stop()
