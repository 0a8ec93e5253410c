"""The gateway's process: listening, and stopping promptly."""

import asyncio
import logging
import signal
import socket

import uvicorn

from gridsettle.config.address import DEFAULT_GATEWAY_PORT
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle_gateway.app import build_app
from gridsettle_gateway.backend import Backend
from gridsettle_gateway.feed import Feeds
from gridsettle_gateway.settings import GatewaySettings

log = logging.getLogger(__name__)

_GRACE_SECONDS = 3
"""How long a request under way gets to finish."""


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, feeds: Feeds) -> None:
        super().__init__(config)
        self._feeds = feeds

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._feeds.close()  # uvicorn waits for responses to end, and a feed never does
        await super().shutdown(sockets)


def serve(url: str, settings: Settings) -> None:
    """Run until SIGTERM or SIGINT. The server at `url` need not be up yet."""
    own = GatewaySettings.load()
    own.check_address(settings.host)
    backend = Backend(url, settings.namespace)
    feeds = Feeds(backend, own.max_feeds)
    config = uvicorn.Config(
        build_app(backend, feeds, own, settings.host),
        log_config=None,
        access_log=settings.log_level == "debug",
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    logging.getLogger("uvicorn.error").setLevel(logging.WARNING)
    logging.getLogger("uvicorn.error").addFilter(_is_not_a_cancellation)
    server = _Server(config, feeds)
    # Having stopped, uvicorn raises the signal again for the handler that it found.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    port = DEFAULT_GATEWAY_PORT if settings.port is None else settings.port
    with _listen(settings.host, port) as listener:
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        log.info("listening on http://%s:%d/", host, listener.getsockname()[1])
        server.run([listener])


def _is_not_a_cancellation(record: logging.LogRecord) -> bool:
    """One line already says how many requests were cut off by a stop."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise GridsettleError(
            f"cannot listen on {host}:{port} ({cause}): choose another port with --port"
        ) from None
