"""The metrics and health of a regime's service."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from prometheus_client import Counter, Gauge, Histogram

from gridsettle.config.settings import Settings
from gridsettle.model.rulebook import Rulebook
from gridsettle.monitoring.endpoint import LABELS, endpoint, server_up_gauge, service_registry
from gridsettle.monitoring.health import Health
from gridsettle.monitoring.latency import EventLatency
from gridsettle.monitoring.probe import ServerProbe
from gridsettle.service.writer import Report
from gridsettle.streams.connection import Connection

log = logging.getLogger(__name__)

_COMMIT_BOUNDS_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


class RegimeMonitor:
    def __init__(self, rulebook: Rulebook, connection: Connection, settings: Settings) -> None:
        self._settings = settings
        self.health = Health(turn_seconds=settings.lease_seconds)
        self.registry = registry = service_registry(rulebook.name)
        labels = (settings.namespace, rulebook.name)

        events = Counter(
            "gridsettle_events",
            "Entries that this process has committed, by outcome.",
            (*LABELS, "outcome"),
            registry=registry,
        )
        self._counted = events.labels(*labels, "counted")
        self._unchanged = events.labels(*labels, "unchanged")
        self._rejected = events.labels(*labels, "rejected")
        self._results = Counter(
            "gridsettle_results", "Revisions that it has published.", LABELS, registry=registry
        ).labels(*labels)
        self._commit_seconds = Histogram(
            "gridsettle_commit_seconds",
            "From sending a commit to the server's confirmation.",
            LABELS,
            registry=registry,
            buckets=_COMMIT_BOUNDS_SECONDS,
        ).labels(*labels)
        self._writer = Gauge(
            "gridsettle_writer", "1 in the writer, 0 in a standby.", LABELS, registry=registry
        ).labels(*labels)
        self._terms = Counter(
            "gridsettle_writer_terms",
            "Times that it has begun to write.",
            LABELS,
            registry=registry,
        ).labels(*labels)
        server_up_gauge(registry).labels(*labels).set_function(lambda: self.health.server_up)
        self._latency = EventLatency(labels)
        self._probe = ServerProbe(connection, settings.namespace, rulebook, self.health)
        registry.register(self._latency)
        registry.register(self._probe)

    @contextmanager
    def serving(self) -> Iterator[None]:
        """With no port set, nobody can ask, so the server is not probed either."""
        probing = nullcontext() if self._settings.metrics_port is None else self._probe.running()
        with endpoint(self._settings, self.registry, [self.health]), probing:
            yield

    @contextmanager
    def writing(self) -> Iterator[None]:
        self._terms.inc()
        with self._writer.track_inprogress():
            yield

    def observe(self, report: Report) -> None:
        """Never raises: the writer would take that for a failed commit."""
        try:
            self._counted.inc(report.counted)
            self._rejected.inc(report.rejected)
            self._unchanged.inc(max(0, len(report.event_ids) - report.counted - report.rejected))
            self._results.inc(report.revisions)
            self._commit_seconds.observe(report.commit_seconds)
            self._latency.observe(report.event_ids, report.server_ms)
        except Exception:
            log.exception("a commit is stored, but is missing from the metrics")
