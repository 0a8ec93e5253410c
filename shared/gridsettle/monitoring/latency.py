"""A histogram of the time from event to result, at a cost that does not grow with the batch."""

import threading
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from prometheus_client.core import HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from gridsettle.monitoring.endpoint import LABELS

BOUNDS_MS = (2, 5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 30_000, 60_000, 300_000)
_SAMPLES = 128


def _arrival_ms(entry_id: str) -> int:
    return int(entry_id.partition("-")[0])


class EventLatency(Collector):
    """Its buckets and its count are exact. The sum of a large batch is estimated from a sample."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = labels
        self._lock = threading.Lock()
        self._within = [0] * len(BOUNDS_MS)
        self._count = 0
        self._sum_ms = 0.0

    def observe(self, event_ids: Sequence[str], done_ms: int) -> None:
        """The ids are in order of arrival, so each bucket is found by bisection."""
        if not (count := len(event_ids)):
            return
        within = [
            count - bisect_left(event_ids, done_ms - bound, key=_arrival_ms) for bound in BOUNDS_MS
        ]
        step = -(-count // _SAMPLES)
        waits_ms = [max(0, done_ms - _arrival_ms(each)) for each in event_ids[step // 2 :: step]]
        with self._lock:
            self._within = [old + new for old, new in zip(self._within, within, strict=True)]
            self._count += count
            self._sum_ms += sum(waits_ms) * count / len(waits_ms)

    def collect(self) -> Iterator[HistogramMetricFamily]:
        family = HistogramMetricFamily(
            "gridsettle_event_to_result_seconds",
            "From an event's arrival on the stream to the end of the commit that counted it.",
            labels=LABELS,
        )
        bounds = [floatToGoString(bound / 1000) for bound in BOUNDS_MS]  # type: ignore[no-untyped-call]
        with self._lock:
            buckets = [*zip(bounds, self._within, strict=True), ("+Inf", self._count)]
            family.add_metric(self._labels, buckets, self._sum_ms / 1000)
        yield family
