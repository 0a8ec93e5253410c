"""The two passes of a repeated hour are equal as `datetime`s, yet are never taken for one."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from gridsettle.rules import Fact, Kind, Quantity, Regime, Tally, Value, View, rule
from gridsettle.testing.scenarios import load, settled

ROME = ZoneInfo("Europe/Rome")
HOURS = Tally("hours")
USED = Kind("used", "Used", {"kwh": Value("Energy")}, headline="kwh")


class Reading(Fact, frozen=True):
    key = ("start",)
    book = ("start:day",)

    start: datetime
    kwh: Quantity


@rule(Reading, writes=[HOURS])
def days(view: View, day: date) -> None:
    """Art. 1: readings add to their hour."""
    for each in view.facts(Reading, day):
        view.add(HOURS, (each.start.astimezone(ROME),), {"kwh": each.kwh})


@rule(HOURS)
def hours(view: View, start: datetime) -> None:
    """Art. 2: an hour is published."""
    view.publish(USED, "all", start, {"kwh": view.totals(HOURS, start).sum("kwh")})


def test_as_an_events_field_and_as_a_tallys_book():
    regime = Regime(
        name="toy",
        title="Toy",
        regulation="None",
        zone=ROME,
        package="tests.support",
        facts=[Reading],
        kinds=[USED],
        rules=[days, hours],
    )
    passes = [datetime(2023, 10, 29, 2, tzinfo=ROME, fold=fold) for fold in (0, 1)]
    events = [{"type": "toy.reading", "start": each, "kwh": 1 + each.fold} for each in passes]

    results = settled(*load(events, regime)).results()

    assert {each.period: each.values["kwh"] for each in results} == {
        "2023-10-29T02:00+02:00": "1",
        "2023-10-29T02:00+01:00": "2",
    }
