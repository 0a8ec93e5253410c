"""A made-up regime that fills in each mechanism for gaps, doubts and closings."""

from datetime import UTC, date, datetime
from decimal import Decimal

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
    Parameter,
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


class Meter(Fact, frozen=True):
    key = book = ("meter",)

    meter: str


class Reading(Fact, frozen=True):
    key = ("meter", "start")
    book = ("meter", "start:day")
    private = ("reader",)

    meter: str
    start: datetime
    kwh: Decimal
    kvarh: Decimal | None = None
    reader: str | None = None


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


REGIME = Regime(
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
    parameters=[Parameter("price", "EUR", "A price")],
)
RULES = Rulebook(REGIME, Catalogue([Definition("price", "EUR", "A price")]))


def event(name, /, **fields):
    return {"type": f"made.{name}", **fields}


def reading(hour, meter="a", day="2024-01-05", **fields):
    start = f"{day}T{hour:02}:00Z"
    return event("reading", meter=meter, start=start, **{"kwh": "1", "kvarh": "0", **fields})


PRICE = event("parameter", name="price", valid_from="2024-01-01", value="2")
BILLED = event("bill", month="2024-01")
WHOLE = [event("meter", meter="a"), PRICE, BILLED, *map(reading, range(24))]


def retracted(*events):
    return [each | {"retract": True} for each in events]
