"""A service with new rules starts on a real server, with no other step."""

import io
import json
import subprocess
import tarfile

import pytest

from gridsettle import ServerError, settle
from gridsettle.maintenance.verify import verify
from gridsettle.regimes import editions, registry
from gridsettle.streams.alerts import AlertKeys
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import FormatError, read_state
from tests.maintenance.fees import sale
from tests.support.data import ROOT, figures, json_lines
from tests.support.events import REGIME, reading, unit
from tests.support.live import eventually

pytestmark = pytest.mark.long

FIRST_RELEASE = "1b74853"
HOLD = {"GRIDSETTLE_UPGRADE": "hold"}


def upgrade(market, name, **env):
    before = read_state(market.live.redis, market.keys)
    market.live.serve("fees", env=market.release(name) | env)

    def done():
        state = read_state(market.live.redis, market.keys)
        return state.edition != before.edition and not state.due

    eventually(done)


def test_new_rules_replace_a_running_service_and_its_standby(market):
    live, old_rules = market.live, market.release("MISTAKEN")
    old = [live.serve("fees", env=old_rules, stderr=subprocess.PIPE) for _ in range(2)]
    for each in old:
        assert any(b"writing" in line or b"standing by" in line for line in each.stderr)
    statements = live.redis.xrange(market.keys.statements)

    upgrade(market, "CORRECTED")

    for each in old:
        with each.stderr as log:
            assert b"or upgraded to them" in log.read()
        assert each.wait() == 1
    market.assert_corrected_once()
    assert live.redis.xrange(market.keys.statements) == statements
    history = market.run("CORRECTED", "history", "fees", "fee", "b", "2024-01").stdout
    assert history.count("Caused by the upgrade to edition") == 1


def test_going_back_takes_a_rebuild_and_leaves_the_alerts_service_able_to_run(market):
    live, alerts = market.live, AlertKeys(market.keys).state

    def watch(name):
        service = live.serve("alerts", env=market.release(name))
        eventually(
            lambda: f":{service.pid}:".encode() in (live.redis.hget(alerts, "writer") or b"")
        )
        service.terminate()
        assert service.wait() == 0

    watch("MISTAKEN")
    upgrade(market, "CORRECTED")
    watch("CORRECTED")
    assert market.run("MISTAKEN", "serve", "fees").returncode == 1
    live.serve("fees", env=market.release("MISTAKEN") | HOLD)
    watch("MISTAKEN")

    assert market.run("MISTAKEN", "rebuild").returncode == 0

    market.settle(sale("a", 70))
    assert market.read(market.keys.results)[-1]["values"] == {"fee": "57.00"}


def test_a_held_service_changes_nothing_until_a_rebuild(market):
    live, keys = market.live, market.keys

    def everything():
        state = live.redis.hgetall(keys.state)
        return live.redis.hgetall(keys.pages), {k: state[k] for k in state if k[:5] != b"held_"}

    before = everything()
    assert "an upgrade is due" in market.run("CORRECTED", "status").stdout

    live.serve("fees", env=market.release("CORRECTED") | HOLD)

    eventually(lambda: read_state(live.redis, keys).held_by)
    (status,) = json_lines(market.run("CORRECTED", "status", "--regime", "fees", "--json").stdout)
    assert status["upgrade"]["state"] == "held"
    assert "gridsettle rebuild --regime fees" in status["upgrade"]["summary"]
    assert "recomputed as 40.00" in market.run("CORRECTED", "verify").stdout
    assert (
        "by other rules" in market.run("CORRECTED", "explain", "fees", "fee", "b", "2024-01").stderr
    )
    assert everything() == before

    assert market.run("CORRECTED", "rebuild").returncode == 0
    market.assert_corrected_once()
    assert b"upgrade:" in live.redis.xrevrange(keys.results, count=1)[0][1][b"trail"]
    market.settle(sale("a", 500))
    assert market.read(keys.results)[-1]["values"] == {"fee": "200.00"}


def test_verify_is_clean_when_editions_refuse_different_events(market):
    def total():
        return [r for r in market.read(market.keys.results) if r["kind"] == "total"][-1]["values"]

    market.live.serve("fees", env=market.release("MISTAKEN"))
    market.settle(sale("a", 900), sale("a", 60), sale("b", 400))

    upgrade(market, "STRICT")

    # Neither b's 400 nor the 200 that it had replaced counts, nor c's 300.
    assert total() == {"fee": "6.00"}
    refused = [json.loads(each["data"])["seller"] for each in market.read(market.keys.rejected)]
    assert sorted(refused) == ["b", "c"]
    market.settle(sale("d", 1000))
    done = market.run("STRICT", "verify")
    assert done.returncode == 0, done.stdout

    upgrade(market, "CORRECTED")

    # b and c are back. d was never counted, and its sender was told so.
    assert total() == {"fee": "140.00"}
    done = market.run("CORRECTED", "verify")
    assert done.returncode == 0, done.stdout


