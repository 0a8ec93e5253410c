"""A real gateway process on loopback, and a reader of its feed."""

import json
from contextlib import contextmanager

import httpx

from gridsettle import read_events
from gridsettle.local.processes import stop
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files
from tests.support.live import eventually, free_port

READ, WRITE = "made-up-read-token", "made-up-write-token"
TOKENS = {"GRIDSETTLE_READ_TOKEN": READ, "GRIDSETTLE_WRITE_TOKEN": WRITE}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class Gateway:
    def __init__(self, live, env=None):
        self.live = live
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=f"{self.url}/api/v1", timeout=60, trust_env=False)
        self._env = env
        self.start()

    def start(self):
        self.process = self.live.serve("gateway", "--port", str(self.port), env=self._env)
        eventually(self._answers)

    def stop(self):
        stop(self.process)

    def _answers(self):
        assert self.process.poll() is None, "the gateway ended"
        try:
            return self.http.get(f"{self.url}/healthz").is_success
        except httpx.TransportError:
            return False

    def get(self, path, **parameters):
        response = self.http.get(path, params=parameters)
        assert response.status_code == 200, response.text
        return response.json()

    def stored(self, regime):
        """The entries of a regime's events stream."""
        entries = self.live.redis.xrange(self.live.keys(regime).events)
        return [json.loads(fields[b"__data__"]) for _, fields in entries]

    @contextmanager
    def feed(self, last_event_id=None, **parameters):
        headers = {"Last-Event-ID": last_event_id} if last_event_id else {}
        with self.http.stream("GET", "feed", params=parameters, headers=headers) as response:
            assert response.status_code == 200, response.read()
            assert response.headers["content-type"].startswith("text/event-stream")
            feed = Feed(response)  # kept here, or the collector would close the connection
            yield feed


class Feed:
    def __init__(self, response):
        self.lines = response.iter_lines()
        self.last_id = None
        self.message()

    def message(self):
        fields = {}
        while line := next(self.lines):
            name, _, fields[name] = line.partition(": ")
        self.last_id = fields.get("id", self.last_id)
        return fields

    def take(self, count):
        """The next messages that have data, with the name of each one's event."""
        found = []
        while len(found) < count:
            if "data" in (fields := self.message()):
                found.append({"event": fields.get("event"), **json.loads(fields["data"])})
        return found


def settle_examples(live):
    """What the demo shows: every regime's example, and then its changes."""
    names = registry.regime_names()
    for name in names:
        live.serve(name)
    live.settle(read_events(*(path for name in names for path in example_files(name))))
    live.client.close("ar-transmission", "2019")
    for path in (path for name in names for path in change_files(name)):
        live.settle(read_events(path))
