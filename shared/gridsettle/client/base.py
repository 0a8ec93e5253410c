"""The connection that every part of `Client` shares."""

from collections.abc import Callable
from typing import Self, TypeVar

from gridsettle.config.address import server_url
from gridsettle.config.settings import Settings
from gridsettle.engine.store import Store
from gridsettle.publishing.register import Register
from gridsettle.streams.backlog import is_behind
from gridsettle.streams.connection import connect, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.log import Log
from gridsettle.streams.reruns import rerun
from gridsettle.streams.snapshot import consistently
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore

T = TypeVar("T")


class BaseClient:
    def __init__(self, url: str | None = None, *, namespace: str | None = None) -> None:
        settings = Settings.load(redis_url=url, namespace=namespace)
        self._url = server_url(settings)
        self._namespace = settings.namespace
        self._connection = connect(self._url)
        self._register = Register(self._connection, self._namespace)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def disconnect(self) -> None:
        self._connection.close()

    def _read(self, regime: str, work: Callable[[Store], T]) -> T:
        """What `work` gives for one consistent state of a regime."""
        self._store(regime)
        return consistently(self._connection, self._keys(regime), work)

    def _rerun(
        self, regime: str, work: Callable[[Store], T], agrees: Callable[[T], bool] | None = None
    ) -> T:
        self._store(regime)
        return rerun(self._connection, self._keys(regime), work, agrees)

    def _is_behind(self, regime: str) -> bool:
        return is_behind(self._connection, self._keys(regime))

    def _log(self, stream: str) -> Log:
        return Log(self._connection, stream)

    def _keys(self, regime: str) -> Keys:
        return Keys(self._namespace, regime)

    def _store(self, regime: str) -> RedisStore:
        """A regime's store, once it is known to be in a format that this release reads."""
        with server_errors(self._url):
            read_state(self._connection, self._keys(regime))
        return RedisStore(self._connection, self._keys(regime))
