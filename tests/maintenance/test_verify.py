"""verify finds nothing in sound state, and names each kind of damage; rebuild repairs the store."""

import json

import pytest
import zstandard

from gridsettle import GridsettleError
from gridsettle.engine.records import results_key, statement_key
from gridsettle.maintenance.rebuild import Rebuild
from tests.support.data import assert_revisions_add_up, figures, json_lines
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long

MONTH = results_key("unit-month", "U1", "2023-09")


def edit_page(settled, key, old, new):
    data = settled.redis.hget(settled.keys.pages, key)
    data = data if data.startswith(b"{") else zstandard.decompress(data)
    assert old in data
    settled.redis.hset(settled.keys.pages, key, data.replace(old, new))


def page_named(settled, start):
    return min(key for key in settled.redis.hkeys(settled.keys.pages) if key.startswith(start))


def checks(settled):
    return {each.check for each in settled.verify().listed}


def test_sound_state_has_no_difference_and_is_left_as_it_is(settled):
    before = settled.everything()

    done = settled.live.run("verify", "--json")

    assert done.returncode == 0, done.stderr
    (found,) = json_lines(done.stdout)
    assert (found["events"], found["statements"], found["differences"]) == (55, 2, 0)
    assert found["results"] == len(list(settled.live.client.results()))
    assert settled.everything() == before


def test_a_difference_is_named_and_exits_1(settled):
    edit_page(settled, MONTH, b'"provisional"', b'"complete"')

    done = settled.live.run("verify")

    assert done.returncode == 1
    assert "stored: unit-month U1 2023-09: is not the last revision" in done.stdout


def test_an_empty_namespace_does_not_pass_for_a_sound_one(live):
    done = live.run("verify")

    assert done.returncode == 1
    assert f"holds nothing in namespace {live.namespace}" in done.stderr


def test_commits_made_meanwhile_are_no_difference(settled):
    def service_goes_on(_):
        settled.send(reading(hour=3, energy_mwh="7"), unit("U9"), reading("U9"))

    found = settled.verify(progress=service_goes_on)

    assert (found.events, found.listed) == (55, [])
    assert settled.verify().events == 58


def test_half_a_restatement_is_not_compared_and_a_rebuild_finishes_it(settled):
    settled.send(unit(installed_mw="100"), unit("U2", fuel="coal"), commits=1, parts_per_commit=1)

    with pytest.raises(GridsettleError, match="middle of a restatement"):
        settled.verify()

    Rebuild(settled.rulebook, settled.redis, settled.keys).run()
    assert settled.verify().listed == []


DAMAGE_TO_THE_STORE = {
    "a result's value": lambda s: edit_page(s, MONTH, b'"energy":"', b'"energy":"9'),
    "a result deleted": lambda s: s.redis.hdel(s.keys.pages, MONTH),
    "a result unreadable": lambda s: s.redis.hset(s.keys.pages, MONTH, "junk"),
    "a result invented": lambda s: s.redis.hset(
        s.keys.pages, MONTH.replace("U1", "U7"), s.redis.hget(s.keys.pages, MONTH)
    ),
    "a fact": lambda s: edit_page(s, page_named(s, b"fact.unit"), b'"300"', b'"30"'),
    "a fact deleted": lambda s: s.redis.hdel(s.keys.pages, page_named(s, b"fact.reading")),
    "a statement's copy": lambda s: edit_page(s, statement_key("2023-09", 1), b"U1", b"U5"),
    "the index deleted": lambda s: s.redis.delete(s.keys.index),
    "every page deleted": lambda s: s.redis.delete(s.keys.pages),
}


@pytest.mark.parametrize("damage", DAMAGE_TO_THE_STORE)
def test_damage_to_the_store_is_found_and_repaired_with_nothing_to_publish(settled, damage):
    results, revisions = list(settled.live.client.results()), settled.live.revisions(REGIME)
    DAMAGE_TO_THE_STORE[damage](settled)
    assert checks(settled) == {"stored"}

    Rebuild(settled.rulebook, settled.redis, settled.keys).run()

    assert checks(settled) == set()
    assert list(settled.live.client.results()) == results
    assert settled.live.revisions(REGIME) == revisions
    settled.send(unit(installed_mw="100"), reading(hour=30))
    assert checks(settled) == set()


def test_a_wrong_figure_that_was_published_is_found_and_revised(settled):
    right = figures(settled.live.client.results())
    edit_page(settled, page_named(settled, b"fact.unit"), b'"cc"', b'"tg"')
    settled.send(reading(hour=1, energy_mwh="11"))
    settled.send(reading(hour=1, energy_mwh="10"))
    assert figures(settled.live.client.results()) != right
    assert checks(settled) == {"result", "stored"}

    assert Rebuild(settled.rulebook, settled.redis, settled.keys).run().revised

    assert checks(settled) == set()
    assert figures(assert_revisions_add_up(settled.live.revisions(REGIME))) == right


def revisions_of_the_month(settled):
    entries = settled.entries(settled.keys.results)
    return [each for each in entries if b'"unit-month","subject":"U1"' in each[1][b"__data__"]]


def test_a_gap_in_the_revisions_is_found(settled):
    settled.redis.xdel(settled.keys.results, revisions_of_the_month(settled)[1][0])

    found = settled.verify().listed

    assert [each.check for each in found] == ["revision", "delta"]
    assert found[0].detail == "revision 3 follows revision 1"


def test_a_repeated_revision_is_found(settled):
    settled.redis.xadd(settled.keys.results, revisions_of_the_month(settled)[-1][1], "9" * 13)
    assert checks(settled) == {"revision", "delta", "stored"}


def test_a_revision_number_that_the_stream_has_lost_is_not_used_again(settled):
    settled.redis.xdel(settled.keys.results, revisions_of_the_month(settled)[-1][0])

    assert Rebuild(settled.rulebook, settled.redis, settled.keys).run().revised == 0


def test_an_entry_that_is_no_result_is_found(settled):
    settled.redis.xadd(settled.keys.results, {"by": "a stranger"}, "9" * 13)
    assert checks(settled) == {"stream"}


@pytest.mark.parametrize("position", [0, -1])
def test_a_lost_adjustment_is_found_before_or_after_the_last_statement(settled, position):
    entry_id, fields = settled.entries(settled.keys.adjustments)[position]
    settled.redis.xdel(settled.keys.adjustments, entry_id)

    (found,) = settled.verify().listed

    assert found.check == "statement"
    assert json.loads(fields[b"__data__"])["subject"] in found.where


def test_a_log_with_entries_gone_is_found_and_not_rebuilt_from(settled):
    settled.redis.xtrim(settled.keys.events, maxlen=50, approximate=False)
    before = settled.everything()

    assert "consumed 55 entries" in settled.verify().listed[0].detail
    with pytest.raises(GridsettleError, match="hold 50 up to its cursor"):
        Rebuild(settled.rulebook, settled.redis, settled.keys).run()
    assert settled.everything() == before
