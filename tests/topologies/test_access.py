"""TLS, and the ACL users of docs/operator/topologies.md exactly as that page gives them."""

import re

import pytest
import redis

from gridsettle import Client, ServerError
from gridsettle.streams.connection import connect
from tests.support.data import ROOT
from tests.support.events import REGIME, month_of, reading, unit
from tests.topologies.servers import addresses, assert_settled_once

PAGE = (ROOT / "docs/operator/topologies.md").read_text("utf-8")
USERS = dict(re.findall(r"^user (\w+) (.*)$", PAGE, re.MULTILINE))
CLOSE = {"type": "ar-generation.close", "period": "2023-09", "force": True}


class Secured:
    """Some nodes over TLS, with the page's users for one fresh namespace."""

    def __init__(self, servers, tls, topology):
        if topology == "cluster":
            self.nodes = servers.cluster(tls)
            self._url = f"rediss+cluster://LOGIN{addresses(self.nodes)}?{tls.query}"
        else:
            self.nodes = [servers.node(tls=tls)]
            self._url = f"rediss://LOGIN{self.nodes[0].address}?{tls.query}"
        if topology == "sentinel":
            sentinel = servers.sentinel(self.nodes[0], tls)
            sentinel.redis.execute_command("ACL", "SETUSER", "default", "resetpass", ">watch")
            query = f"{tls.query}&sentinel_password=watch"
            self._url = f"rediss+sentinel://LOGIN{sentinel.address}/main?{query}"
        self.live = servers.live(self._url.replace("LOGIN", ""))
        for node in self.nodes:
            for user, rules in USERS.items():
                rules = rules.replace("{gridsettle:", f"{{{self.live.namespace}:")
                node.redis.execute_command("ACL", "SETUSER", user, *rules.split())

    def url(self, user, password="PASSWORD"):
        return self._url.replace("LOGIN", f"{user}:{password}@")

    def env(self, user):
        return {"GRIDSETTLE_REDIS_URL": self.url(user)}

    def client(self, user, **options):
        return Client(self.url(user), **{"namespace": self.live.namespace, **options})

    def refusals(self):
        """What the servers refused, but for what clients try and do without."""
        refused = {each["object"] for node in self.nodes for each in node.redis.acl_log()}
        return refused - {"config|get", "client|setinfo"}


@pytest.fixture
def secured(servers, tls):
    return Secured(servers, tls, "one server")


@pytest.mark.parametrize("topology", ["one server", "cluster", "sentinel"])
@pytest.mark.long
def test_each_user_can_do_its_work_over_tls(servers, tls, topology, tmp_path):
    secured = Secured(servers, tls, topology)
    live, events = secured.live, [*month_of(2, hours=5), unit("U2", retract=True)]
    live.serve(REGIME, env=secured.env("service"))

    with secured.client("publisher") as publisher:
        for batch in (events[:-1], [CLOSE], events[-1:]):
            publisher.wait(publisher.publish(batch), timeout=60)
        assert publisher.status(REGIME)[0].lag == 0

    assert_settled_once(live, events)
    with secured.client("reader") as reader:
        assert list(reader.results()) == list(live.client.results())
        assert list(reader.follow(from_start=True, idle_seconds=0)) == live.revisions(REGIME)
        assert list(reader.follow(regime=REGIME, from_start=True, idle_seconds=0))
        assert reader.rejects(REGIME) == []
    for user, *command in (
        ("maintainer", "archive", "--older-than=0", "--to", tmp_path / "archive"),
        ("maintainer", "rebuild"),
        ("reader", "verify"),
        ("reader", "history", REGIME, "unit-month", "U1", "2023-09"),
    ):
        done = live.run(*command, env=secured.env(user))
        assert done.returncode == 0, done.stderr
    assert secured.refusals() == set()


def test_no_user_can_do_anothers_work_or_leave_its_namespace(secured):
    keys = secured.live.keys(REGIME)
    with secured.client("reader") as reader, pytest.raises(ServerError, match="no permissions"):
        reader.publish([unit()])
    with connect(secured.url("publisher")) as publisher, pytest.raises(redis.ResponseError):
        publisher.xadd(keys.results, {"by": "a publisher"})
    with connect(secured.url("service")) as service, pytest.raises(redis.ResponseError):
        service.xtrim(keys.events, 0)
    for user in USERS:
        stranger = secured.client(user, namespace="other")
        with stranger, pytest.raises(ServerError, match="no permissions"):
            stranger.status()
    assert secured.live.redis.keys() == []


def test_a_wrong_password_is_named_and_not_shown(secured):
    done = secured.live.run("status", "--redis", secured.url("reader", "mistyped"))

    assert done.returncode == 1
    assert "refused the user or password" in done.stderr
    assert "mistyped" not in done.stderr


def test_a_certificate_that_is_not_trusted_is_refused(servers, tls):
    node = servers.node(tls=tls)

    with (
        Client(f"rediss://{node.address}") as client,
        pytest.raises(ServerError, match="certificate verify failed"),
    ):
        client.publish([reading()])
    assert node.redis.keys() == []
