"""The whole product on one machine: the embedded server and one process a service."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gridsettle.client import Client
from gridsettle.config.address import DEFAULT_GATEWAY_PORT, DEFAULT_REDIS_PORT
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.local.processes import choose_port, spawn, stop
from gridsettle.local.server import LocalServer
from gridsettle.regimes import registry

_RESTART_SECONDS = 1


class Stack:
    """Each half is entered once it answers, and stopped on leaving its `with` block."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        redis_port = choose_port(settings.redis_port, DEFAULT_REDIS_PORT, "--redis-port")
        self._server = LocalServer(settings.data, redis_port)
        self.url = self._server.url
        self.names = [*registry.regime_names(), *registry.other_services()]
        self._port = choose_port(settings.port, DEFAULT_GATEWAY_PORT, "--port", settings.host)
        self._children: dict[str, subprocess.Popen[bytes]] = {}

    @property
    def dashboard(self) -> str | None:
        host = self._settings.host
        address = f"http://{f'[{host}]' if ':' in host else host}:{self._port}/"
        return address if "gateway" in self.names else None

    @contextmanager
    def server(self) -> Iterator[None]:
        try:
            self._server.start()
            yield
        finally:
            self._server.stop()

    @contextmanager
    def services(self) -> Iterator[None]:
        """Enter within `server`, so that each service can commit and give up its lease."""
        try:
            for name in self.names:
                self._start(name)
            self._await_ready()
            yield
        finally:
            stop(*self._children.values())

    def supervise(self, report: Callable[[str], object]) -> None:
        """Start again whatever ends, until interrupted."""
        while True:
            time.sleep(_RESTART_SECONDS)
            if self._server.process and self._server.process.poll() is not None:
                report("The server ended; starting it again.")
                self._server.stop()
                self._server.start()
            for name, child in self._children.items():
                if child.poll() is not None:
                    report(f"{name} ended with status {child.returncode}; starting it again.")
                    stop(child)
                    self._start(name)

    def _start(self, name: str) -> None:
        settings = self._settings
        environment = {
            "GRIDSETTLE_LOG_LEVEL": "warning",
            **os.environ,
            "GRIDSETTLE_REDIS_URL": self.url,
            "GRIDSETTLE_NAMESPACE": settings.namespace,
            "GRIDSETTLE_HOST": settings.host,
            "GRIDSETTLE_PORT": str(self._port),
        }
        if settings.metrics_port:  # one port each, counting up in the order of `names`
            port = settings.metrics_port + self.names.index(name)
            environment["GRIDSETTLE_METRICS_PORT"] = str(port)
        command = [sys.executable, "-P", "-m", "gridsettle", "serve", name]
        self._children[name] = spawn(command, env=environment)

    def _await_ready(self) -> None:
        with Client(self.url, namespace=self._settings.namespace) as client:
            while not (self._all_serving(client) and self._gateway_listens()):
                for name, child in self._children.items():
                    if child.poll() is not None:
                        raise GridsettleError(f"{name} did not start; its reason is above")
                time.sleep(0.1)

    def _all_serving(self, client: Client) -> bool:
        for status in client.status():
            service = (status.upgrade and status.upgrade.service) or status.writer or ""
            if not service.endswith(f":{self._children[status.regime].pid}"):
                return False
        return True

    def _gateway_listens(self) -> bool:
        if "gateway" not in self.names:
            return True
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self._settings.host, self._settings.host)
        try:
            socket.create_connection((host, self._port), timeout=1).close()
        except OSError:
            return False
        return True
