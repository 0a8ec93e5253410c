"""Connecting to the server that a URL names."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from gridsettle.errors import GridsettleError, ServerError

# redis-py types its replies as unions of every protocol's and of sync and async: too wide to use.
Connection: TypeAlias = Any
Entry: TypeAlias = tuple[bytes, dict[bytes, bytes]]

# RESP2 gives replies the same shape on every server. The timeout outlasts the largest commit.
OPTIONS: dict[str, Any] = {"protocol": 2, "socket_timeout": 30, "socket_connect_timeout": 3}


def connect(url: str) -> Connection:
    """A client that never repeats a command by itself: a repeated XADD is a second event."""
    try:
        return redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **OPTIONS)
    except ValueError:
        raise GridsettleError(
            "the server's URL cannot be read: write it like redis://127.0.0.1:6379"
        ) from None


def without_secrets(url: str) -> str:
    """A URL that is safe to print."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


@contextmanager
def server_errors(url: str = "") -> Iterator[None]:
    """Turn whatever redis-py raises into a `ServerError` that says what to do."""
    at = f" at {without_secrets(url)}" if url else ""
    try:
        yield
    except redis.AuthenticationError:
        raise ServerError(f"the server{at} refused the user or password in the URL") from None
    except (redis.ConnectionError, redis.TimeoutError) as error:
        advice = " Start one with `gridsettle up`, or name yours with --redis." if url else ""
        raise ServerError(
            f"no answer from the server{at}: {str(error).rstrip('.')}.{advice}"
        ) from error
    except redis.RedisError as error:
        raise ServerError(f"the server{at} refused: {error}") from error


def script(connection: Connection, name: str) -> Any:
    """One of this package's Lua scripts, as a function of `keys` and `args`."""
    return connection.register_script((files(__package__) / f"{name}.lua").read_text())


def stream_info(connection: Connection, stream: str) -> dict[str, Any]:
    """XINFO STREAM; a stream that does not exist yet is an empty one."""
    if connection.exists(stream):
        return dict(connection.xinfo_stream(stream))
    return {"length": 0, "entries-added": 0, "last-generated-id": b"0-0"}


def last_id(connection: Connection, stream: str) -> str:
    return str(stream_info(connection, stream)["last-generated-id"].decode())


def read_after(
    connection: Connection, positions: Mapping[str, str], count: int, block_ms: int
) -> list[tuple[str, list[Entry]]]:
    """The entries after a position in each of some streams, waiting a while if there are none."""
    reply = connection.xread(dict(positions), count=count, block=block_ms)
    return [(stream.decode(), entries) for stream, entries in reply or ()]


def durability_warnings(connection: Connection) -> list[str]:
    """The ways in which this server's settings can lose what it has acknowledged."""
    wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    try:
        found = {name: connection.config_get(name).get(name) for name in wanted}
    except redis.ResponseError:
        settings = ", ".join(f"{name} {value}" for name, value in wanted.items())
        return [f"the server does not show its settings: check that it runs with {settings}"]
    return [
        f"the server runs with {name} {found[name]}, which can lose data: set it to {value}"
        for name, value in wanted.items()
        if found[name] != value
    ]