def test_a_service_that_may_not_scan_still_upgrades(market):
    live, user = market.live, f"service-{market.live.namespace}"
    live.redis.execute_command("ACL", "SETUSER", user, "on", ">made-up", "~*", "+@all", "-hscan")

    upgrade(market, "CORRECTED", GRIDSETTLE_REDIS_URL=live.url.replace("//", f"//{user}:made-up@"))

    market.assert_corrected_once()


def test_an_earlier_engine_is_refused_even_if_it_has_never_written(settled):
    settled.redis.hset(settled.keys.state, mapping={"edition": "later", "engine": 999})
    settled.redis.hdel(settled.keys.state, f"edition:{editions.edition_of(REGIME)}")

    with pytest.raises(FormatError):
        Lease(settled.redis, settled.keys, 1, editions.edition_of(REGIME)).take()


def test_what_if_does_not_mix_editions(settled):
    settled.redis.hset(settled.keys.state, "edition", "another")

    with pytest.raises(ServerError, match="settled by other rules"):
        settled.live.client.what_if([reading(energy_mwh="1")])
    assert not settled.live.client.explain(REGIME, "unit-month", "U1", "2023-09").discrepancies


def test_the_edition_follows_the_engine_and_the_holidays(monkeypatch):
    regime, edition = registry.rulebook("co-losses").regime, editions.edition_of.__wrapped__
    seen = {edition("co-losses")}
    monkeypatch.setattr(editions, "ENGINE", editions.ENGINE + 1)
    seen.add(edition("co-losses"))
    holidays = list(regime.reference_data())
    monkeypatch.setitem(vars(regime), "reference_data", lambda: holidays[1:])
    seen.add(edition("co-losses"))
    assert len(seen) == 3


@pytest.fixture
def first_release(tmp_path):
    """The environment in which `gridsettle` is that release."""
    command = ["git", "-C", ROOT, "archive", FIRST_RELEASE, "shared", "services"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"needs git and a clone that has commit {FIRST_RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tmp_path / "release", filter="data")
    return {"PYTHONPATH": f"{tmp_path}/release/shared:{tmp_path}/release/services"}


def test_the_first_releases_state_converges_though_killed_with_its_archive_away(
    live, first_release, tmp_path, monkeypatch
):
    keys, november, names = live.keys(REGIME), 61 * 24, [f"U{n}" for n in range(30)]
    events = [unit(name) for name in names] + [
        reading(name, november + hour) for name in names for hour in range(0, 720, 8)
    ]
    old = [live.serve(REGIME, env=first_release, stderr=subprocess.PIPE) for _ in range(2)]
    live.settle(events)
    for command in (
        ["close", REGIME, "2023-11", "--force"],
        ["archive", "--older-than", "0", "--to", tmp_path / "archive"],
    ):
        assert live.run(*command, env=first_release).returncode == 0
    (statement,) = live.client.statements(REGIME)
    before = figures(live.client.results())
    (tmp_path / "archive").rename(tmp_path / "away")

    killed = live.serve(REGIME, stderr=subprocess.PIPE)
    with killed.stderr as log:
        assert any(b"step 4 of 5" in line for line in log)
        killed.kill()
    (status,) = live.client.status(REGIME)
    assert (status.upgrade.state, bool(status.restating)) == ("restating", True)
    with pytest.raises(ServerError, match="being restated"):
        live.client.explain(REGIME, "unit-month", "U1", "2023-11")
    for each in old:
        with each.stderr as log:
            assert b"upgrade gridsettle" in log.read()
        assert each.wait() == 1
    live.serve(REGIME)
    second = live.client.close(REGIME, "2023-11", force=True)

    # 90 hours of 100 MWh at 1,151 pesos, which Resolución SE 869/2023 raised by 28% to 1,473.
    (month,) = (each for each in second.lines if each.subject == "U1")
    assert (month.values["energy"], month.delta["energy"]) == ("13257000.00", "2898000.00")
    after = figures(live.client.results())
    assert after == figures(settle(events).results())
    assert len(live.revisions(REGIME)) == sum(before[key] != after[key] for key in after)
    assert live.client.statements(REGIME) == [statement, second]
    monkeypatch.setenv("GRIDSETTLE_ARCHIVE", str(tmp_path / "away"))
    assert verify(registry.rulebook(REGIME), live.redis, keys).listed == []
