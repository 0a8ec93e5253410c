"""The compose file's own commands and settings, run as processes. Grafana is not among them."""

import json
import re

import pytest
import redis

from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.streams.connection import connect, durability_warnings
from tests.deploy.composition import DASHBOARD, RULES, SECRETS, Composition
from tests.monitoring.scraping import get, status
from tests.support.data import ROOT
from tests.support.live import eventually, run

METRIC = re.compile(r"\bgridsettle_[a-z_]+\b")


class Stack(Composition):
    def query(self, expression):
        answer = get(self.port("prometheus"), "/api/v1/query", params={"query": expression}).json()
        assert answer["status"] == "success", (expression, answer)
        return answer["data"]["result"]

    @property
    def url(self):
        return f"redis://:{SECRETS['REDIS_PASSWORD']}@127.0.0.1:{self.port('redis')}"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    made = Stack(tmp_path_factory.mktemp("stack"))
    names = ["redis", *(name for name in made.services if name not in ("redis", "grafana"))]
    try:
        assert not [name for name in names if made.is_healthy(name)]
        for name in names:
            made.start(name)
            eventually(lambda name=name: made.is_healthy(name))
        examples = [path for regime in registry.regime_names() for path in example_files(regime)]
        published = run("publish", *examples, "--wait", "--redis", made.url)
        assert published.returncode == 0, published.stderr
        yield made
    finally:
        made.stop()


# One test, because every worker of a parallel run would start a stack of its own.
@pytest.mark.long
def test_the_stack_is_durable_guarded_scraped_and_alerting(stack):
    declared = {port for (name, _), port in stack.ports.items() if name != "grafana"}
    assert stack.listening() == {("127.0.0.1", port) for port in declared}
    check_the_server(stack)
    check_the_gateway(stack)
    check_that_every_service_is_scraped(stack)
    check_that_alerts_reach_alertmanager(stack)
    check_that_every_metric_named_exists(stack)
    check_that_every_panel_has_data(stack)
    check_the_logs(stack)
    check_the_archive(stack)


def check_the_server(stack):
    with connect(stack.url) as connection:
        assert durability_warnings(connection) == []
    without_password = f"redis://127.0.0.1:{stack.port('redis')}"
    with connect(without_password) as connection, pytest.raises(redis.AuthenticationError):
        connection.ping()


def check_the_gateway(stack):
    port, path = stack.port("gateway"), "/api/v1/status"
    assert status(port, path) == 401
    # Under the name by which Prometheus reaches it.
    headers = {"Authorization": f"Bearer {SECRETS['GRIDSETTLE_READ_TOKEN']}", "Host": "gateway"}
    assert get(port, path, headers=headers).status_code == 200


def check_that_every_service_is_scraped(stack):
    ours = [name for name, each in stack.services.items() if each["image"] == "gridsettle"]
    targets = {f"127.0.0.1:{stack.port(name)}" for name in ours}
    eventually(lambda: {each["metric"]["instance"] for each in stack.query("up == 1")} == targets)
    busy = 'gridsettle_events_total{outcome="counted"} > 0'
    eventually(lambda: len(stack.query(busy)) == len(registry.regime_names()))


def check_that_alerts_reach_alertmanager(stack):
    def names():
        alerts = get(stack.port("alertmanager"), "/api/v2/alerts").json()
        return {alert["labels"]["alertname"] for alert in alerts}

    eventually(lambda: {"overdue-period", "overdue-year"} <= names())
    port = stack.port("prometheus")
    (found,) = get(port, "/api/v1/alertmanagers").json()["data"]["activeAlertmanagers"]
    assert f":{stack.port('alertmanager')}/" in found["url"]
    (group,) = get(port, "/api/v1/rules").json()["data"]["groups"]
    assert [(rule["name"], rule["health"]) for rule in group["rules"]] == [
        (rule["alert"], "ok") for rule in RULES
    ]


def check_that_every_metric_named_exists(stack):
    def scraped():
        return {each["metric"]["__name__"] for each in stack.query('{__name__=~"gridsettle_.+"}')}

    named = set(METRIC.findall(json.dumps([RULES, DASHBOARD])))
    eventually(lambda: named <= scraped())

    documented = set(METRIC.findall((ROOT / "docs/operator/monitoring.md").read_text()))
    families = {re.sub("_(bucket|count|sum)$", "", name) for name in scraped()}
    documented_elsewhere = ("gridsettle_process_", "gridsettle_gateway_")
    assert {name for name in families if not name.startswith(documented_elsewhere)} == {
        name for name in documented if not name.startswith(documented_elsewhere)
    }


def check_that_every_panel_has_data(stack):
    variables = {"$namespace": "gridsettle", "$regime": ".+", "$__rate_interval": "1m"}
    for panel in DASHBOARD["panels"]:
        for target in panel["targets"]:
            expression = re.sub(r"\$\w+", lambda name: variables[name[0]], target["expr"])
            series = eventually(lambda expression=expression: stack.query(expression))
            legend = set(re.findall(r"{{(\w+)}}", target["legendFormat"]))
            assert legend <= series[0]["metric"].keys(), panel["title"]


def check_the_logs(stack):
    for name, service in stack.services.items():
        if service["image"] == "gridsettle":
            assert {json.loads(line)["service"] for line in stack.log(name).splitlines()} == {name}
        if name != "grafana":
            assert "made-up-" not in stack.log(name)


def check_the_archive(stack):
    for command in (["archive", "--older-than", "0"], ["verify"]):
        done = stack.execute("gateway", "gridsettle", *command, "--regime", "co-losses")
        assert done.returncode == 0, done.stderr
    assert stack.execute("gateway", "ls", "/var/lib/gridsettle/archive").stdout
