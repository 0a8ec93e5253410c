"""The live feed.

Nothing is queued for a client. Each reads the streams from its own position, one small batch after
its socket has taken the last, so a slow one holds a batch and delays nobody. One watcher waits on
the server for all of them, and only says which streams have moved.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import msgspec

from gridsettle.engine.records import decode_result
from gridsettle.errors import ServerError
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.streams.connection import last_id, read_after
from gridsettle.streams.keys import DATA
from gridsettle_gateway.backend import Backend
from gridsettle_gateway.positions import (
    Gap,
    Position,
    entries_after,
    event_id,
    newest,
    oldest,
    parse_event_id,
)
from gridsettle_gateway.problems import ConcurrencyLimit

Wanted: TypeAlias = Callable[[Result], bool]

_HEARTBEAT_SECONDS = 10
_RETRY_SECONDS = 1
_WATCH_MS = 1000
_READING_THREADS = 4
_LOST = "revisions after this position are no longer kept: read the current results again"


class Feeds:
    def __init__(self, backend: Backend, most: int) -> None:
        self.slots = ConcurrencyLimit(most, "live feeds")
        self._backend = backend
        # Their own, so that feeds that are catching up leave the other routes their threads.
        self._threads = asyncio.Semaphore(_READING_THREADS)
        self._ends: dict[str, str] = {}
        """By regime: the id of the newest result that the watcher has seen."""
        self._moved = asyncio.Event()
        self._watcher: asyncio.Task[None] | None = None
        self._closed = False

    async def open(
        self, regimes: Sequence[str], after: str | None, wanted: Wanted
    ) -> AsyncIterator[bytes]:
        """Whatever can be refused is refused here, while a status can still say so."""
        self.slots.check()
        given = parse_event_id(after) if after and after != "start" else {}
        find = oldest if after == "start" else newest

        def positions() -> dict[str, Position]:
            found = {name: find(self._backend.connection, self._stream(name)) for name in regimes}
            return {name: given.get(name, found[name]) for name in regimes}

        at = await self._backend.run(positions)
        self.slots.check()
        return self._follow(at, wanted)

    def close(self) -> None:
        self._closed = True
        self._wake()
        if self._watcher:
            self._watcher.cancel()

    async def _follow(self, at: dict[str, Position], wanted: Wanted) -> AsyncIterator[bytes]:
        with self.slots.hold():
            self._watcher = self._watcher or asyncio.create_task(self._watch())
            yield b"retry: %d\n%s" % (_RETRY_SECONDS * 1000, _message(at))
            drained: dict[str, str | None] = {}
            while not self._closed:
                moved, ends = self._moved, dict(self._ends)
                due = [name for name in at if drained.get(name, "") != ends.get(name)]
                try:
                    for name in due:
                        read = partial(self._read, name, at, wanted)
                        if chunk := await self._backend.run(read, self._threads):
                            yield chunk
                        if not chunk or at[name].entry == ends.get(name):
                            drained[name] = ends.get(name)
                except ServerError:
                    yield b": the server does not answer; the feed will go on from here\n\n"
                    await asyncio.sleep(_RETRY_SECONDS)
                if not due:
                    try:
                        await asyncio.wait_for(moved.wait(), _HEARTBEAT_SECONDS)
                    except TimeoutError:
                        yield b": waiting\n\n"

    def _read(self, regime: str, at: dict[str, Position], wanted: Wanted) -> bytes:
        """The messages for one batch of a regime's results. It moves `at` past them."""
        entries = entries_after(self._backend.connection, self._stream(regime), at[regime])
        if isinstance(entries, Position):
            at[regime] = entries
            return b"event: gap\n" + _message(at, msgspec.json.encode(Gap(regime, _LOST)))
        messages, sent = [], True
        for entry, fields in entries:
            at[regime] = Position(entry.decode(), at[regime].passed + 1)
            if sent := wanted(decode_result(fields[DATA])):
                messages.append(_message(at, fields[DATA]))
        if not sent:  # a quiet filter's position must keep up, or a trim would overtake it
            messages.append(_message(at))
        return b"".join(messages)

    async def _watch(self) -> None:
        own_thread = asyncio.Semaphore(1)
        while True:
            ends = {}
            with suppress(ServerError):
                ends = await self._backend.run(self._next_ends, own_thread)
            if ends != self._ends:
                self._ends = ends
                self._wake()
            if not ends:
                await asyncio.sleep(_RETRY_SECONDS)

    def _next_ends(self) -> dict[str, str]:
        connection = self._backend.connection
        if known := {self._stream(name): end for name, end in self._ends.items()}:
            read_after(connection, known, 1, _WATCH_MS)
        return {name: last_id(connection, self._stream(name)) for name in registry.regime_names()}

    def _wake(self) -> None:
        self._moved.set()
        self._moved = asyncio.Event()

    def _stream(self, regime: str) -> str:
        return self._backend.keys(regime).results


def _message(at: dict[str, Position], data: bytes | None = None) -> bytes:
    """With no data, a message only moves the client's Last-Event-ID."""
    return b"id: %s\n%s\n" % (event_id(at).encode(), b"data: %s\n" % data if data else b"")
