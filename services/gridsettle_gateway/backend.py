"""The way from a request to the server. The client blocks, so calls run in threads."""

from collections.abc import Awaitable, Callable
from functools import partial, wraps
from typing import ParamSpec, TypeAlias, TypeVar

from anyio import CapacityLimiter, to_thread
from litestar.di import NamedDependency
from litestar.params import SkipValidation

from gridsettle.client import Client
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.store import RedisStore

P = ParamSpec("P")
T = TypeVar("T")


class Backend(Client):
    """The library's client, with the parts beneath it that the routes also read."""

    @property
    def namespace(self) -> str:
        return self._namespace

    @property
    def connection(self) -> Connection:
        return self._connection

    def keys(self, regime: str) -> Keys:
        return self._keys(regime)

    def store(self, regime: str) -> RedisStore:
        return self._store(regime)

    async def run(self, call: Callable[[], T], threads: CapacityLimiter | None = None) -> T:
        """A thread that is stuck on a silent server is abandoned when the gateway stops."""

        def explained() -> T:
            with server_errors(self._url):
                return call()

        return await to_thread.run_sync(explained, abandon_on_cancel=True, limiter=threads)


Injected: TypeAlias = NamedDependency[SkipValidation[T]]


def blocking(handler: Callable[P, T]) -> Callable[P, Awaitable[T]]:
    """Run a route that takes a `backend` in one of its threads."""

    @wraps(handler)
    async def in_thread(*args: P.args, **kwargs: P.kwargs) -> T:
        backend = kwargs["backend"]
        assert isinstance(backend, Backend)
        return await backend.run(partial(handler, *args, **kwargs))

    return in_thread
