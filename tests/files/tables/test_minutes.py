"""Times within the hour: `Every`, and how files give them."""

from datetime import date, datetime, time
from typing import Annotated
from zoneinfo import ZoneInfo

import pytest

from gridsettle.files.events.templates import explain
from gridsettle.files.tables.row_types import row_type_named
from gridsettle.model.fields import field_of
from gridsettle.regimes import registry
from gridsettle.rules import Every
from gridsettle.schema.events import event_schemas
from tests.files.formats.test_workbooks import xls, xlsx

OUTAGE = "ar-transmission.outage"
HEADER = "concession,equipment,category"


def field(minutes, zone="Europe/Rome"):
    return field_of("start", Annotated[datetime, Every(minutes=minutes)], True, ZoneInfo(zone))


def table(columns, *rows):
    return "\n".join([f"{HEADER},{columns}", *(f"n,A,forced,{row}" for row in rows)])


@pytest.mark.parametrize("minutes", [1, 5, 15, 30, 60])
def test_only_the_marks_of_the_clock_are_taken(minutes):
    parse = field(minutes).parse
    for minute in range(60):
        if minute % minutes:
            with pytest.raises(ValueError, match="is not on"):
                parse(f"2023-09-01T18:{minute:02}")
        else:
            assert parse(f"2023-09-01T18:{minute:02}").minute == minute
    with pytest.raises(ValueError, match="is not on"):
        parse("2023-09-01T18:00:01")


@pytest.mark.parametrize("minutes", [0, -5, 7, 120, 1.5, True])
def test_the_step_divides_an_hour(minutes):
    with pytest.raises(ValueError, match="must divide 60"):
        Every(minutes=minutes)


def test_the_marks_are_those_of_the_local_clock():
    parse = field(30, "Asia/Kathmandu").parse

    assert parse("2023-09-01T12:15Z").isoformat() == "2023-09-01T18:00:00+05:45"
    with pytest.raises(ValueError, match="multiple of 30 minutes"):
        parse("2023-09-01T12:00Z")


def test_a_repeated_minute_needs_its_offset():
    parse = field(15).parse

    assert parse("2023-10-29T02:15+02:00") != parse("2023-10-29T02:15+01:00")
    with pytest.raises(ValueError, match="clock change"):
        parse("2023-10-29T02:15")


def test_several_rows_an_hour_are_no_fault(read):
    found = read(table("start,end", *(f"13/03/2017 8:{m},13/03/2017 9:07 PM" for m in (11, 12))))

    assert found.clean("start") == ["2017-03-13T08:11", "2017-03-13T08:12"]
    assert found.texts("end") == ["2017-03-13T21:07"] * 2
    assert not found.remarks


@pytest.mark.parametrize(
    "columns",
    [
        "start_date,start_time,end_date,end_time",
        "day,hour,end,end_time",
        "Fecha inicio,Hora inicio,Fecha fin,Hora fin",
    ],
)
def test_each_time_takes_its_own_clock_column(read, columns):
    found = read(table(columns, "13/03/2017,08:11,13/03/2017,24:00", "14/03/2017,00:05,,"))

    assert found.clean("start") == ["2017-03-13T08:11", "2017-03-14T00:05"]
    assert found.texts("end") == ["2017-03-14T00:00", None]
    assert "24:00 is read as 00:00 of the next day" in found.remark


def test_the_hour_column_is_not_the_ends(read):
    found = read(table("day,hour,end", "2017-03-13,08:11,2017-03-13 09:30"))

    assert found.clean("end") == ["2017-03-13T09:30"]


@pytest.mark.parametrize(
    ("columns", "row", "cause"),
    [
        ("day,hour", "2017-03-13,8", "start: '8' is not a time of day"),
        ("day,hour", "2017-03-13,", "has no time of day beside it"),
        ("day,hour", "2017-03-13 09:00,08:11", "are different times"),
        ("start", "2017-03-13", "has no time of day"),
        ("start", "2017-03-13 08:11:30", "is not on a whole minute"),
        ("start,end_time", "2017-03-13 08:11,09:30", "end: '09:30' has no day"),
        ("start,end,end_time", "2017-03-13 08:11,,09:30", "end: '09:30' has no day beside it"),
    ],
)
def test_no_part_of_a_time_is_guessed_or_dropped(read, columns, row, cause):
    assert cause in read(table(columns, row)).file_refusal


def test_times_are_never_shifted(read):
    text = table("start", "2017-03-13 08:00")

    assert "send this file without --hours" in read(text, hours="end").file_refusal
    assert read(text, hours="start").clean("start") == ["2017-03-13T08:00"]


def test_a_day_among_times_is_its_midnight_with_a_note(read):
    found = read(table("start,end", "2017-03-13 08:11,2017-03-14"))

    assert found.clean("end") == ["2017-03-14T00:00"]
    assert "is read as its 00:00" in found.remark


def test_a_lacking_column_is_named_rather_than_the_minutes(read):
    text = "concession,equipment,start\nn,A,2017-03-13 08:11\nn,A,2017-03-13 08:12"

    assert "outage needs category" in read(text).file_refusal


@pytest.mark.parametrize(("write", "name"), [(xlsx, "f.xlsx"), (xls, "f.xls")])
def test_every_minute_of_a_day_survives_a_date_cell(read, write, name):
    times = [datetime.combine(date(2017, 3, 13), time(*divmod(n, 60))) for n in range(1440)]
    rows = [[*HEADER.split(","), "start"], *(["n", "A", "forced", each] for each in times)]

    assert read(write(rows), name).clean("start") == [each.isoformat()[:16] for each in times]


def test_a_workbook_with_a_date_cell_and_a_time_cell(read):
    rows = [[*HEADER.split(","), "day", "time"]]
    rows += [["n", "A", "forced", date(2017, 3, 13), each] for each in (time(0), time(8, 11))]

    assert read(xlsx(rows), "f.xlsx").clean("start") == ["2017-03-13T00:00", "2017-03-13T08:11"]


def test_the_template_and_the_schema_say_which_minutes():
    forms = {each.column: each.form for each in explain(row_type_named(OUTAGE))[1]}
    schema = event_schemas([registry.rulebook("ar-transmission")])[OUTAGE]

    assert forms["end"] == "a time on a whole minute, like 2023-09-01 18:59"
    assert schema["properties"]["end"]["description"].endswith("It falls on a whole minute.")
