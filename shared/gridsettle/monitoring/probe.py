"""Gauges that only the server knows, read in the background so that a scrape never waits for it."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import redis
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from gridsettle.errors import ServerError
from gridsettle.model.rulebook import Rulebook
from gridsettle.monitoring.endpoint import LABELS
from gridsettle.monitoring.health import Health
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.status import regime_status

log = logging.getLogger(__name__)

_INTERVAL_SECONDS = 1
_GAUGES = {
    "lag_entries": "Entries on the events stream that are not counted yet.",
    "lag_seconds": "The age of the oldest entry that is not counted yet.",
    "restating_books": "Books found so far that a large restatement has still to settle.",
    "upgrading": "1 while new rules restate the results. restating_books shows what is left.",
    "upgrade_held": "1 while a service with new rules waits for a rebuild.",
    "waiting_facts": "Facts that wait for another before they count.",
    "provisional_results": "Results that await an input.",
    "failing_rules": "Rules that are failing on a book, counted up to 20.",
    "server_memory_bytes": "Memory in use on the server that holds the regime.",
    "server_memory_limit_bytes": "That server's maxmemory. Absent if it has none.",
}
# A script, so that on a cluster the answer is that of the node which holds the key.
_MEMORY = "#!lua flags=no-writes\nreturn redis.call('INFO', 'memory')"


class ServerProbe(Collector):
    """While the server does not answer, its gauges are absent: not zero, and not stale."""

    def __init__(
        self, connection: Connection, namespace: str, rulebook: Rulebook, health: Health
    ) -> None:
        self._connection = connection
        self._keys = Keys(namespace, rulebook.name)
        self._labels = (namespace, rulebook.name)
        self._rulebook = rulebook
        self._health = health
        self._readings: dict[str, float] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        stopping = threading.Event()
        threading.Thread(target=self._run, args=[stopping], name="probe", daemon=True).start()
        try:
            yield
        finally:
            stopping.set()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        readings = self._readings if self._health.server_up else {}
        for name, meaning in _GAUGES.items():
            family = GaugeMetricFamily(f"gridsettle_{name}", meaning, labels=LABELS)
            if name in readings:
                family.add_metric(self._labels, readings[name])
            yield family

    def _run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                with server_errors():
                    self._readings = self._progress() | self._memory()
                self._health.server_answered()
            except Exception as error:
                # The service itself reports an outage; anything else would go unseen.
                level = logging.DEBUG if isinstance(error, ServerError) else logging.ERROR
                log.log(level, "the server's figures cannot be read", exc_info=True)
                self._health.server_failed()
            stopping.wait(_INTERVAL_SECONDS)

    def _progress(self) -> dict[str, float]:
        status = regime_status(self._connection, self._keys, self._rulebook)
        upgrade = status.upgrade and status.upgrade.state
        return {
            "upgrading": upgrade == "restating",
            "upgrade_held": upgrade == "held",
            "lag_entries": status.lag,
            "lag_seconds": status.lag_seconds,
            "restating_books": status.restating,
            "waiting_facts": status.waiting,
            "provisional_results": status.provisional,
            "failing_rules": len(status.faults),
        }

    def _memory(self) -> dict[str, float]:
        try:
            text = self._connection.eval_ro(_MEMORY, 1, self._keys.state).decode()
        except redis.ResponseError:  # this user may not run INFO
            return {}
        info = dict(line.split(":", 1) for line in text.splitlines() if ":" in line)
        found = {"server_memory_bytes": "used_memory", "server_memory_limit_bytes": "maxmemory"}
        return {name: size for name, field in found.items() if (size := int(info.get(field, 0)))}
