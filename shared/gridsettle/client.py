"""The library's way to a running gridsettle: publish events, read and follow results."""

import time
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Self

from msgspec import Struct

from gridsettle import registry
from gridsettle.engine.journal import entry_order
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.records import decode_result
from gridsettle.engine.standing import parameter_entries
from gridsettle.errors import ServerError
from gridsettle.inputs import Input, checked
from gridsettle.local.address import server_url
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.results import Refusal, Result
from gridsettle.settings import Settings
from gridsettle.streams.connection import connect, last_id, read_after, script, server_errors
from gridsettle.streams.entries import Rejected, decode_rejected
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.state import read_state
from gridsettle.streams.status import RegimeStatus, regime_status
from gridsettle.streams.store import RedisStore

_EVENTS_PER_APPEND = 2000
_PATIENCE_SECONDS = 30
"""How long `wait` gives a service to start, or a standby to take over."""


class Receipt(Struct, frozen=True):
    """What became of some published events."""

    taken: int
    """How many the server has stored."""
    refused: list[Refusal]
    last_ids: dict[str, str]
    """By regime: the stream id of the last one stored."""


class Client:
    """A connection to one namespace of a server. Threads may share it.

    Without arguments it uses GRIDSETTLE_REDIS_URL and GRIDSETTLE_NAMESPACE, and failing those the
    server that `gridsettle up` runs.
    """

    def __init__(self, url: str | None = None, *, namespace: str | None = None) -> None:
        settings = Settings.load(redis_url=url, namespace=namespace)
        self._url = server_url(settings)
        self._namespace = settings.namespace
        self._connection = connect(self._url)
        self._append = script(self._connection, "append")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def disconnect(self) -> None:
        self._connection.close()

    def publish(self, events: Iterable[Input]) -> Receipt:
        """Check events and store the good ones, in order. Sending them again is harmless."""
        refused: list[Refusal] = []
        last_ids: dict[str, str] = {}
        queues: dict[str, list[bytes]] = {}
        taken = 0

        def send(regime: str) -> None:
            nonlocal taken
            queue = queues.pop(regime)
            try:
                with server_errors(self._url):
                    stored = self._append(keys=[self._keys(regime).events], args=queue)
            except ServerError as error:
                if not taken:
                    raise
                advice = f"{taken} events were stored first; it is safe to publish them all again."
                raise ServerError(f"{error} {advice}") from error
            last_ids[regime] = stored.decode()
            taken += len(queue)

        for event in checked(events, refused.append):
            queue = queues.setdefault(event.regime, [])
            queue.append(event.to_json())
            if len(queue) == _EVENTS_PER_APPEND:
                send(event.regime)
        for regime in list(queues):
            send(regime)
        return Receipt(taken, refused, last_ids)

    def wait(
        self,
        receipt: Receipt,
        *,
        timeout: float | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> None:
        """Return once these events are settled. `progress` is told how many entries are left.

        Raises `ServerError` after `timeout` seconds, or when no service has run for 30.
        """
        started = served = time.monotonic()
        waiting = dict(receipt.last_ids)
        while True:
            with server_errors(self._url):
                states = {name: read_state(self._connection, self._keys(name)) for name in waiting}
            for name, state in states.items():
                if not state.due and entry_order(state.cursor) >= entry_order(waiting[name]):
                    del waiting[name]
            if not waiting:
                return
            now = time.monotonic()
            unserved = [name for name in waiting if states[name].writer is None]
            served = served if unserved else now
            if now - served > _PATIENCE_SECONDS:
                raise ServerError(
                    f"the events are stored, but no service is settling {unserved[0]}: "
                    f"start one with `gridsettle serve {unserved[0]}`"
                )
            if timeout is not None and now - started > timeout:
                raise ServerError(f"{', '.join(waiting)}: stored, but not settled in {timeout} s")
            if progress:
                progress(sum(self.status(name)[0].lag for name in waiting))
            time.sleep(min(0.1, 0.002 + (now - started) / 10))

    def results(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
    ) -> Iterator[Result]:
        """Current results, less the withdrawn. With a kind, a period takes in those within it."""
        selection = Selection(kind, subject, period)
        for name in registry.regimes_with(regime, kind):
            yield from current_results(registry.rulebook(name), self._store(name), selection)

    def follow(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
        from_start: bool = False,
        idle_seconds: float | None = None,
    ) -> Iterator[Result]:
        """Every revision published after this call, or `from_start` every one still on the stream.

        It ends only when nothing has been published for `idle_seconds`.
        """
        streams = [self._keys(name).results for name in registry.regimes_with(regime, kind)]
        with server_errors(self._url):
            positions = {
                stream: "0-0" if from_start else last_id(self._connection, stream)
                for stream in streams
            }
        return filter(Selection(kind, subject, period).takes, self._follow(positions, idle_seconds))

    def _follow(self, positions: dict[str, str], idle_seconds: float | None) -> Iterator[Result]:
        block_ms = 1000 if idle_seconds is None else max(1, min(1000, int(idle_seconds * 1000)))
        heard = time.monotonic()
        while True:
            with server_errors(self._url):
                batches = read_after(self._connection, positions, 1000, block_ms)
            for stream, entries in batches:
                positions[stream] = entries[-1][0].decode()
                yield from (decode_result(fields[DATA]) for _, fields in entries)
                heard = time.monotonic()
            if (
                not batches
                and idle_seconds is not None
                and time.monotonic() - heard >= idle_seconds
            ):
                return

    def status(self, regime: str | None = None) -> list[RegimeStatus]:
        with server_errors(self._url):
            return [
                regime_status(self._connection, self._keys(name), registry.rulebook(name))
                for name in registry.regime_names(regime)
            ]

    def rejects(self, regime: str, *, limit: int = 100) -> list[Rejected]:
        """The latest entries that a regime's service refused, the newest first."""
        (name,) = registry.regime_names(regime)
        with server_errors(self._url):
            entries = self._connection.xrevrange(self._keys(name).rejected, count=limit)
        return [decode_rejected(fields[DATA]) for _, fields in entries]

    def parameters(self, regime: str, *, on: date | None = None) -> list[ParameterEntry]:
        """The entry of each parameter and subject in force on a day; without one, every entry."""
        return parameter_entries(registry.rulebook(regime), self._store(regime), on)

    def _keys(self, regime: str) -> Keys:
        return Keys(self._namespace, regime)

    def _store(self, regime: str) -> RedisStore:
        """A regime's store, once it is known to be in a format that this release reads."""
        with server_errors(self._url):
            read_state(self._connection, self._keys(regime))
        return RedisStore(self._connection, self._keys(regime))
