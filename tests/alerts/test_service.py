import subprocess

import pytest

from gridsettle.files import read_events
from gridsettle.local.processes import spawn, stop
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files
from gridsettle.streams.alerts import latest_alerts
from gridsettle_alerts.rule_files import load_rules
from gridsettle_alerts.store import queue_key
from tests.alerts.watching import accounts
from tests.monitoring.scraping import get, metric, status
from tests.support.live import eventually, free_port, installed

pytestmark = pytest.mark.long

REGIME = "pe-vad"


@pytest.fixture
def serve(tmp_path):
    """Starts a copy of the service, with the rule on the rate of return alone."""
    others = {name for rules in load_rules().values() for name in rules} - {"rate-of-return"}
    (tmp_path / "rules.toml").write_text("".join(f"[{n}]\nenabled = false\n" for n in others))

    def serve(live, url, **env):
        port = free_port()
        env |= {
            "GRIDSETTLE_ALERT_RULES": str(tmp_path / "rules.toml"),
            "GRIDSETTLE_WEBHOOK_URL": url,
        }
        return live.serve("alerts", "--metrics-port", str(port), env=env), port

    return serve


def heard(receiver):
    return [(body["subject"], body["status"]) for body in receiver.accepted]


def test_two_copies_and_a_crash_neither_lose_nor_double_an_alert(
    live_on_each_server, serve, receiver
):
    live = live_on_each_server
    keys = live.keys(REGIME)
    live.serve(REGIME)
    first, port = serve(live, receiver.url)
    eventually(lambda: metric(port, "alerts_watching", regime=REGIME) == 1)
    _, standby = serve(live, receiver.url)
    eventually(lambda: status(standby, "/readyz") == 200)

    live.settle([accounts("a", 200)])
    eventually(lambda: receiver.accepted and not live.redis.exists(queue_key(keys)))
    first.kill()
    live.settle([accounts("b", 200)])
    eventually(lambda: ("b", "firing") in heard(receiver))
    live.settle([accounts("a", 127.5)])
    eventually(lambda: ("a", "resolved") in heard(receiver))

    expected = [("a", "firing"), ("b", "firing"), ("a", "resolved")]
    assert heard(receiver) == expected
    assert [(a.subject, a.status) for a in latest_alerts(live.redis, keys)][::-1] == expected
    assert metric(standby, "alerts_open", regime=REGIME, severity="warning") == 1


def test_what_the_webhook_has_not_taken_survives_a_crash(live, serve, receiver):
    receiver.otherwise = 503
    live.serve(REGIME)
    first, port = serve(live, receiver.url)
    live.settle([accounts("a", 200)])
    eventually(lambda: metric(port, "webhook_requests_total", regime=REGIME, outcome="failed"))
    live.settle([accounts("a", 127.5)])
    eventually(lambda: metric(port, "webhook_queued_alerts", regime=REGIME) == 2)
    first.kill()
    first.wait()

    serve(live, receiver.url)
    sent = len(receiver.headers)
    eventually(lambda: len(receiver.headers) > sent + 1)
    receiver.otherwise = 200
    eventually(lambda: not live.redis.exists(queue_key(live.keys(REGIME))))
    assert heard(receiver) == [("a", "firing"), ("a", "resolved")]


def test_stopping_waits_for_the_call_under_way(live, serve, receiver):
    receiver.may_answer.clear()
    live.serve(REGIME)
    service, _ = serve(live, receiver.url)
    live.settle([accounts("a", 200)])
    eventually(lambda: receiver.headers)
    service.terminate()
    with pytest.raises(subprocess.TimeoutExpired):
        service.wait(0.5)
    receiver.may_answer.set()

    assert service.wait(60) == 0
    assert not live.redis.exists(queue_key(live.keys(REGIME)))


def test_alertmanager_shows_what_is_firing_even_after_it_has_restarted(live, serve, tmp_path):
    def start():
        return spawn(
            [
                installed("prometheus-alertmanager"),
                f"--config.file={tmp_path}/alertmanager.yml",
                f"--storage.path={tmp_path}",
                f"--web.listen-address=127.0.0.1:{port}",
                "--cluster.listen-address=",
            ]
        )

    def shown():
        answer = get(port, "/api/v2/alerts")
        return {each["labels"]["subject"]: each for each in answer.json()} if answer else {}

    port, odd = free_port(), 'Ñandú "{{ b }}"'
    # With this timeout, an alert that had been given no end would be gone at once.
    (tmp_path / "alertmanager.yml").write_text(
        "global: {resolve_timeout: 1ms}\nroute: {receiver: nobody}\nreceivers: [{name: nobody}]"
    )
    alertmanager = start()
    try:
        live.serve(REGIME)
        url = f"http://127.0.0.1:{port}/api/v2/alerts"
        serve(live, url, GRIDSETTLE_WEBHOOK_RESEND_SECONDS="0.5")
        live.settle([accounts("a", 200), accounts(odd, 200)])
        eventually(lambda: shown().keys() == {"a", odd})
        (alert,) = (a for a in latest_alerts(live.redis, live.keys(REGIME)) if a.subject == odd)
        assert shown()[odd]["annotations"] == {"summary": alert.summary}
        assert shown()[odd]["labels"] == {
            "alertname": "rate-of-return",
            "alert_id": alert.id,
            "severity": "warning",
            "namespace": live.namespace,
            "regime": REGIME,
            "kind": "profitability",
            "subject": odd,
            "period": "2023-2027",
        }

        live.settle([accounts("a", 127.5)])
        eventually(lambda: shown().keys() == {odd})

        stop(alertmanager)
        alertmanager = start()
        eventually(lambda: shown().keys() == {odd})
    finally:
        stop(alertmanager)


@pytest.mark.parametrize("regime", registry.regime_names())
def test_the_defaults_give_a_few_alerts_on_each_example(live, watching, regime):
    live.serve(regime)
    for paths in (example_files(regime), *([path] for path in change_files(regime))):
        live.settle(list(read_events(*paths)))
    watching.start(regime, *load_rules()[regime])

    # What is about to expire depends on the day on which this runs.
    found = {alert.rule for alert in watching.turn()} - {"expiring-parameters"}
    assert len(watching.stream()) <= 3
    assert (
        found
        == {
            "ar-generation": {"overdue-period"},
            "ar-transmission": {"large-restatement"},
            "co-losses": {"large-restatement", "overdue-period"},
            "it-equalisation": {"large-restatement", "overdue-year"},
            "pe-vad": {"overdue-period"},
        }[regime]
    )
