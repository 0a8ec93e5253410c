"""A fresh durable server with one service on it, and ways to feed and watch it."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from pathlib import Path
from subprocess import Popen
from typing import Literal

import msgspec

from benchmarks.workloads import Expected, Fields
from gridsettle import Client, Result
from gridsettle.local.processes import choose_port, spawn, stop
from gridsettle.local.server import LocalServer
from gridsettle.streams.connection import connect, script
from gridsettle.streams.keys import GROUP, Keys
from gridsettle.streams.state import read_state

Contender = Literal["gridsettle", "ceiling", "plain"]
GRIDSETTLE = [sys.executable, "-m", "gridsettle"]
_NAMESPACE = "bench"
_GIVE_UP_SECONDS = 1200


class WrongResultError(Exception):
    """A run gave a wrong result, so its time means nothing."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise WrongResultError(what)


def check(results: Iterable[Result], expected: Expected) -> None:
    found = {(each.kind, each.subject, each.period): each.values for each in results}
    for identity, values in expected.items():
        got = {name: Fraction(found.get(identity, {}).get(name) or "-1") for name in values}
        require(got == values, f"{identity} is {got}, not {values}")


def until(probe: Callable[[], object], pause_seconds: float = 0.02) -> float:
    """Poll until `probe` is true, and return the time at which it was."""
    deadline = time.perf_counter() + _GIVE_UP_SECONDS
    while not probe():
        require(time.perf_counter() < deadline, "the run did not finish")
        time.sleep(pause_seconds)
    return time.perf_counter()


class Rig:
    def __init__(self, url: str, regime: str) -> None:
        self.url, self.regime = url, regime
        self.keys = Keys(_NAMESPACE, regime)
        self.redis = connect(url)
        self.client = Client(url, namespace=_NAMESPACE)
        self.environment = os.environ | {
            "GRIDSETTLE_REDIS_URL": url,
            "GRIDSETTLE_NAMESPACE": _NAMESPACE,
            "GRIDSETTLE_LOG_LEVEL": "warning",
        }
        self.sent = 0
        self._append = script(self.redis, "append")
        self._services: list[Popen[bytes]] = []

    def send(self, events: Iterable[Fields]) -> None:
        encoded = map(msgspec.json.encode, events)
        while chunk := list(islice(encoded, 5000)):
            self._append(keys=[self.keys.events], args=chunk)
            self.sent += len(chunk)

    def rest(self) -> None:
        """Let the server finish rewriting its log, which would compete with what is timed next."""
        time.sleep(0.3)
        until(lambda: not self.redis.info("persistence")["aof_rewrite_in_progress"])

    def start(self, contender: Contender, *arguments: str) -> Popen[bytes]:
        if contender == "gridsettle":
            command = [*GRIDSETTLE, "serve", self.regime, *arguments]
        else:
            self.redis.xgroup_create(self.keys.events, GROUP, "0", mkstream=True)
            command = [
                sys.executable,
                "-m",
                "benchmarks.references",
                contender,
                self.url,
                self.regime,
            ]
        self._services.append(spawn(command, env=self.environment))
        return self._services[-1]

    def stop_services(self) -> None:
        stop(*self._services)
        self._services.clear()

    def is_reading(self, contender: Contender) -> bool:
        if contender == "gridsettle":
            return read_state(self.redis, self.keys).writer is not None
        return bool(self.redis.xinfo_groups(self.keys.events)[0]["consumers"])

    def is_done(self, contender: Contender) -> bool:
        if contender == "gridsettle":
            state = read_state(self.redis, self.keys)
            return state.consumed == self.sent and not state.due
        return bool(self.redis.xlen(self.keys.results) >= self.sent)

    def drain(self, contender: Contender) -> tuple[float, Popen[bytes]]:
        """Start a service on what was sent. Its time runs from when it is up to when it is done."""
        self.rest()
        service = self.start(contender)
        began = until(lambda: self.is_reading(contender), 0.005)
        return until(lambda: self.is_done(contender)) - began, service

    def check(self, expected: Expected) -> None:
        kinds = {kind for kind, _, _ in expected}
        check((r for k in kinds for r in self.client.results(regime=self.regime, kind=k)), expected)
        (status,) = self.client.status(self.regime)
        require(not (status.rejected or status.waiting or status.faults), str(status))


@contextmanager
def rig(regime: str) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory(prefix="gridsettle-bench-") as data:
        server = LocalServer(Path(data), choose_port(0, 0, ""))
        server.start()
        made = Rig(server.url, regime)
        try:
            yield made
        finally:
            made.stop_services()
            server.stop()


def peak_megabytes(service: Popen[bytes]) -> float:
    """The most memory that a running process has held. Linux only."""
    status = Path(f"/proc/{service.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
