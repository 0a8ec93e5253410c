import pytest
import redis

from gridsettle.streams.alerts import AlertKeys
from gridsettle.streams.connection import last_id
from gridsettle.streams.state import FormatError
from gridsettle_alerts.store import GROUP, Store, queue_key
from tests.alerts.watching import totals, wind_farm
from tests.support.events import REGIME
from tests.support.live import Live, start_server

RULE = "rejected-events"


def reject(live):
    return live.redis.xadd(live.keys(REGIME).rejected, {"__data__": "{}"})


def test_a_copy_that_has_been_replaced_publishes_nothing(live, watching):
    watching.start(REGIME, RULE)
    assert Store(live.redis, watching.keys, 60, webhook=False).claim() is None
    replaced = watching.watch
    watching.start(REGIME, RULE)
    reject(live)

    with pytest.raises(redis.ResponseError, match="FENCED"):
        replaced.turn()
    watching.turn()
    assert watching.statuses() == ["firing"]


def test_a_commit_that_cannot_finish_writes_nothing_and_loses_nothing(live, watching):
    watching.start(REGIME, RULE, webhook=True)
    watching.turn()
    state = live.redis.hgetall(AlertKeys(watching.keys).state)
    live.redis.set(queue_key(watching.keys), "in the way")
    reject(live)

    with pytest.raises(redis.ResponseError, match="WRONGTYPE"):
        watching.turn()
    assert watching.stream() == []
    assert live.redis.hgetall(AlertKeys(watching.keys).state) == state

    live.redis.delete(queue_key(watching.keys))
    watching.start(REGIME, RULE, webhook=True)
    assert len(watching.turn()) == live.redis.llen(queue_key(watching.keys)) == 1


def test_archive_leaves_what_the_service_has_not_read(live, watching, tmp_path):
    def kept():
        done = live.run("archive", "--regime", REGIME, "--older-than", "0", "--to", tmp_path)
        assert done.returncode == 0, done.stderr
        return live.redis.xlen(watching.keys.results), live.redis.xlen(watching.keys.rejected)

    watching.start(REGIME, RULE)
    watching.turn()
    live.serve(REGIME)
    live.redis.xadd(watching.keys.events, {"__data__": "not JSON"})
    live.settle([*wind_farm(), totals(1000)])
    assert kept() == (3, 1)  # the months of the unit, its agent and the market
    watching.turn()
    assert kept() == (0, 0)


def test_a_deleted_group_comes_back_at_the_position(live, watching):
    watching.start(REGIME, RULE)
    watching.turn()
    assert live.redis.xgroup_destroy(watching.keys.rejected, GROUP)
    reject(live)
    watching.turn()
    (group,) = live.redis.xinfo_groups(watching.keys.rejected)
    assert group["last-delivered-id"].decode() == last_id(live.redis, watching.keys.rejected)


def test_an_idle_turn_writes_nothing(live, watching):
    reject(live)
    watching.start(REGIME, RULE)
    watching.turn()
    watching.turn()
    assert live.redis.hget(AlertKeys(watching.keys).state, "commits") == b"1"


def test_state_from_a_later_release_is_refused(live):
    live.redis.hset(AlertKeys(live.keys(REGIME)).state, "format", 999)
    with pytest.raises(FormatError, match="upgrade gridsettle"):
        Store(live.redis, live.keys(REGIME), 60, webhook=False).claim()
    ended = live.run("serve", "alerts")
    assert ended.returncode == 1
    assert "upgrade gridsettle" in ended.stderr


class TestOnAFullServer:
    @pytest.fixture
    def live(self, tmp_path):
        server = start_server(tmp_path / "data")
        made = Live(server.url)
        yield made
        made.close()
        server.stop()

    def test_an_alert_still_fires(self, live, watching):
        reject(live)
        live.redis.config_set("maxmemory", 1)
        with pytest.raises(redis.OutOfMemoryError):
            reject(live)
        watching.start(REGIME, RULE)
        assert len(watching.turn()) == 1
