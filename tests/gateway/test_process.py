import signal
from contextlib import closing

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.gateway.serving import Gateway
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live, eventually, start_server

pytestmark = pytest.mark.long


def test_it_starts_without_its_server_and_answers_503_until_it_is_back(tmp_path):
    server = start_server(tmp_path)
    server.stop()
    figure = {"regime": REGIME, "kind": "unit-month", "subject": "U1", "period": "2023-09"}
    given = figure | {"id": "a", "doubt": "above-capacity-0123456789ab", "reason": "It is so"}
    given |= {"type": f"{REGIME}.month_totals", "key": ["unit=U1", "month=2023-09"]}
    with closing(Live(server.url)) as live:
        gateway = Gateway(live)
        statuses = {}
        for path, methods in gateway.get(f"{gateway.url}/openapi.json")["paths"].items():
            ((method, operation),) = methods.items()
            needed = [each["name"] for each in operation.get("parameters", ()) if each["required"]]
            needed += ["key"] * path.endswith("draft")
            body = [figure | {"total": "1"} if path.endswith("reconcile") else unit()]
            statuses[path] = gateway.http.request(
                method,
                gateway.url + path.format(number=1),
                params={name: given[name] for name in needed if name != "number"},
                json=body if method == "post" else None,
            ).status_code

        declared = "regimes", "translations", "access", "forms", "template"
        needs_no_server = dict.fromkeys(
            ("/healthz", "/metrics", *(f"/api/v1/{each}" for each in declared)), 200
        )
        assert statuses == dict.fromkeys(statuses, 503) | needs_no_server
        try:
            server.start()
            assert gateway.get(f"{gateway.url}/readyz") == {"status": "ready"}
        finally:
            server.stop()


def test_an_open_feed_outlasts_a_restart_of_the_server(tmp_path):
    server = start_server(tmp_path)
    try:
        with closing(Live(server.url)) as live:
            live.serve(REGIME)
            with Gateway(live).feed(kind="unit-month") as feed:
                live.settle([unit(), reading()])
                server.stop()
                seen = []

                def told_of_the_outage():
                    seen.append(feed.message())
                    return "does not answer" in seen[-1].get("", "")

                eventually(told_of_the_outage)
                server.start()
                live.redis.connection_pool.disconnect()
                live.client.disconnect()
                live.settle([reading(hour=1)])
                early = sum("data" in each for each in seen)
                assert [each["revision"] for each in feed.take(2 - early)] == [1, 2][early:]
    finally:
        server.stop()


def test_sigterm_ends_open_feeds_cleanly_and_exits_0(live):
    gateway = Gateway(live)

    with gateway.feed() as feed:
        gateway.process.send_signal(signal.SIGTERM)
        # A feed that was cut off when the grace period ran out would raise here.
        assert not any(line.startswith("data") for line in feed.lines)

    assert gateway.process.wait(60) == 0


def test_a_silent_server_fails_readiness_and_does_not_hold_up_a_stop(tmp_path):
    server = start_server(tmp_path)
    with closing(Live(f"{server.url}?socket_timeout=600")) as live:
        try:
            gateway = Gateway(live)
            with gateway.feed():
                server.process.send_signal(signal.SIGSTOP)
                assert gateway.http.get(f"{gateway.url}/readyz").status_code == 503
                gateway.process.send_signal(signal.SIGTERM)
                assert gateway.process.wait(60) == 0
        finally:
            server.process.send_signal(signal.SIGCONT)
            server.stop()


def test_a_port_in_use_is_named(bare):
    done = bare.live.run("serve", "gateway", "--port", bare.port)

    assert done.returncode == 1
    assert f"cannot listen on 127.0.0.1:{bare.port}" in done.stderr


def test_metrics_count_requests_events_and_feeds(live):
    gateway = Gateway(live)
    gateway.http.post("events", json=[unit(), unit(), {}])
    gateway.http.get("a-path-that-must-not-become-a-label")

    with gateway.feed():
        text = gateway.http.get(f"{gateway.url}/metrics").text

    samples = {
        (sample.name.removeprefix("gridsettle_gateway_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert (samples["events_total", "taken"], samples["events_total", "refused"]) == (2, 1)
    assert samples["requests_total", "/api/v1/events", "200"] == 1
    assert samples["requests_total", "other", "404"] == 1
    assert samples["feeds",] == 1
