"""Every regime against results that were worked out apart from this code."""

import pytest

from gridsettle import read_events, registry, settle
from gridsettle.examples import change_files, example_files
from tests.support.data import (
    CASES,
    SCENARIOS,
    assert_matches,
    assert_revisions_add_up,
    figures,
    json_lines,
)
from tests.support.live import run

each_regime = pytest.mark.parametrize("regime", registry.regime_names())


@each_regime
def test_the_case_through_the_settle_command(regime):
    done = run("settle", CASES / regime / "events.jsonl", "--json")

    assert done.returncode == 0, done.stderr
    assert_matches(json_lines(done.stdout), json_lines(CASES / regime / "expected.jsonl"))


@each_regime
def test_the_case_through_a_live_service(regime, live_on_each_server):
    live, events = live_on_each_server, json_lines(CASES / regime / "events.jsonl")
    live.serve(regime)

    for start in range(0, len(events), 25):
        live.settle(events[start : start + 25])

    results = list(live.client.results(regime=regime))
    assert_matches(results, json_lines(CASES / regime / "expected.jsonl"))
    assert figures(results) == figures(settle(events).results())
    assert figures(results) == figures(assert_revisions_add_up(live.revisions(regime)))


@pytest.mark.parametrize(
    "folder", sorted(SCENARIOS.glob("*/*/")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_scenario(folder):
    settled = settle(read_events(*sorted(folder.glob("events*"))))

    assert not settled.refused
    assert_matches(settled.results(), json_lines(folder / "expected.jsonl"))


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
