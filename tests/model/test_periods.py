from datetime import date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from gridsettle.model.periods import join_key, key_text, period_of
from gridsettle.rules import (
    Bimester,
    CalendarYear,
    Day,
    FiveMinutes,
    HalfHour,
    Hour,
    Month,
    QuarterHour,
    YearSpan,
)

ROME = ZoneInfo("Europe/Rome")


class Fixing(YearSpan):
    first_month = 11


def test_the_two_passes_of_a_repeated_hour_have_their_own_texts():
    first = datetime(2023, 10, 29, 2, tzinfo=ROME)
    assert key_text(first) == Hour.of(first) == "2023-10-29T02:00+02:00"
    assert key_text(first.replace(fold=1)) == "2023-10-29T02:00+01:00"


@pytest.mark.parametrize(
    ("of_type", "text", "start", "end"),
    [
        (FiveMinutes, "2024-02-29T18:50+01:00", "2024-02-29T17:50Z", "2024-02-29T17:55Z"),
        (QuarterHour, "2024-02-29T18:45+01:00", "2024-02-29T17:45Z", "2024-02-29T18:00Z"),
        (HalfHour, "2024-02-29T18:30+01:00", "2024-02-29T17:30Z", "2024-02-29T18:00Z"),
        (Hour, "2024-02-29T18:00+01:00", "2024-02-29T17:00Z", "2024-02-29T18:00Z"),
        (Day, "2024-02-29", "2024-02-28T23:00Z", "2024-02-29T23:00Z"),
        (Month, "2024-02", "2024-01-31T23:00Z", "2024-02-29T23:00Z"),
        (Bimester, "2024-B1", "2023-12-31T23:00Z", "2024-02-29T23:00Z"),
        (CalendarYear, "2024", "2023-12-31T23:00Z", "2024-12-31T23:00Z"),
    ],
)
def test_a_period_has_a_spelling_a_start_and_an_end(of_type, text, start, end):
    period = of_type.of(datetime(2024, 2, 29, 18, 52, 30, tzinfo=ROME))
    assert period == join_key((period,)) == text
    assert type(period_of(text, of_type)) is of_type
    assert period.start(ROME) == datetime.fromisoformat(start)
    assert period.end(ROME) == datetime.fromisoformat(end)


@pytest.mark.parametrize(
    ("day", "zone", "quarters"),
    [
        ("2023-03-26", ROME, 92),
        ("2023-06-01", ROME, 96),
        ("2023-10-29", ROME, 100),
        ("2008-10-19", ZoneInfo("America/Argentina/Buenos_Aires"), 92),  # it had no midnight
        ("2009-03-14", ZoneInfo("America/Argentina/Buenos_Aires"), 100),
    ],
)
def test_a_day_has_the_quarter_hours_of_its_clock(day, zone, quarters):
    parts = Day(day).parts(QuarterHour, zone)
    assert len(set(parts)) == len(parts) == quarters
    assert all(one.end(zone) == following.start(zone) for one, following in pairwise(parts))
    assert Day(day).end(zone) - Day(day).start(zone) == quarters * timedelta(minutes=15)


def test_only_the_regime_knows_when_its_span_of_years_turns():
    fixing = period_of("2022-2026", Fixing)
    assert (fixing.first_day, fixing.last_day) == (date(2022, 11, 1), date(2026, 10, 31))
    assert fixing.parts(CalendarYear, ROME) == ["2023", "2024", "2025"]
    assert period_of("2022-2026").last_day == date(2026, 12, 31)


@pytest.mark.parametrize(
    ("inner", "outer", "lies_within"),
    [
        (Month("2017-02"), Bimester("2017-B1"), True),
        (Month("2017-03"), Bimester("2017-B1"), False),
        (Day("2022-10-31"), Fixing("2022-2026"), False),
        (Day("2022-11-01"), Fixing("2022-2026"), True),
        (Fixing("2022-2026"), CalendarYear("2022"), False),
        (Hour("2023-09-30T23:00-03:00"), Month("2023-09"), True),
        (Day("2023-09-30"), Hour("2023-09-30T00:00+00:00"), False),
        (QuarterHour("2023-10-29T02:45+02:00"), Hour("2023-10-29T02:00+02:00"), True),
        (QuarterHour("2023-10-29T02:45+01:00"), Hour("2023-10-29T02:00+02:00"), False),
        (Hour("2023-10-29T02:00+02:00"), QuarterHour("2023-10-29T02:00+02:00"), False),
    ],
)
def test_what_lies_within_what(inner, outer, lies_within):
    assert inner.lies_within(outer) is lies_within


@pytest.mark.parametrize(
    "text", ["", "winter", "TOTAL", "0000", "9999", "2024-13", "2024-B7", "2023-02-29", "2026-2022"]
)
def test_other_text_is_no_period(text):
    assert period_of(text) is None


def test_a_time_without_an_offset_names_no_hour():
    with pytest.raises(TypeError, match="zone or offset"):
        Hour.of(date(2023, 1, 1))
