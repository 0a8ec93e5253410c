"""Doubts, gaps and closings of the equalisation."""

import pytest

from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from gridsettle.regimes import registry
from gridsettle.regimes.translations import translations
from tests.it_equalisation.test_rules import (
    REGIME,
    WORKED,
    books_of,
    declaration,
    fact,
    parameter,
    result,
    volume,
    without,
)
from tests.support.data import CASES, json_lines
from tests.support.holes import awaited_codes, check_holes, without_remedy

RULES = registry.rulebook(REGIME)


def listed(books, period="2018"):
    return gaps(RULES, period, None, books.store)


def is_ready(books, period="2018"):
    return checklist(RULES, period, books.store).ready


def confirmation(gap):
    return {"type": f"{REGIME}.confirmation", "doubt": gap.doubt, "reason": "Made-up overdraws"}


def twelve_months(energy_kwh=1000, **fields):
    return [
        volume(
            "month_volume",
            month=f"2018-{number:02}",
            points=number,
            power_kw=10,
            energy_kwh=energy_kwh,
            **fields,
        )
        for number in range(1, 13)
    ]


@pytest.mark.parametrize(
    ("name", "when", "hours"),
    [
        ("volume", {"year": 2018}, 8760),
        ("volume", {"year": 2016}, 8784),
        ("month_volume", {"month": "2016-02"}, 696),
        ("month_volume", {"month": "2018-03"}, 743),
        ("month_volume", {"month": "2018-10"}, 745),
    ],
)
def test_energy_is_doubted_above_power_times_the_hours(name, when, hours):
    def doubts(power_kw, energy_kwh):
        sent = volume(name, contract="d.x", power_kw=power_kw, energy_kwh=energy_kwh, **when)
        return [gap.summary for gap in listed(books_of(*WORKED, sent)) if gap.doubt]

    assert doubts(10, 10 * hours) == doubts(0, 10 * hours + 1) == []
    (summary,) = doubts(10, 10 * hours + 1)
    assert f"is {10 * hours + 1}, above the {10 * hours} kWh" in summary


def test_a_doubted_volume_holds_the_unpaid_advances_that_read_it_two_years_later():
    paid = fact("advance_paid", 2018, mechanism="transmission", bimester=1, amount_eur=2000)
    books = books_of(*WORKED, paid)
    held = books.send(volume("volume", 2016, points=980, power_kw="9.8", energy_kwh=19_000_000))
    assert {(each.period, each.status) for each in held} == {
        (period, "provisional") for period in ("2018", *(f"2018-B{n}" for n in range(2, 7)))
    }
    assert [each.values["true_up"] for each in held if each.period == "2018"] == ["-7000.00"]

    freed = books.send(*map(confirmation, listed(books)))
    assert len(freed) == 6
    assert all(each.status == "complete" and "overdraws" in str(each.notes) for each in freed)


def test_a_result_counts_most_of_its_doubts_and_gaps_lists_each():
    books = books_of(*without("volume", 2018), *twelve_months(energy_kwh=8000))
    (found,) = books.results(kind="distribution")
    assert found.missing[3:] == ("confirmations of 9 more volumes of 2018",)
    assert len({gap.doubt for gap in listed(books)}) == 12

    books.send(*map(confirmation, listed(books)))
    (found,) = books.results(kind="distribution")
    assert is_ready(books)
    assert "9 more volumes of 2018 were doubted and are confirmed." in found.notes


SOME_DAYS = [*twelve_months(contract="d.x"), twelve_months(contract="d.x", kw_days=310)[0]]


@pytest.mark.parametrize(
    ("events", "note"),
    [
        (twelve_months(energy_kwh=8000), "month_volume facts of 2018 for d are set aside"),
        (SOME_DAYS, "kw_days of 2018 for d.x are set aside"),
        ([parameter("tariff.fixed", 1, subject="D")], "tariff.fixed for D is not used"),
        ([parameter("reactive.share", 1, subject="d")], "reactive.share for d is not used"),
        ([parameter("surcharge", 1, "2018-07-01", subject="d")], "from 2018-07-01 is not used"),
        ([fact("reactive_revenue", 2018, amount_eur=1)], "reactive_revenue is set aside"),
    ],
)
def test_what_is_set_aside_is_noted(events, note):
    found = result([*WORKED, *events], "distribution")
    assert (found.status, note in str(found.notes)) == ("complete", True)


def test_preliminary_volumes_hold_up_the_year_that_reads_them_and_not_their_own():
    books = books_of(*WORKED, volume("rab_volume", 2018, points=1))
    assert is_ready(books)
    assert [gap.send.key["year"] for gap in listed(books, "2019")] == ["2019"]


def test_a_small_advance_of_2017_asks_for_the_tariffs_of_2016():
    small = declaration(2017, rtn_connected=False, distribution_advances="small")
    books = books_of(small, volume("volume", 2014, contract="j", points=900))
    assert [gap.send.key for gap in listed(books, "2017-B3") if gap.type == "parameter"] == [
        {"name": "tariff.fixed", "subject": "j", "valid_from": "2016-01-01"}
    ]


def test_only_notes_causes_and_refusals_have_no_remedy():
    never_awaited = [
        "above-power",
        "contract-letter",
        "days-set-aside",
        "late-parameter",
        "months-set-aside",
        "more-confirmed",
        "reactive-revenue-set-aside",
        "small-advances-year",
        "unread-subject",
        "year-read-unsubmitted",
    ]
    found = without_remedy(REGIME, translations(REGIME, "es").messages)
    assert found == [f"{REGIME}.{code}" for code in never_awaited]


def test_every_gap_of_the_cases_says_what_to_send():
    files = ("events.jsonl", "more-events.jsonl")
    books = books_of(*(each for name in files for each in json_lines(CASES / REGIME / name)))
    assert without_remedy(RULES, awaited_codes(RULES, books.store)) == []
    assert [gap.summary for gap in listed(books, None) if gap.send is None] == []


def may_be_absent(hole):
    """These lists may be empty, and the declaration's `submitted` vouches for them."""
    return hole.fact in {"own_use", "reactive", "interconnection_invoice"}


@pytest.mark.parametrize("events", [WORKED, [*without("volume", 2018), *twelve_months()]])
def test_no_hole_closes_on_another_figure(events):
    found = check_holes(REGIME, events, "2018", seed=1, lawful=may_be_absent, draws=9)
    assert found.named >= 18
    assert without_remedy(REGIME, found.codes) == []
