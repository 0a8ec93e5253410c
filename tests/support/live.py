"""Real servers and real service processes for tests."""

import os
import shutil
import subprocess
import sys
import time
import uuid

import pytest

from gridsettle import Client
from gridsettle.local.processes import choose_port, spawn, stop
from gridsettle.local.server import LocalServer
from gridsettle.streams.connection import connect
from gridsettle.streams.keys import Keys

GRIDSETTLE = [sys.executable, "-P", "-m", "gridsettle"]


def free_port():
    return choose_port(0, 0, "")


def installed(program):
    """The path of a program from a Debian package."""
    return shutil.which(program) or pytest.skip(f"needs {program} on the PATH")


def start_server(folder, binary=None, options=()):
    server = LocalServer(folder, free_port(), binary, options)
    server.start()
    return server


def eventually(probe, seconds=60):
    """Poll until `probe` gives something true. The limit only keeps a failing test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def run(*arguments, env=None, **options):
    """Run the gridsettle command to its end."""
    return subprocess.run(
        [*GRIDSETTLE, *map(str, arguments)],
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=240,
        **options,
    )


class Live:
    """A fresh namespace on a real server, and the service processes started in it."""

    def __init__(self, url):
        self.url = url
        self.namespace = f"test-{uuid.uuid4().hex[:8]}"
        self.env = {
            "GRIDSETTLE_REDIS_URL": url,
            "GRIDSETTLE_NAMESPACE": self.namespace,
            "GRIDSETTLE_LEASE_SECONDS": "2",
        }
        self.client = Client(url, namespace=self.namespace)
        self.redis = connect(url)
        self._services = []

    def keys(self, regime):
        return Keys(self.namespace, regime)

    def serve(self, name, *arguments, env=None, **options):
        environment = os.environ | self.env | (env or {})
        service = spawn([*GRIDSETTLE, "serve", name, *arguments], env=environment, **options)
        self._services.append(service)
        return service

    def run(self, *arguments, env=None, **options):
        return run(*arguments, env=self.env | (env or {}), **options)

    def settle(self, events):
        """Publish good events and wait for their results."""
        receipt = self.client.publish(events)
        assert not receipt.refused
        self.client.wait(receipt, timeout=120)
        return receipt

    def caught_up(self, regime):
        (status,) = self.client.status(regime)
        return not status.lag and not status.restating

    def revisions(self, regime):
        """Everything on a regime's results stream."""
        return list(self.client.follow(regime=regime, from_start=True, idle_seconds=0))

    def close(self):
        stop(*self._services)
        self.client.disconnect()
        self.redis.close()
