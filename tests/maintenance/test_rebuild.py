"""A rule is corrected, and rebuild publishes what that changes."""

import subprocess

import pytest

from gridsettle import ServerError
from gridsettle.maintenance.rebuild import Rebuild
from gridsettle.maintenance.verify import verify
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.commit import Committer
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from tests.maintenance import fees
from tests.maintenance.fees import sale
from tests.maintenance.market import CORRECTED
from tests.support.data import assert_revisions_add_up, json_lines
from tests.support.events import REGIME, unit
from tests.support.live import eventually

pytestmark = pytest.mark.long


def test_a_corrected_rule_is_found_by_verify_and_published_by_rebuild(market):
    redis, keys = market.live.redis, market.keys
    statements = redis.xrange(keys.statements)
    assert market.run("MISTAKEN", "verify").returncode == 0
    found = market.run("CORRECTED", "verify")
    assert found.returncode == 1
    assert "fee b 2024-01: fee is published as 20.00, and recomputed as 40.00" in found.stdout

    done = market.run("CORRECTED", "rebuild")

    assert "revised 3 results, withdrew 4, and published 7 adjustments" in done.stdout, done.stderr
    market.assert_corrected_once()
    assert redis.xrange(keys.statements) == statements
    earlier = {entry_id for entry_id, _ in market.before}
    later = redis.xrange(keys.results)[len(earlier) :]
    assert {fields[b"trail"].split()[0] for _, fields in later} == earlier
    assert not [key for key in redis.hkeys(keys.pages) if key.startswith(b"tally.fees")]
    (again,) = json_lines(market.run("CORRECTED", "rebuild", "--json").stdout)
    assert (again["revised"], again["withdrawn"]) == (0, 0)


def test_a_service_carries_on_from_the_rebuilt_state(market):
    market.live.serve("fees", env=market.release("CORRECTED"))
    eventually(lambda: read_state(market.live.redis, market.keys).writer)
    assert market.run("CORRECTED", "rebuild").returncode == 0

    market.settle(sale("a", 500), sale("b", 100))

    latest = assert_revisions_add_up(market.read(market.keys.results))
    standing = {r["subject"]: r["values"]["fee"] for r in latest if r["status"] != "withdrawn"}
    assert standing == {"a": "100.00", "b": "20.00", "c": "60.00", "all": "180.00"}
    assert verify(CORRECTED, market.live.redis, market.keys).listed == []


def test_a_service_with_the_old_rules_ends_unless_a_rebuild_goes_back_to_them(market):
    old = market.live.serve("fees", env=market.release("MISTAKEN"), stderr=subprocess.PIPE)
    eventually(lambda: read_state(market.live.redis, market.keys).writer)

    market.run("CORRECTED", "rebuild")

    with old.stderr as log:
        assert b"fees was rebuilt with other rules" in log.read()
    assert old.wait() == 1
    market.assert_corrected_once()
    market.run("MISTAKEN", "rebuild")
    market.live.serve("fees", env=market.release("MISTAKEN"))
    market.settle(sale("a", 70))
    assert market.read(market.keys.results)[-1]["values"] == {"fee": "57.00"}


def test_a_rebuild_cut_short_at_any_commit_keeps_services_out_and_finishes_later(
    market, monkeypatch
):
    redis, keys, commit = market.live.redis, market.keys, Committer.commit
    crashes = 0

    def crash_after_one_commit(self, *arguments):
        commit(self, *arguments)
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(Committer, "commit", crash_after_one_commit)
        while not crashes or read_state(redis, keys).due:
            with pytest.raises(SystemExit):
                Rebuild(CORRECTED, redis, keys, pages_per_commit=2).run()
            crashes += 1
            assert crashes < 50
            assert_revisions_add_up(market.read(keys.results))
            with pytest.raises(ServerError, match="gridsettle rebuild --regime fees"):
                Lease(redis, keys, 1).take()
    assert crashes > 5
    assert "rebuild was cut short" in market.run("CORRECTED", "status").stdout
    assert "rebuild was cut short" in market.run("CORRECTED", "verify").stderr

    Rebuild(CORRECTED, redis, keys).run()

    market.assert_corrected_once()
    assert Lease(redis, keys, 1).take()


def test_a_correction_that_fails_withdraws_nothing(market):
    done = market.run("BROKEN", "rebuild")

    assert done.returncode == 1
    assert "fees was not rebuilt: rule fee failed for a" in done.stderr
    assert market.live.redis.xrange(market.keys.results) == market.before
    assert Lease(market.live.redis, market.keys, 1).take()


def test_the_running_writer_is_fenced_off_and_its_last_commits_count(settled):
    writer, steps = Lease(settled.redis, settled.keys, 600), []

    def service_goes_on(_):
        if not steps:
            settled.send(unit("U9"))
            assert writer.take()
        steps.append(writer.renew() is not None)

    done = Rebuild(settled.rulebook, settled.redis, settled.keys, service_goes_on).run()

    assert steps == [True, False]
    assert (done.events, done.revised) == (56, 0)
    assert settled.verify().listed == []


def test_a_closing_under_way_is_left_for_the_service(settled):
    close = {"type": "ar-generation.close", "period": "2023-09", "force": True}
    settled.send(unit(installed_mw="100"), close, commits=1, parts_per_commit=1)

    Rebuild(settled.rulebook, settled.redis, settled.keys).run()
    settled.live.serve(REGIME)

    eventually(lambda: settled.live.caught_up(REGIME))
    found = settled.verify()
    assert (found.statements, found.listed) == (3, [])


def test_an_event_that_the_rules_now_refuse_is_rejected_once(market, monkeypatch):
    def check(self):
        if self.amount > 250:
            raise ValueError("amount: too large")

    monkeypatch.setattr(fees.Sale, "check", check)
    stricter = Rulebook(fees.CORRECTED, CORRECTED.catalogue)
    redis, keys = market.live.redis, market.keys
    assert "event" in {each.check for each in verify(stricter, redis, keys).listed}

    assert [Rebuild(stricter, redis, keys).run().rejected for _ in range(2)] == [1, 0]

    assert [each["reason"] for each in market.read(keys.rejected)] == ["amount: too large"]
    assert verify(stricter, redis, keys).listed == []
