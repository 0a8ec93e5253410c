"""Doubts, gaps and closings of the quality bonus."""

import pytest

from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from gridsettle.regimes import registry
from gridsettle.regimes.translations import translations
from tests.ar_transmission.test_rules import (
    MARCH,
    PARAMETERS,
    REGIME,
    books_of,
    fact,
    months,
    parameter,
    result,
)
from tests.support.data import CASES, SCENARIOS, json_lines
from tests.support.holes import awaited_codes, check_holes, without_remedy

RULES = registry.rulebook(REGIME)
TARGETS = [each for each in PARAMETERS if each["name"] != "sp.adjustment"]
OUTAGES = json_lines(SCENARIOS / REGIME / "an-index-from-a-year-of-outages" / "events.jsonl")


def parties(month=MARCH):
    return [
        event
        for carrier, gross in (("norte", 600), ("sur", 400))
        for event in (
            fact("remuneration", month, carrier=carrier, amount=gross),
            fact("sanction", month, carrier=carrier, amount=0),
            fact("charge", month, carrier=carrier, user="ana", capacity=1),
            fact("charge", month, carrier=carrier, user="bel", capacity=3),
        )
    ]


def vpm(value="99.99", month=MARCH):
    return fact("availability", month, vpm_percent=value)


def indices(first, count):
    return [fact("availability", month, index_percent="99.99") for month in months(first, count)]


def listed(books, period=MARCH):
    return gaps(RULES, period, None, books.store)


def asked(books, period=MARCH):
    return {
        (gap.send.event_type.split(".")[1], *gap.send.key.values()) for gap in listed(books, period)
    }


def is_ready(books, period=MARCH):
    return checklist(RULES, period, books.store).ready


def confirmation(gap):
    return {"type": f"{REGIME}.confirmation", "doubt": gap.doubt, "reason": "A made-up blackout"}


@pytest.mark.parametrize(
    ("value", "status", "bonus"),
    [
        ("0.9999", "provisional", "0.00"),
        ("1", "provisional", "0.00"),
        ("1.01", "complete", "0.00"),
        ("99.99", "complete", "600000.00"),
    ],
)
def test_a_vpm_of_one_or_less_is_doubted(value, status, bonus):
    found = result([*TARGETS, vpm(value)], "bonus")
    assert (found.status, found.values["bonus"]) == (status, bonus)
    assert (f"vpm_percent of norte (2018-03) is {value}" in str(found.missing)) == (
        status != "complete"
    )


def test_a_doubted_index_is_named_before_its_window_is_whole():
    found = result([*TARGETS, fact("availability", index_percent="0.9999")], "bonus")
    assert "index_percent of norte (2018-03) is 0.9999" in found.missing[0]


def test_a_doubted_index_holds_twelve_bonuses_and_their_shares_until_it_is_confirmed():
    shares = [each for month in months("2018-02", 14) for each in parties(month)]
    books = books_of(*TARGETS, *indices("2017-03", 25), *shares)
    held = books.send(fact("availability", index_percent="0.9999"))
    assert ({each.period for each in held}, len(held)) == (set(months(MARCH, 12)), 12 * 7)
    assert {each.status for each in held} == {"provisional"}

    (gap,) = listed(books, "2019-02")
    freed = books.send(confirmation(gap))
    assert len(freed) == len(held)
    assert all(each.status == "complete" and "blackout" in each.notes[0] for each in freed)
    assert is_ready(books)

    books.send(fact("availability", index_percent="0.9998"))
    assert not is_ready(books)


@pytest.mark.parametrize("name", ["vm", "voi", "vo"])
def test_one_confirmation_of_a_target_serves_all_its_months(name):
    books = books_of(*TARGETS, parameter(name, "0.997"), vpm(), vpm(month="2018-04"))
    (gap,) = listed(books, None)
    assert (gap.held, f"{name} of norte (2017-02-01) is 0.997" in gap.summary) == (2, True)
    books.send(confirmation(gap))
    assert listed(books, None) == []


def test_an_index_beside_a_published_mean_is_noted_and_holds_nothing():
    both = fact("availability", vpm_percent="99.99", index_percent="0.9999")
    found = result([*TARGETS, both], "bonus")
    assert (found.status, found.values["bonus"]) == ("complete", "600000.00")
    assert "the index of 2018-03 is set aside" in found.notes[0]


