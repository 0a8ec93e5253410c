"""Versions, retractions, parameters and revisions, one batch at a time."""

import pytest

from gridsettle.engine.listings import waiting_for
from gridsettle.engine.query import Selection, current_results
from gridsettle.regimes import registry
from tests.support.events import REGIME, month_of, parameter, reading, unit
from tests.support.memory import Books


@pytest.fixture
def books():
    made = Books(registry.rulebook(REGIME))
    made.send(unit())
    return made


def hours(revisions):
    return [each for each in revisions if each.kind == "unit-hour"]


def energies(books):
    return [each.values["energy"] for each in books.results(kind="unit-hour")]


def test_a_correction_is_the_next_revision_with_its_delta_and_cause(books):
    books.send(reading(energy_mwh="100"))

    hour, month, agent, market = books.send(reading(energy_mwh="101.5"))

    assert (hour.revision, hour.cause) == (2, "1-3")
    assert hour.delta == {
        "paid_mwh": "1.5",
        "operated_mwh": "1.5",
        "energy": "1726.5",
        "operated": "601.5",
        "total": "2328",
    }
    assert month.delta["energy"] == agent.delta["energy"] == market.delta["energy"] == "1726.50"


def test_the_highest_version_stands_and_between_equals_the_later(books):
    books.send(reading(energy_mwh="1", version=2))
    assert not books.send(reading(energy_mwh="2", version=1))
    assert energies(books) == ["1151"]

    books.send(reading(energy_mwh="3", version=2))
    assert energies(books) == ["3453"]


def test_an_event_that_changes_no_value_publishes_nothing_but_its_version_counts(books):
    books.send(reading(energy_mwh="100"))
    assert not books.send(reading(energy_mwh="100.00", version=5, source="again"))
    assert not books.send(reading(energy_mwh="7", version=4))


def test_a_retraction_withdraws_back_to_zero_and_outranks_older_events(books):
    first = books.send(reading(version=1))
    key = {name: reading()[name] for name in ("type", "unit", "start")}

    withdrawn = books.send({**key, "retract": True, "version": 2})

    assert [each.status for each in withdrawn] == ["withdrawn"] * 4
    assert [each.delta for each in withdrawn] == [
        {name: f"-{change}" for name, change in each.delta.items()} for each in first
    ]
    assert not books.send(reading(version=1))
    assert not books.results()
    assert [each.revision for each in books.send(reading(version=3))] == [3] * 4


def test_a_reading_waits_for_its_unit_and_then_counts(books):
    assert not books.send(reading("U2"), reading("U2", hour=30))
    assert waiting_for(books.store) == {"the register entry of unit U2": 2}

    assert len(hours(books.send(unit("U2")))) == 2
    assert not waiting_for(books.store)


def test_a_backdated_parameter_restates_its_own_days_and_no_others(books):
    books.send(
        unit("W", technology="wind"),
        *(reading(n, day * 24) for n in ("U1", "W") for day in range(5)),
    )

    change = parameter("price.operated.thermal", "500", "2023-09-02", valid_to="2023-09-03")
    restated = hours(books.send(change))

    assert sorted(
        (each.subject, each.period[:10], each.delta["operated"]) for each in restated
    ) == [
        ("U1", "2023-09-02", "9900"),
        ("U1", "2023-09-03", "9900"),
    ]


def test_an_event_beats_the_shipped_entry_until_it_is_retracted(books):
    books.send(reading(energy_mwh="1"), reading(hour=48, energy_mwh="1"))
    override = parameter("price.energy.cc_large.gas", "2000", valid_to="2023-09-01")

    books.send(override)
    assert energies(books) == ["2000", None]  # it replaces the shipped entry, end date and all

    books.send({**override, "retract": True})
    assert energies(books) == ["1151", "1151"]


def test_a_subjects_entry_beats_a_later_general_one(books):
    books.send(unit("U2"), reading("U1", 48, "1"), reading("U2", 48, "1"))
    name = "price.energy.cc_large.gas"

    books.send(parameter(name, "7", subject="U2"), parameter(name, "9", "2023-09-02"))

    assert energies(books) == ["9", "7"]


@pytest.mark.parametrize(
    "selection",
    [
        Selection(),
        Selection(kind="unit-hour", period="2023-09"),
        Selection(subject="U2"),
        Selection(period="2023-09"),
    ],
)
def test_a_listing_resumes_after_any_result(books, selection):
    books.send(*month_of(3, hours=26))
    listed = list(current_results(books.rulebook, books.store, selection))
    assert len(listed) > 4

    for position, each in enumerate(listed):
        after = each.kind, each.subject, each.period
        rest = current_results(books.rulebook, books.store, selection, after)
        assert list(rest) == listed[position + 1 :]
