"""The writer: settles entries as they are read, and commits, for one term of a lease."""

import logging
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from gridsettle.engine.engine import Engine
from gridsettle.engine.journal import entry_order
from gridsettle.errors import EventError, ServerError
from gridsettle.model.events import Event, EventParser
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.commit import Acknowledgement, Committer
from gridsettle.streams.connection import Connection, last_id, server_errors
from gridsettle.streams.entries import Rejected, event_fields, rejection
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore

log = logging.getLogger(__name__)

# A batch is whatever has arrived while the last one was being settled, up to about this many.
BATCH_ENTRIES = 20_000


class Delivery(NamedTuple):
    """What one read of the events stream gave."""

    ids: Sequence[bytes]
    entries: Sequence[dict[bytes, bytes]]


class Writer:
    """`run` blocks a thread of its own. After any error the writer is spent: make a new one."""

    def __init__(self, rulebook: Rulebook, connection: Connection, keys: Keys, token: str) -> None:
        with server_errors():
            self.start = read_state(connection, keys)
            self._earliest_ms = entry_order(last_id(connection, keys.results))[0] + 1
        # Revisions are timed by the server's clock, as events are.
        self._clock_offset_ms = self.start.now_ms - time.time() * 1000
        self.committer = Committer(connection, keys, token, self.start)
        self._parser = EventParser(rulebook)
        self._in_flight: Future[None] | None = None
        self._engine = Engine(rulebook, RedisStore(connection, keys, self._await_commit))
        self._inbox: list[Delivery] = []
        self._changed = threading.Condition()
        self._stopping = False

    def offer(self, delivery: Delivery) -> bool:
        """Queue entries. Returns whether there is room for more; if not, `await_room`."""
        with self._changed:
            self._inbox.append(delivery)
            self._changed.notify_all()
            return self._has_room()

    def await_room(self) -> None:
        with self._changed:
            self._changed.wait_for(self._has_room)

    def stop(self) -> None:
        """End after the commit in hand. What is still queued stays on the stream."""
        with self._changed:
            self._stopping = True
            self._changed.notify_all()

    def run(self) -> None:
        # The server applies one batch while this thread decodes the next.
        with ThreadPoolExecutor(1, "commit") as commits:
            try:
                if self._engine.meta.due:
                    self._settle([], commits)
                while deliveries := self._next_batch():
                    self._settle(deliveries, commits)
            finally:
                self.stop()
        self._await_commit()

    def _has_room(self) -> bool:
        return self._stopping or sum(len(each.ids) for each in self._inbox) < BATCH_ENTRIES

    def _next_batch(self) -> list[Delivery]:
        with self._changed:
            self._changed.wait_for(lambda: self._inbox or self._stopping)
            deliveries, self._inbox = self._inbox, []
            self._changed.notify_all()
            return [] if self._stopping else deliveries

    def _settle(self, deliveries: list[Delivery], commits: ThreadPoolExecutor) -> None:
        events, rejects = self._decode(deliveries)
        acknowledged = None
        if deliveries:
            read_to = [each.ids[-1].decode() for each in deliveries]
            first = deliveries[0].ids[0].decode()
            acknowledged = Acknowledgement(first, read_to, len(events) + len(rejects))
        now_ms = max(int(time.time() * 1000 + self._clock_offset_ms), self._earliest_ms)
        for changes in self._engine.settle(events, now_ms):
            for fault in changes.refusals:
                log.error("%s", fault.reason)
            self._await_commit()
            self._in_flight = commits.submit(
                self.committer.commit, changes, self._engine.meta.due, acknowledged, rejects
            )
            self._in_flight.add_done_callback(self._stop_if_failed)
            acknowledged, rejects = None, []
            if self._stopping:
                return

    def _decode(self, deliveries: list[Delivery]) -> tuple[list[tuple[str, Event]], list[Rejected]]:
        events, rejects = [], []
        parse = self._parser.parse
        for ids, entries in deliveries:
            for entry_id, entry in zip(map(bytes.decode, ids), entries, strict=True):
                try:
                    events.append((entry_id, parse(event_fields(entry))))
                except EventError as error:
                    rejects.append(rejection(entry_id, entry, str(error)))
                except Exception as error:  # no entry, however odd, may block those behind it
                    reason = f"event: cannot be read ({type(error).__name__})"
                    rejects.append(rejection(entry_id, entry, reason))
        return events, rejects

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
