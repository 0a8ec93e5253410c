import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsettle.config.settings import Settings
from gridsettle.monitoring.latency import BOUNDS_MS, EventLatency
from gridsettle.regimes import registry
from gridsettle.regimes.editions import edition_of
from gridsettle.service.metrics import RegimeMonitor
from gridsettle.service.writer import Report
from gridsettle.streams.lease import Lease
from tests.monitoring.scraping import metric, samples
from tests.support.events import REGIME, reading, unit
from tests.support.live import eventually, free_port

pytestmark = pytest.mark.long


def serve(live):
    port = free_port()
    return live.serve(REGIME, "--metrics-port", str(port)), port


def test_a_service_counts_each_entry_under_one_outcome(live_on_each_server):
    live = live_on_each_server
    _, port = serve(live)
    live.settle([unit(), reading(hour=0), reading("unregistered")])
    live.redis.xadd(live.keys(REGIME).events, {"__data__": "not JSON"})
    live.settle([reading(hour=0), unit()])

    eventually(lambda: metric(port, "event_to_result_seconds_count") == 6)
    outcomes = ("counted", "unchanged", "rejected")
    assert [metric(port, "events_total", outcome=each) for each in outcomes] == [3, 2, 1]
    assert metric(port, "results_total") == len(live.revisions(REGIME))
    assert metric(port, "commit_seconds_count") >= 2
    # One reading of 720 leaves the months of the unit, its agent and the market provisional.
    eventually(lambda: metric(port, "provisional_results") == 3)
    assert metric(port, "waiting_facts") == 1
    assert metric(port, "server_memory_bytes") > 0
    assert metric(port, "server_memory_limit_bytes") is None


def test_names_are_prefixed_and_no_event_adds_a_series(live):
    def series():
        return sorted((sample.name, sorted(sample.labels.items())) for sample in samples(port))

    _, port = serve(live)
    eventually(lambda: metric(port, "lag_entries") == 0)
    before = series()
    live.settle([each(f"U{number}") for number in range(30) for each in (unit, reading)])
    eventually(lambda: metric(port, "provisional_results") == 32)

    assert series() == before
    assert all(name.startswith("gridsettle_") for name, _ in before)


def test_a_standby_reports_the_lag_and_then_becomes_the_writer(live):
    other = Lease(live.redis, live.keys(REGIME), 3600, edition_of(REGIME))
    assert other.take()
    live.client.publish([unit(), reading()])
    _, port = serve(live)

    eventually(lambda: metric(port, "lag_entries") == 2)
    assert metric(port, "lag_seconds") > 0
    assert (metric(port, "writer"), metric(port, "writer_terms_total")) == (0, 0)

    other.release()
    eventually(lambda: metric(port, "lag_entries") == 0)
    assert metric(port, "writer", namespace=live.namespace, regime=REGIME) == 1


def test_no_port_is_opened_unless_one_is_set(live):
    service = live.serve(REGIME)
    live.settle([unit()])
    sockets = psutil.Process(service.pid).net_connections()
    assert sockets
    assert not [each for each in sockets if each.status == psutil.CONN_LISTEN]


def test_a_port_in_use_is_refused_by_name(live):
    _, port = serve(live)
    eventually(lambda: samples(port))
    second = live.run("serve", REGIME, "--metrics-port", port)
    assert second.returncode == 1
    assert f"cannot listen on 127.0.0.1:{port}" in second.stderr
    assert "Traceback" not in second.stderr


def histogram(latency):
    (family,) = latency.collect()
    return [sample.value for sample in family.samples]


@settings(deadline=None)
@given(st.lists(st.integers(-5, 400_000) | st.sampled_from(BOUNDS_MS), max_size=128))
def test_latency_equals_that_of_observing_each_event(waits_ms):
    latency = EventLatency(["n", "r"])
    latency.observe([f"{10**6 - wait}-0" for wait in sorted(waits_ms, reverse=True)], 10**6)

    *buckets, everything, count, seconds = histogram(latency)
    assert buckets == [sum(wait <= bound for wait in waits_ms) for bound in BOUNDS_MS]
    assert everything == count == len(waits_ms)
    assert seconds == pytest.approx(sum(max(0, wait) for wait in waits_ms) / 1000)


def test_a_large_batch_is_observed_from_a_few_of_its_ids():
    class Ids(list):
        looked_at = 0

        def __iter__(self):
            raise AssertionError("every id was read")

        def __getitem__(self, index):
            found = super().__getitem__(index)
            self.looked_at += len(found) if isinstance(index, slice) else 1
            return found

    ids, latency = Ids(f"{ms}-0" for ms in range(40_000)), EventLatency(["n", "r"])
    latency.observe(ids, 40_000)  # waits of 1 to 40,000 ms

    *buckets, _, count, seconds = histogram(latency)
    assert ids.looked_at < 400
    assert buckets == [min(bound, 40_000) for bound in BOUNDS_MS]
    assert seconds / count == pytest.approx(20, rel=0.01)


def test_observing_never_raises_into_the_writer(caplog):
    monitor = RegimeMonitor(registry.rulebook(REGIME), None, Settings())
    monitor.observe(Report(["not an id"], 1, 0, 1, 0.1, 0))
    assert "missing from the metrics" in caplog.text
