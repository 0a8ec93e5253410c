"""Gaps, doubts and closings, on a made-up regime that fills in each mechanism."""

import json

import pytest

from gridsettle import GridsettleError
from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from tests.support.holes import check_holes, without_remedy
from tests.support.memory import Books
from tests.support.metering import BILLED, PRICE, RULES, WHOLE, event, reading, retracted


@pytest.fixture
def books():
    made = Books(RULES)
    made.send(*WHOLE)
    return made


def listed(books, period="2024-01", subject=None):
    return gaps(RULES, period, subject, books.store)


def close(books, **fields):
    """The statement, the reason for a refusal, or None if the order did nothing."""
    for changes in books.engine.settle(
        books.numbered([event("close", period="2024-01", **fields)])
    ):
        books.commit(changes)
    if changes.statements:
        return json.loads(changes.statements[0][1])
    return changes.refusals[0].reason if changes.refusals else None


def test_a_whole_period_has_no_gap_and_closes(books):
    assert (listed(books), checklist(RULES, "2024-01", books.store).ready) == ([], True)
    assert (close(books)["forced"], checklist(RULES, "2024-01", books.store).ready) == (
        False,
        False,
    )


def test_runs_of_absent_facts_are_one_gap_and_an_absent_field_is_another(books):
    books.send(*retracted(*map(reading, (3, 4, 5, 9))), reading(12, kvarh=None))

    found = [
        (g.type, g.send.key["start"][11:16], g.send.count, g.send.fields) for g in listed(books)
    ]

    assert found == [
        ("fact", "03:00", 3, ("kwh", "kvarh")),
        ("fact", "09:00", 1, ("kwh", "kvarh")),
        ("field", "12:00", 1, ("kvarh",)),
    ]
    assert [each.period for each in listed(books)[0].holds_up] == ["2024-01-05"]
    assert listed(books, "2024-02", "a")[0].type == "main_result"


SLIPS = {
    "parameter": (retracted(PRICE), "parameter price"),
    "waiting": ([reading(0, "b")], "1 fact waits for meter b"),
    "fault": ([reading(0, day="2023-06-01", kwh="0")], "rule days failed for a 2023-06-01"),
    "main_result": (retracted(BILLED), "2024-01 has no bill"),
    "doubt": ([reading(1, kwh="101")], "kwh is 101, over 100"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_each_type_of_gap_holds_a_closing_up_and_is_recorded_when_forced(books, slip):
    events, cause = SLIPS[slip]
    books.send(*events)

    assert [each.type for each in listed(books)] == [slip]
    assert cause in close(books)
    statement = close(books, force=True)
    assert statement["forced"]
    assert [cause in each["summary"] for each in statement["overridden"]] == [True]


def test_only_the_periods_own_waiting_facts_hold_it_up(books):
    books.send(reading(0, "b", "2024-02-01"), PRICE | {"subject": "b", "valid_from": "2024-02-01"})
    assert listed(books) == []
    assert [each.type for each in listed(books, "2024-02")].count("waiting") == 2

    books.send(PRICE | {"subject": "c", "valid_from": "2023-01-01"})
    assert "meter c, which parameter price is set for" in close(books)
    books.send(event("meter", meter="c"))
    assert close(books)["number"] == 1


def test_a_confirmation_holds_for_just_the_value_that_was_doubted(books):
    def day():
        (result,) = books.results(kind="day")
        return result.status, result.values["pay"], len(result.notes)

    books.send(reading(1, kwh="101"))
    confirmation = event("confirmation", doubt=listed(books)[0].doubt, reason="A made-up fair")
    assert day() == ("provisional", "248", 0)
    books.send(confirmation, reading(1, kwh="101.0"))
    assert day() == ("complete", "248", 1)
    books.send(reading(1, kwh="102"))
    assert day() == ("provisional", "250", 0)
    books.send(reading(1, kwh="101"), *retracted(confirmation))
    assert day() == ("provisional", "248", 0)


def test_an_order_with_an_id_is_carried_out_once_even_if_it_was_refused(books):
    assert close(books, id="first")["number"] == 1
    books.send(reading(1, kwh="101"))
    assert "not ready" in close(books, id="second")
    books.send(reading(1, kwh="2"))
    books.restart()

    assert (close(books, id="first"), close(books, id="second")) == (None, None)
    assert close(books)["number"] == 2


def test_every_hole_in_a_whole_period_is_named():
    found = check_holes(RULES, WHOLE, "2024-01", seed=1)

    assert (found.named, found.harmless, found.excused) == (9, 0, [])
    assert without_remedy(RULES, found.codes | {"made.new"}) == ["made.new"]


def test_a_hole_that_moves_a_figure_in_silence_is_found_unless_it_is_lawful():
    events = [*WHOLE, PRICE | {"subject": "a", "value": "3"}]

    with pytest.raises(AssertionError, match="it closes, though these moved"):
        check_holes(RULES, events, "2024-01", seed=1)
    found = check_holes(RULES, events, "2024-01", seed=1, lawful=lambda it: "subject" in it.event)
    assert [hole.fact for hole in found.excused] == ["parameter"]


def test_a_mistyped_period_or_subject_does_not_pass_for_one_without_gaps(books):
    assert listed(books, subject="a") == []
    assert [(each.type, each.summary) for each in listed(books, subject="A")] == [
        ("empty", "2024-01 has no result for 'A'; its subjects include a, all")
    ]
    assert [each.type for each in listed(books, "2042")] == ["empty"]
    for period in ("2024-1", "2024-13", "January", ""):
        with pytest.raises(GridsettleError, match="is not a period"):
            listed(books, period)


def test_a_restatement_under_way_does_not_pass_for_a_ready_period():
    books = Books(RULES, parts_per_commit=1)
    books.send(*WHOLE, *(reading(hour, day="2024-01-06") for hour in range(24)))

    books.commit(next(books.engine.settle(books.numbered([PRICE | {"value": "3"}]))))

    assert [each.type for each in listed(books)] == ["unsettled"]
    assert not checklist(RULES, "2024-01", books.store).ready


def test_a_parameter_for_an_unknown_subject_asks_for_its_register_entry(books):
    books.send(PRICE | {"subject": "c"})

    assert [(g.send.event_type, g.send.key) for g in listed(books)] == [
        ("made.meter", {"meter": "c"})
    ]
