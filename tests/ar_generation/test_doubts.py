"""Figures that a unit can hardly have produced. EOL1 is a 20 MW wind farm, paid 8,050 a MWh."""

import pytest

from gridsettle import read_events, settle
from gridsettle.engine.gaps import gaps
from gridsettle.regimes import registry
from tests.support.data import outside
from tests.support.events import REGIME, parameter, reading, totals, unit
from tests.support.memory import Books

EOL1 = unit("EOL1", technology="wind", installed_mw="20")


def hour(number, **fields):
    return reading("EOL1", number, **{"energy_mwh": "10", "available_mw": "20", **fields})


def books_of(*events):
    books = Books(registry.rulebook(REGIME))
    books.send(EOL1, *events)
    return books


def doubts(books):
    return [each for each in gaps(books.rulebook, "2023-09", None, books.store) if each.doubt]


def confirmations(books):
    order = {"type": f"{REGIME}.confirmation", "reason": "Made up"}
    return [order | {"doubt": each.doubt} for each in doubts(books)]


def months(books):
    return [books.results(kind=f"{level}-month")[0] for level in ("unit", "agent", "market")]


def test_a_month_above_capacity_keeps_its_figure_until_it_is_confirmed():
    books = books_of(totals("EOL1", energy_mwh="100000"))
    assert {(each.status, each.values["total"]) for each in months(books)} == {
        ("provisional", "805000000.00")
    }
    assert "20 installed MW give at most 14400 MWh" in months(books)[0].missing[0]

    books.send(*confirmations(books))
    for each in months(books):
        assert (each.status, each.values["total"]) == ("complete", "805000000.00")
        assert ["Made up" in note for note in each.notes] == [True]

    books.send(totals("EOL1", energy_mwh="100001"))
    assert {(each.status, each.notes) for each in months(books)} == {("provisional", ())}


@pytest.mark.parametrize(
    ("make", "field", "most"),
    [
        *((lambda **each: hour(0, **each), name, "22") for name in (
            "energy_mwh", "operated_mwh", "pumped_mwh",
            "available_mw", "spinning_mw", "pump_available_mw",
        )),
        *((lambda **each: totals("EOL1", **each), name, most) for name, most in (
            ("energy_mwh", "15840"), ("operated_mwh", "15840"), ("pumped_mwh", "15840"),
            ("drp_mw", "22"), ("peak_mwh", "100"),
        )),
    ],
)  # fmt: skip
def test_a_value_is_doubted_from_just_above_its_bound(make, field, most):
    assert doubts(books_of(make(**{field: most}))) == []

    (doubt,) = doubts(books_of(make(**{field: f"{most}.001"})))
    assert f"{field} of EOL1" in doubt.summary
    assert f"is {most}.001" in doubt.summary


def test_one_impossible_hour_holds_its_months_and_no_other_hour():
    books = books_of(*map(hour, range(720)))
    books.send(hour(5, energy_mwh="10000"))

    held = [each for each in books.results(kind="unit-hour") if each.status == "provisional"]
    assert [(each.period, each.values["total"]) for each in held] == [
        ("2023-09-01T05:00-03:00", "80500000")
    ]
    assert [each.status for each in months(books)] == ["provisional"] * 3
    assert months(books)[0].missing == held[0].missing

    (confirmation,) = confirmations(books)
    books.send(confirmation)
    assert {(each.status, len(each.notes)) for each in months(books)} == {("complete", 1)}
    books.send(confirmation | {"retract": True})
    assert {(each.status, each.notes) for each in months(books)} == {("provisional", ())}


def test_hundreds_of_doubts_are_counted_in_a_month_and_each_listed_as_a_gap():
    books = books_of(*(hour(n, energy_mwh="10" if n % 3 else "10000") for n in range(720)))
    missing = months(books)[0].missing
    assert (len(missing), len(doubts(books))) == (6, 240)
    assert "confirmations of 235 more doubted values" in missing

    books.send(*confirmations(books))
    for each in months(books):
        assert (each.status, len(each.notes)) == ("complete", 6)
        assert each.notes[0].startswith("235 more doubted values were confirmed")


def test_a_confirmation_does_not_pass_to_another_field_with_the_same_value():
    books = books_of(hour(0, energy_mwh="50"))
    books.send(*confirmations(books), hour(0, available_mw="50"))

    assert len(doubts(books)) == 1


@pytest.mark.parametrize(
    "mend", [parameter("tolerance.above_capacity", "50"), EOL1 | {"installed_mw": "30"}]
)
def test_a_doubt_follows_the_tolerance_and_the_register(mend):
    books = books_of(hour(0, energy_mwh="30"))
    assert len(doubts(books)) == 1

    books.send(mend)
    assert doubts(books) == []


def test_the_published_months_of_the_binational_plants_raise_no_doubt():
    files = sorted(outside("data/real/ar-generation").glob("*.csv"))
    results = list(settle(read_events(*files)).results())

    assert results
    assert not [said for each in results for said in each.missing if "confirmation" in said]


@pytest.mark.parametrize(
    ("change", "most"),
    [({"in_service": False}, 4800), ({"installed_mw": "5"}, 7200), ({"installed_mw": "50"}, 28800)],
)
def test_totals_are_judged_by_the_power_in_service_on_each_day(change, most):
    """20 MW for 240 hours, and what the later entry gives for 480."""
    books = books_of(EOL1 | {"valid_from": "2023-09-11"} | change)

    books.send(totals("EOL1", energy_mwh=str(most * 11 // 10)))
    assert doubts(books) == []
    books.send(totals("EOL1", energy_mwh=str(most * 11 // 10 + 1)))
    assert [f"at most {most} MWh" in each.summary for each in doubts(books)] == [True]
