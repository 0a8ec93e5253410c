"""What an event may hold, and what is said when it may not."""

import json
from decimal import Decimal

import pytest

from gridsettle import settle
from gridsettle.model.amounts import plain
from gridsettle.model.periods import subject_text, within
from tests.support.events import parameter, reading, unit


def without(event, name):
    return {field: value for field, value in event.items() if field != name}


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (b"{not json", "bad JSON"),
        (b"[1]", "one object"),
        (b"\xff\xfe", "bad JSON"),
        (b"[" * 30_000, "bad JSON"),
        (b'{"type": "ar-generation.reading", "energy_mwh": NaN}', "bad JSON"),
        (without(reading(), "type"), "type: required"),
        (reading(type="ar-generation.readings"), "did you mean ar-generation.reading?"),
        (reading(type="uy-generation.reading"), "type: 'uy-generation.reading' is not"),
        (reading(energy_mw="1"), "'energy_mw': ar-generation.reading has no such field"),
        (without(reading(), "energy_mwh"), "energy_mwh: required"),
        ({"type": "ar-generation.reading", "unit": "U1", "retract": True}, "start: required"),
        (reading(energy_mwh="NaN"), "energy_mwh: 'NaN' is not a finite number"),
        (reading(energy_mwh="-Infinity"), "energy_mwh: '-Infinity' is not a finite number"),
        (reading(energy_mwh="1e999999"), "magnitude over 1e18"),
        (reading(energy_mwh="1000000000000000000.1"), "magnitude over 1e18"),
        (reading(energy_mwh="1e99999999999999999999999"), "exponent out of range"),
        (reading(energy_mwh="1e-41"), "over 40 digits"),
        (reading(energy_mwh="1." + "1" * 40), "over 40 digits"),
        (reading(energy_mwh="1_000"), "is not a number"),
        (reading(energy_mwh="1,5"), "is not a number"),
        (reading(energy_mwh=True), "is not a number"),
        (reading(energy_mwh=0.1), "is a float"),
        (reading(energy_mwh="-1"), "energy_mwh: -1 is out of range"),
        (reading(start="2023-09-01T18:30"), "start: '2023-09-01T18:30' is not on the hour"),
        (reading(start="2023-09-01"), "is not a time"),
        (reading(start="1989-12-31T23:00"), "outside the years 1990-2100"),
        (reading(start="9999-12-31T23:00-12:00"), "outside the years 1990-2100"),
        (reading(start="2008-03-15T23:00"), "clock change"),
        (reading(maintenance="perhaps"), "maintenance: 'perhaps' is not true or false"),
        (reading(version="1.5"), "version: '1.5' is not a whole number"),
        (reading(name=["U1"]), "unit: must be one value"),
        (reading(name="U\x1b[2J"), "control character"),
        (reading(name="U" * 201), "longer than 200"),
        (reading(source="x" * 70_000), "over the limit of 64 KiB"),
        (unit(technology="nuclear"), "technology: 'nuclear' is not one of cc, tv"),
        (unit(valid_from="2101-01-01"), "valid_from: '2101-01-01' is outside"),
        (parameter("price.energy.hidro", "1"), "did you mean price.energy.hydro?"),
        (parameter("price.reactive", "-1"), "value: for price.reactive, -1 is out of range"),
        (parameter("price.reactive", "1", valid_to="2023-08-31"), "valid_to: 2023-08-31 is before"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_event_is_refused_by_name_and_costs_no_neighbour(event, words):
    settled = settle([unit(), event, reading(hour=5)])

    (refusal,) = settled.refused
    assert refusal.where == "event 2"
    assert words in refusal.reason
    assert [each.values["energy"] for each in settled.results(kind="unit-hour")] == ["115100"]


def test_a_json_number_keeps_every_digit():
    digits = "123456789012345678.1234567890123456789012"
    line = json.dumps(reading(energy_mwh="HERE")).replace('"HERE"', digits).encode()

    (hour,) = settle([unit(), line]).results(kind="unit-hour")

    assert hour.values["paid_mwh"] == digits
    assert hour.values["energy"].replace(".", "") == str(int(digits.replace(".", "")) * 1151)


def test_one_instant_and_one_name_are_one_key_however_they_are_spelled():
    spellings = [
        ("Ñ1", "2023-09-01T21:00Z"),
        ("N\u03031", "2023-09-01T18:00-03:00"),
        ("\u00a0Ñ\u200b1", "2023-09-01 18:00"),
    ]
    events = [reading(name, start=start, energy_mwh=n) for n, (name, start) in enumerate(spellings)]

    (hour,) = settle([unit("Ñ1"), *events]).results(kind="unit-hour")

    assert (hour.subject, hour.period, hour.values["paid_mwh"]) == (
        "Ñ1",
        "2023-09-01T18:00-03:00",
        "2",
    )


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        ("1E-7", None, "0.0000001"),
        ("1.5E+3", None, "1500"),
        ("-0.00", None, "0"),
        ("301.50", None, "301.5"),
        ("-0.004", 2, "0.00"),
        ("-0.005", 2, "-0.01"),
        ("2.5", 0, "3"),
        ("0", 8, "0.00000000"),
    ],
)
def test_values_are_spelled_plainly(value, places, text):
    assert plain(Decimal(value), places) == text


def test_different_subjects_never_share_a_name():
    assert subject_text(("a/b", "c")) == "a%2Fb/c"
    assert subject_text("100%") == "100%"
    assert subject_text("a%2Fb") != subject_text("a/b")


def test_periods_nest_by_calendar_and_not_by_spelling():
    assert within("2023-09-01T18:00-03:00", "2023-09")
    assert within("2017-B1", "2017")
    assert not within("2023-10", "2023-1")
    assert not within("2022-2026", "2022")
