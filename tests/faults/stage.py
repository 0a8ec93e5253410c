"""A server on loopback and two services for each regime. Faults touch these and nothing else."""

import os
import sys
import time

from gridsettle import GridsettleError
from gridsettle.local.processes import spawn, stop
from gridsettle.regimes import registry
from gridsettle.streams.connection import connect, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state
from tests.support.data import ROOT
from tests.support.live import start_server

NAMESPACE = "faults"
RECOVERY_SECONDS = 90


class StalledError(Exception):
    pass


def until(what, probe, seconds=RECOVERY_SECONDS):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            with server_errors():
                if found := probe():
                    return found
        except GridsettleError:
            pass
        time.sleep(0.02)
    raise StalledError(f"no sign in {seconds} s that {what}")


class Service:
    def __init__(self, command, environment, log):
        self._command, self._environment, self._log = command, environment, log
        self.start()

    def start(self):
        with self._log.open("ab") as log:
            self._log_start = log.tell()
            self.process = spawn(
                self._command, env=self._environment, cwd=ROOT, stdout=log, stderr=log
            )

    def restart(self):
        stop(self.process)
        self.start()

    def is_ready(self):
        if self.process.poll() is not None:
            raise StalledError(f"a service ended by itself: see {self._log}")
        said = self._log.read_bytes()[self._log_start :]
        return b"standing by" in said or b"writing, from" in said


class Stage:
    def __init__(self, folder, regimes, lease_seconds, binary, program):
        self.regimes = regimes or registry.regime_names()
        self.server = start_server(folder / "server", binary)
        self.url = self.server.url
        self.redis = connect(self.url)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("GRIDSETTLE_")}
        environment |= {"GRIDSETTLE_REDIS_URL": self.url, "GRIDSETTLE_NAMESPACE": NAMESPACE}
        if lease_seconds:
            environment["GRIDSETTLE_LEASE_SECONDS"] = str(lease_seconds)
        self.services = {
            regime: [
                Service(
                    [sys.executable, "-m", program, "serve", regime],
                    environment,
                    folder / f"{regime}-{side}.log",
                )
                for side in "ab"
            ]
            for regime in self.regimes
        }

    def keys(self, regime):
        return Keys(NAMESPACE, regime)

    def state(self, regime):
        return read_state(self.redis, self.keys(regime))

    def writer(self, regime):
        token = self.state(regime).writer or ""
        return next((s for s in self.services[regime] if f":{s.process.pid}:" in token), None)

    def pair(self, regime):
        """The writer and its standby, once both are up."""
        services = self.services[regime]
        until(f"both {regime} services are up", lambda: all(s.is_ready() for s in services))
        writer = until(f"{regime} has a writer", lambda: self.writer(regime))
        return writer, services[1 - services.index(writer)]

    def restart_server(self):
        self.server.stop()
        # A child that was rewriting the append-only file can hold the folder for a moment longer.
        until("the server starts again", lambda: self.server.start() or True)

    def close(self):
        stop(*(service.process for pair in self.services.values() for service in pair))
        self.redis.close()
        self.server.stop()