LINE = next(each for each in OUTAGES if each.get("kind") == "line")
JANUARY = fact("availability", "2018-01", LINE["concession"], index_percent="99.5")
NO_LOG = fact("outage_log", "2018-01", LINE["concession"], retract=True)
RETIRED = LINE | {"valid_from": "2017-03-01", "in_service": False}


@pytest.mark.parametrize(
    ("events", "kind", "note"),
    [
        ([JANUARY], "availability-index", "the dima of 2018-01 is set aside"),
        ([JANUARY, NO_LOG], "bonus", "The outages of 2018-01 are set aside"),
        ([RETIRED], "availability-index", f"Outages of {LINE['equipment']} are set aside"),
    ],
)
def test_what_the_index_sets_aside_is_noted(events, kind, note):
    def notes(*more):
        return str(result([*OUTAGES, *more], kind, LINE["concession"], "2018-01").notes)

    assert (note in notes(), note in notes(*events)) == (False, True)


def test_a_month_with_no_bonus_does_not_close():
    books = books_of(*TARGETS, vpm(month="2018-02"))
    assert [each.type for each in listed(books)] == ["main_result"]
    assert asked(books) == {("availability", MARCH)}


def test_last_months_parties_are_expected_when_all_are_silent():
    books = books_of(*TARGETS, *parties("2018-02"), vpm())
    carriers = {("remuneration", "norte", MARCH, each) for each in ("norte", "sur")}
    users = {("charge", "norte", MARCH, c, u) for c in ("norte", "sur") for u in ("ana", "bel")}
    assert (is_ready(books), asked(books)) == (False, carriers | users)

    books.send(*(each for each in parties() if "user" not in each))
    assert (is_ready(books), asked(books)) == (False, users)

    books.send(*parties()[:4], fact("remuneration", carrier="sur", amount=0))
    assert is_ready(books), "a carrier that has left takes its users with it"


def test_a_waiting_sanction_holds_up_its_own_month_alone():
    books = books_of(*TARGETS, vpm(), vpm(month="2018-04"), fact("sanction", carrier="x", amount=1))
    assert asked(books) == {("remuneration", "norte", MARCH, "x")}
    assert (is_ready(books), is_ready(books, "2018-04")) == (False, True)


def test_only_notes_causes_and_refusals_have_no_remedy():
    never_awaited = [
        "dima-set-aside",
        "end-before-start",
        "fraction",
        "index-set-aside",
        "late-parameter",
        "method",
        "no-capacity",
        "no-figure",
        "no-length",
        "outages-out-of-service",
        "outages-unlogged",
        "unserved-without-end",
    ]
    found = without_remedy(REGIME, translations(REGIME, "es").messages)
    assert found == [f"{REGIME}.{code}" for code in never_awaited]


def test_every_gap_of_the_cases_says_what_to_send():
    files = ("events.jsonl", "more-events.jsonl")
    books = books_of(*(each for name in files for each in json_lines(CASES / REGIME / name)))
    assert without_remedy(RULES, awaited_codes(RULES, books.store)) == []
    assert [gap.summary for gap in listed(books, None) if gap.send is None] == []


def from_outages():
    """Two years of logs, so that March's whole window is computed."""
    kept = [each for each in OUTAGES if "equipment" in each or "weight" in each.get("name", "")]
    renamed = [
        each | {"concession" if "equipment" in each else "subject": "norte"} for each in kept
    ]
    early = [
        each | {"valid_from": "2016-01-01"} if "valid_from" in each else each for each in renamed
    ]
    return early + [fact("outage_log", month) for month in months("2016-04", 24)]


def may_be_absent(hole):
    """Nothing lists the equipment or the outages, and these fields have a meaning when absent."""
    return hole.field in {"capacity", "end"} or (
        hole.fact in {"equipment", "outage"} and not hole.field
    )


@pytest.mark.parametrize("availability", [[vpm()], indices("2017-04", 12), from_outages()])
def test_no_hole_closes_on_another_figure(availability):
    events = [*TARGETS, *availability, *parties("2018-02"), *parties()]
    found = check_holes(REGIME, events, MARCH, seed=1, lawful=may_be_absent, draws=6)
    assert found.named >= 12
    assert without_remedy(REGIME, found.codes) == []
