"""Steady load on one regime, and the run's own record of what it sent and what it was told."""

import itertools
import json
import random
import threading
import time
from collections import Counter
from decimal import Decimal

import redis

from gridsettle import Client, GridsettleError, read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.streams.connection import connect, read_after
from tests.faults.stage import NAMESPACE, until

EVENTS_PER_TICK, TICK_SECONDS = 4, 0.2
BURST_EVENTS = 300


class Corrections:
    """The regime's example, then made-up changes to it without end.

    Each event has its own `source`, by which it is found on the log, and a version above all
    before it, so that one sent again after a lost reply changes nothing.
    """

    def __init__(self, regime, seed):
        self._regime = regime
        self._random = random.Random(f"{seed} {regime}")
        self._numbers = itertools.count(1)
        self._example = list(read_events(*example_files(regime)))
        self._retracted = []

    def example(self):
        return [self._numbered(json.loads(event.to_json())) for event in self._example]

    def take(self, count, periods):
        return [self._numbered(self._next(periods)) for _ in range(count)]

    def _next(self, periods):
        chance = self._random.random()
        if chance < 0.002 and periods:
            period = self._random.choice(sorted(periods))
            return {"type": f"{self._regime}.close", "period": period, "force": True}
        if chance < 0.05 and self._retracted:
            return self._retracted.pop(0)
        while True:
            event = self._random.choice(self._example)
            fields = json.loads(event.to_json())
            if chance > 0.98:
                self._retracted.append(fields)
                key = {name: fields[name] for name in event.table.fact.key if name in fields}
                return {"type": fields["type"], **key, "retract": True}
            amounts = [
                name
                for name, value in event.values.items()
                if isinstance(value, Decimal) and value and name not in event.table.fact.key
            ]
            if amounts:
                name = self._random.choice(amounts)
                fields[name] = f"{event.values[name] * self._random.randint(900, 999) / 1000:f}"
                try:
                    registry.parse_event(fields)
                except GridsettleError:
                    continue
                return fields

    def _numbered(self, fields):
        number = next(self._numbers)
        return {**fields, "version": 1000 + number, "source": f"made up {number}"}


class Load:
    def __init__(self, stage, regime, seed):
        self.regime, self.keys = regime, stage.keys(regime)
        self.acknowledged = []
        """The events that the server said it had stored, in order."""
        self.attempts = Counter()
        """By source: how many times each was sent."""
        self.junk = []
        """The ids of the acknowledged entries that are not events."""
        self.last_id = "0-0"
        self.seen = []
        """Every entry that a live reader of the results stream was given."""
        self.failure = None
        self._corrections = Corrections(regime, seed)
        self._client = Client(stage.url, namespace=NAMESPACE)
        self._redis = connect(stage.url)
        self._periods = set()
        self._sending = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self):
        self._send(self._corrections.example())
        self._thread.start()

    def stop(self):
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()
        self._client.disconnect()
        self._redis.close()

    def send(self, count=BURST_EVENTS):
        with self._sending:
            self._send(self._corrections.take(count, self._periods))

    def _run(self):
        try:
            for tick in itertools.count():
                self.send(EVENTS_PER_TICK)
                try:
                    if tick % 10 == 0:
                        self.junk.append(self._redis.xadd(self.keys.events, {"junk": tick}))
                    self._follow()
                except redis.RedisError:
                    pass
                if self._stopping.wait(TICK_SECONDS):
                    return
        except Exception as error:
            self.failure = error

    def _send(self, events):
        def attempt():
            self.attempts.update(event["source"] for event in events)
            try:
                return self._client.publish(events)
            except GridsettleError:
                time.sleep(0.1)
                raise

        receipt = until(f"the server takes {self.regime} events", attempt)
        assert not receipt.refused, receipt.refused
        self.acknowledged += events
        self.last_id = receipt.last_ids[self.regime]

    def _follow(self):
        after = self.seen[-1][0].decode() if self.seen else "0-0"
        for _, entries in read_after(self._redis, {self.keys.results: after}, 10_000, 1):
            self.seen += [(entry_id, hash(fields[b"__data__"])) for entry_id, fields in entries]
            period = json.loads(entries[-1][1][b"__data__"])["period"]
            if len(period) in (4, 7) or "T" in period:
                self._periods.add(period[:7])
