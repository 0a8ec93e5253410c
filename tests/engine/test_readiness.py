"""Gaps, doubts and closings, on a made-up regime that fills in each mechanism."""

import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from gridsettle.model.parameters import Catalogue, Definition
from gridsettle.model.rulebook import Rulebook
from gridsettle.rules import (
    Check,
    Day,
    Fact,
    Hour,
    Kind,
    MainResults,
    Month,
    Regime,
    Value,
    View,
    given,
    message,
    need,
    remedy,
    rule,
    subjects_from,
)
from tests.support.holes import check_holes, without_remedy
from tests.support.memory import Books


class Meter(Fact, frozen=True):
    key = book = ("meter",)

    meter: str


class Reading(Fact, frozen=True):
    key = ("meter", "start")
    book = ("meter", "start:day")

    meter: str
    start: datetime
    kwh: Decimal
    kvarh: Decimal | None = None


class Bill(Fact, frozen=True):
    key = book = ("month",)

    month: Month


VALUES = {"pay": Value("Pay"), "kvarh": Value("Reactive")}
DAY = Kind("day", "A day", VALUES, headline="pay", period=Day)
BILL = Kind("bill", "A bill", VALUES, headline="pay", period=Month)
TOO_MUCH = Check("too-much", "Over 100 kWh in an hour")


@rule(Reading)
def days(view: View, meter: str, day: date) -> None:
    """Made up: a day of 24 hours is paid at one price."""
    readings = view.facts(Reading, meter, day)
    if view.fact(Meter, meter) is None:
        view.wait(len(readings), message("made.meter", "meter {meter}", meter=meter))
        return
    kwh = 1 / readings[0].kwh * readings[0].kwh * sum(each.kwh for each in readings)
    awaits, notes = [], []
    if len(readings) < 24:
        awaits.append(message("made.hours", "{count} hours", count=24 - len(readings)))
    for each in readings:
        if each.kwh > 100:
            doubts = view.doubt(TOO_MUCH, each, [each.kwh], f"kwh is {each.kwh}, over 100")
            awaits += doubts.awaits
            notes += doubts.notes
    values = {
        "pay": kwh * view.parameter("price", day, meter),
        "kvarh": sum(given(each.kvarh, "kvarh") for each in readings),
    }
    view.publish(DAY, meter, day, values, awaits=awaits, notes=notes)


@rule(Bill)
def bills(view: View, month: Month) -> None:
    """Made up: a bill."""
    view.publish(BILL, "all", month, {"pay": Decimal(1)})


@remedy("made.hours", "field")
def readings_to_send(view, awaited):
    (meter,) = awaited.subject
    read = {each.start: each for each in view.facts(Reading, meter, awaited.period.first_day)}
    for hour in awaited.period.parts(Hour, UTC):
        reading = read.get(hour.start(UTC))
        if (
            (reading is None)
            if awaited.code == "made.hours"
            else (reading and reading.kvarh is None)
        ):
            yield need(Reading, "kvarh", meter=meter, start=hour)


@remedy("made.meter")
def meter_to_register(view, awaited):
    yield need(Meter, meter=awaited.arguments["meter"])


@remedy("no-main-result")
def bill_to_send(view, awaited):
    yield need(Bill, month=awaited.period)


RULES = Rulebook(
    Regime(
        name="made",
        title="",
        regulation="",
        zone=UTC,
        package="",
        facts=[Meter, Reading, Bill],
        kinds=[DAY, BILL],
        rules=[days, bills, subjects_from(Meter)],
        checks=[TOO_MUCH],
        remedies=[readings_to_send, meter_to_register, bill_to_send],
        main_results=MainResults([BILL]),
    ),
    Catalogue([Definition("price", "EUR", "A price")]),
)


def event(name, /, **fields):
    return {"type": f"made.{name}", **fields}


def reading(hour, meter="a", day="2024-01-05", **fields):
    start = f"{day}T{hour:02}:00Z"
    return event("reading", meter=meter, start=start, **{"kwh": "1", "kvarh": "0", **fields})


PRICE = event("parameter", name="price", valid_from="2024-01-01", value="2")
BILLED = event("bill", month="2024-01")
WHOLE = [event("meter", meter="a"), PRICE, BILLED, *map(reading, range(24))]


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


def retracted(*events):
    return [each | {"retract": True} for each in events]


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
