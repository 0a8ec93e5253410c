"""A service's port for /metrics, /healthz and /readyz."""

import json
import logging
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http import HTTPStatus
from importlib.metadata import version
from socketserver import ThreadingTCPServer
from typing import Any

import prometheus_client
from prometheus_client import CollectorRegistry, Gauge, Info, MetricsHandler, ProcessCollector

from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.monitoring.health import Health

log = logging.getLogger(__name__)

LABELS = ("namespace", "regime")
"""On every metric that is about a regime."""


def service_registry(service: str) -> CollectorRegistry:
    """A registry with what every service reports: its release, memory and processor time."""
    prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
    registry = CollectorRegistry()
    ProcessCollector(namespace="gridsettle", registry=registry)
    build = Info("gridsettle_build", "The service and its release.", registry=registry)
    build.info({"service": service, "version": version("gridsettle")})
    return registry


def server_up_gauge(registry: CollectorRegistry) -> Gauge:
    meaning = "1 while the server that holds the regime answers this process."
    return Gauge("gridsettle_server_up", meaning, LABELS, registry=registry)


class _Server(ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = True

    def __init__(
        self, host: str, port: int, registry: CollectorRegistry, loops: Sequence[Health]
    ) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.loops = loops
        super().__init__((host, port), _Handler.factory(registry))

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.debug("a request for metrics or health failed", exc_info=True)


class _Handler(MetricsHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:  # noqa: N802
        path, loops = self.path.partition("?")[0], self.server.loops
        if path == "/metrics":
            super().do_GET()
        elif path not in ("/healthz", "/readyz"):
            self._answer(HTTPStatus.NOT_FOUND, "this port has /metrics, /healthz and /readyz")
        elif not all(loop.alive for loop in loops):
            self._answer(HTTPStatus.SERVICE_UNAVAILABLE, "the service is stuck")
        elif path == "/readyz" and not all(loop.server_up for loop in loops):
            self._answer(HTTPStatus.SERVICE_UNAVAILABLE, "the server does not answer")
        else:
            self._answer(HTTPStatus.OK, "ok")

    def _answer(self, code: HTTPStatus, status: str) -> None:
        body = json.dumps({"status": status}).encode()
        self.send_response(code)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def endpoint(
    settings: Settings, registry: CollectorRegistry, loops: Sequence[Health]
) -> Iterator[None]:
    """Answer from threads of its own while the block runs. With no port set, open none."""
    if settings.metrics_port is None:
        yield
        return
    try:
        server = _Server(settings.host, settings.metrics_port, registry, loops)
    except OSError as error:
        raise GridsettleError(
            f"cannot listen on {settings.host}:{settings.metrics_port} ({error.strerror}): "
            "choose another port with --metrics-port"
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        log.info("metrics and health are on port %d", server.server_address[1])
        try:
            yield
        finally:
            server.shutdown()
