"""The way from a request to the server. The client blocks, so calls run in threads."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from functools import partial, wraps
from typing import ParamSpec, TypeAlias, TypeVar

from litestar.di import NamedDependency
from litestar.params import SkipValidation

from gridsettle.client import Client, Receipt
from gridsettle.model.imports import StandingFact
from gridsettle.publishing.facts import FactQuery
from gridsettle.publishing.register import Register
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.store import RedisStore

P = ParamSpec("P")
T = TypeVar("T")

_THREADS = 32
_WAIT_SECONDS = 300


class Backend(Client):
    """The library's client, with the parts beneath it that the routes also read."""

    def __init__(self, url: str, namespace: str) -> None:
        super().__init__(url, namespace=namespace)
        self._threads = asyncio.Semaphore(_THREADS)
        self.waiters = asyncio.Semaphore(_THREADS)
        """For calls that wait on a service, so that they never keep a reader out."""

    @property
    def namespace(self) -> str:
        return self._namespace

    @property
    def connection(self) -> Connection:
        return self._connection

    @property
    def register(self) -> Register:
        return self._register

    def placed_facts(self, query: FactQuery, after: str) -> Iterator[tuple[str, StandingFact]]:
        return self._placed_facts(query, after)

    async def settled(self, receipt: Receipt) -> Receipt:
        return await self.run(lambda: self.wait(receipt, timeout=_WAIT_SECONDS), self.waiters)

    def keys(self, regime: str) -> Keys:
        return self._keys(regime)

    def store(self, regime: str) -> RedisStore:
        return self._store(regime)

    async def run(self, call: Callable[[], T], threads: asyncio.Semaphore | None = None) -> T:
        """In a daemon thread: a pool's, stuck on a silent server, would hold up the exit."""
        allowance, loop = threads or self._threads, asyncio.get_running_loop()
        outcome: Future[T] = Future()
        outcome.set_running_or_notify_cancel()  # the caller may give up, but the call goes on

        def work() -> None:
            try:
                with server_errors(self._url):
                    outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(allowance.release)

        await allowance.acquire()
        threading.Thread(target=work, daemon=True).start()
        return await asyncio.wrap_future(outcome)


Injected: TypeAlias = NamedDependency[SkipValidation[T]]


def blocking(handler: Callable[P, T]) -> Callable[P, Awaitable[T]]:
    """Run a route that takes a `backend` in one of its threads."""

    @wraps(handler)
    async def in_thread(*args: P.args, **kwargs: P.kwargs) -> T:
        backend = kwargs["backend"]
        assert isinstance(backend, Backend)
        return await backend.run(partial(handler, *args, **kwargs))

    return in_thread
