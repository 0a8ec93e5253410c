"""What the gateway counts about itself."""

from collections.abc import Callable

from prometheus_client import Counter, Gauge, Histogram

from gridsettle.monitoring.endpoint import service_registry


class Metrics:
    def __init__(self, open_feeds: Callable[[], int]) -> None:
        self.registry = registry = service_registry("gateway")
        self._requests = Counter(
            "gridsettle_gateway_requests",
            "Requests answered.",
            ["route", "status"],
            registry=registry,
        )
        self._seconds = Histogram(
            "gridsettle_gateway_request_seconds",
            "From a request to the start of its answer.",
            ["route"],
            registry=registry,
        )
        self.events = Counter(
            "gridsettle_gateway_events",
            "Events posted, by whether they were taken or refused.",
            ["outcome"],
            registry=registry,
        )
        feeds = Gauge("gridsettle_gateway_feeds", "Live feeds open now.", registry=registry)
        feeds.set_function(open_feeds)

    def answered(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)
