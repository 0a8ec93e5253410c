"""The metrics of the alerts service."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

from prometheus_client import Counter, Gauge

from gridsettle.monitoring.endpoint import LABELS, server_up_gauge, service_registry
from gridsettle.monitoring.health import Health
from gridsettle.streams.alerts import Alert, Severity


class Metrics:
    def __init__(self) -> None:
        self.registry = service_registry("alerts")
        self.server_up = server_up_gauge(self.registry)
        self.watching = self._gauge("alerts_watching", "1 in the active copy, 0 in a standby.")
        self.open = self._gauge("alerts_open", "Alerts that are firing.", "severity")
        self.lag_seconds = self._gauge("alerts_lag_seconds", "How far behind the results it is.")
        self.queued = self._gauge("webhook_queued_alerts", "Alerts that await the webhook.")
        self.published = self._counter("alerts_published", "Firings and resolutions.", "status")
        self.requests = self._counter("webhook_requests", "Calls of the webhook.", "outcome")

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"gridsettle_{name}", meaning, (*LABELS, *labels), registry=self.registry)

    def _counter(self, name: str, meaning: str, label: str) -> Counter:
        return Counter(f"gridsettle_{name}", meaning, (*LABELS, label), registry=self.registry)


class RegimeMetrics:
    """One regime's share. Its counters start at 0, so that the first increase shows."""

    def __init__(self, metrics: Metrics, namespace: str, regime: str) -> None:
        self.health = Health()
        self._metrics = metrics
        self._labels = labels = (namespace, regime)
        self._watching = metrics.watching.labels(*labels)
        self._published = {s: metrics.published.labels(*labels, s) for s in ("firing", "resolved")}
        outcomes = ("delivered", "failed", "dropped")
        self.requests = {each: metrics.requests.labels(*labels, each) for each in outcomes}
        self.queued = metrics.queued.labels(*labels)
        metrics.server_up.labels(*labels).set_function(lambda: self.health.server_up)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Only the copy that watches knows what is open, so only that one reports it."""
        try:
            with self._watching.track_inprogress():
                yield
        finally:
            self.queued.set(0)
            self._metrics.lag_seconds.remove(*self._labels)
            for severity in get_args(Severity):
                self._metrics.open.remove(*self._labels, severity)

    def turned(
        self, changes: Sequence[tuple[str, Alert]], firing: Collection[Alert], lag_ms: int
    ) -> None:
        self.health.server_answered()
        self._metrics.lag_seconds.labels(*self._labels).set(max(0, lag_ms) / 1000)
        for _, alert in changes:
            self._published[alert.status].inc()
        for severity in get_args(Severity):
            count = sum(alert.severity == severity for alert in firing)
            self._metrics.open.labels(*self._labels, severity).set(count)
