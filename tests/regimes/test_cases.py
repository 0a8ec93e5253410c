"""Every regime against results that were worked out apart from this code."""

import random

import pytest

from gridsettle import read_events, settle
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files
from gridsettle.testing import check_scenario
from tests.support.data import (
    CASES,
    SCENARIOS,
    assert_matches,
    assert_revisions_add_up,
    case_events,
    figures,
    json_lines,
)
from tests.support.live import run

each_regime = pytest.mark.parametrize("regime", registry.regime_names())


def send_shuffled(live, events):
    """Events of one key keep their order, since between equal versions the later one stands."""
    keys = [(each.table, each.book, each.row) for each in map(registry.parse_event, events)]
    queues = {}
    for key, event in zip(keys, events, strict=True):
        queues.setdefault(key, []).append(event)
    shuffled = [queues[key].pop(0) for key in random.Random(1).sample(keys, len(keys))]
    for start in range(0, len(shuffled), 25):
        live.settle(shuffled[start : start + 25])


@each_regime
def test_the_case_through_the_settle_command(regime):
    done = run("settle", CASES / regime / "events.jsonl", "--json")

    assert done.returncode == 0, done.stderr
    assert_matches(json_lines(done.stdout), json_lines(CASES / regime / "expected.jsonl"))


@each_regime
def test_the_case_through_a_live_service_in_shuffled_order(regime, live_on_each_server):
    live, case = live_on_each_server, json_lines(CASES / regime / "events.jsonl")
    more = case_events(regime)[len(case) :]
    live.serve(regime)

    send_shuffled(live, case)
    assert_matches(
        live.client.results(regime=regime), json_lines(CASES / regime / "expected.jsonl")
    )
    send_shuffled(live, more)

    results = list(live.client.results(regime=regime))
    assert figures(results) == figures(settle(case + more).results())
    assert figures(results) == figures(assert_revisions_add_up(live.revisions(regime)))


@pytest.mark.parametrize(
    "folder", sorted(SCENARIOS.glob("*/*/")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_scenario(folder):
    check_scenario(folder)


@each_regime
def test_the_example_settles_and_each_of_its_changes_restates_something(regime):
    files = example_files(regime)
    before = settle(read_events(*files))
    assert not before.refused
    assert not before.waiting
    assert change_files(regime)

    for change in change_files(regime):
        files.append(change)
        after = settle(read_events(*files))
        assert not after.refused
        assert figures(after.results()) != figures(before.results())
        before = after


@each_regime
def test_every_field_is_described(regime):
    for table in registry.rulebook(regime).facts.values():
        assert table.summary
        assert table.descriptions.keys() == table.fields.keys()
