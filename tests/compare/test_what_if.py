import json

import pytest

from gridsettle.compare.what_if import tried
from gridsettle.engine.query import Selection, current_results
from gridsettle.regimes import registry
from gridsettle.streams.snapshot import consistently
from tests.support.data import json_lines
from tests.support.events import REGIME, month_of, parameter, reading, unit
from tests.support.memory import Books

pytestmark = pytest.mark.long

PRICE = "price.energy.cc_large.gas"


def attempt(books, *events, **selection):
    return tried(books.rulebook, books.numbered(events), Selection(**selection), books.store)


def test_a_new_price_gives_each_result_once_with_its_delta_against_today():
    books = Books(registry.rulebook(REGIME))
    books.send(unit(), reading(), reading(hour=24))
    before = books.results()

    found = attempt(books, parameter(PRICE, "1200", "2023-09-02"))

    assert [(each.kind, each.revision, each.delta["energy"]) for each in found.results] == [
        ("unit-hour", 2, "4900"),
        *((kind, 2, "4900.00") for kind in ("unit-month", "agent-month", "market-month")),
    ]
    assert books.results() == before


def test_results_that_would_come_and_go_are_shown():
    books = Books(registry.rulebook(REGIME))
    books.send(unit(), reading())

    found = attempt(books, unit(agent="A2"), kind="agent-month")

    assert [(each.subject, each.status, each.delta["energy"]) for each in found.results] == [
        ("A1", "withdrawn", "-115100.00"),
        ("A2", "provisional", "115100.00"),
    ]


def test_repeats_and_older_versions_are_counted_as_ignored():
    books = Books(registry.rulebook(REGIME))
    books.send(unit(), reading(version=2))

    found = attempt(books, unit(), reading(energy_mwh="1", version=1))

    assert (found.results, found.ignored) == ([], 2)


def test_a_restatement_under_way_is_not_put_down_to_the_events_tried():
    books = Books(registry.rulebook(REGIME), parts_per_commit=1)
    books.send(unit(), *(reading(hour=hour) for hour in (0, 24, 48)))
    books.commit(next(books.engine.settle(books.numbered([parameter(PRICE, "1000")]))))
    assert books.engine.meta.due

    (month,) = attempt(books, reading(energy_mwh="101"), kind="unit-month").results

    assert (month.values["energy"], month.delta["energy"]) == ("301000.00", "1000.00")


def test_the_command_names_refusals_and_goes_on(live, tmp_path):
    live.serve(REGIME)
    live.settle([unit(), reading()])
    events = [
        reading(energy_mwh="-1"),
        {"type": f"{REGIME}.close", "period": "2023"},
        reading(hour=1),
    ]
    (tmp_path / "try.jsonl").write_text("\n".join(map(json.dumps, events)))

    done = live.run("what-if", tmp_path / "try.jsonl", "--kind=unit-month", "--json")

    assert done.returncode == 1
    assert "try.jsonl:1: energy_mwh" in done.stderr
    assert "a closing changes no result" in done.stderr
    assert [each["delta"]["energy"] for each in json_lines(done.stdout)] == ["115100.00"]


def test_an_answer_is_of_one_state_though_a_commit_overtakes_every_attempt(live_on_each_server):
    live, rulebook = live_on_each_server, registry.rulebook(REGIME)
    live.serve(REGIME)
    live.settle(month_of(1, hours=1))
    energies = iter(range(1, 100))

    def both_ends(store):
        (month,) = current_results(rulebook, store, Selection("unit-month"))
        live.settle([reading(energy_mwh=str(next(energies)))])
        (market,) = current_results(rulebook, store, Selection("market-month"))
        return month.values["energy"], market.values["energy"]

    assert consistently(live.redis, live.keys(REGIME), both_ends) == ("1151.00", "1151.00")
