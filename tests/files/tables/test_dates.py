"""Days, months and hours, and the order of day and month."""

import pytest


def table(header, row, cells, delimiter):
    rows = [header, *(row.format(n, cell) for n, cell in enumerate(cells))]
    return "\n".join(rows).replace("|", delimiter) + "\n"


def readings(*cells, delimiter=","):
    return table("unit|start|energy_mwh", "U{}|{}|1", cells, delimiter)


def buses(*cells, delimiter=","):
    return table("bus|valid_from", "B{}|{}", cells, delimiter)


def months(*cells):
    return table("unit|month|energy_mwh", "U{}|{}|1", cells, ",")


@pytest.mark.parametrize(
    ("cell", "start"),
    [
        ("13/09/2023 23:00", "2023-09-13T23:00"),
        ("9/13/23 11:00 PM", "2023-09-13T23:00"),
        ("13/9/2023 12:00:00 a. m.", "2023-09-13T00:00"),
        ("13.09.2023 23.00", "2023-09-13T23:00"),
        ("2023/09/13 7:00", "2023-09-13T07:00"),
        ("13 set 2023 23:00", "2023-09-13T23:00"),
        ("30/09/2023 24:00", "2023-10-01T00:00"),
        ("45182.9583333333", "2023-09-13T23:00"),
        ("2023-09-14T02:00Z", "2023-09-13T23:00"),
        ("2023-09-13T23", "2023-09-13T23:00"),
    ],
)
def test_times(read, cell, start):
    assert read(readings(cell)).clean("start") == [start]


def test_half_hour_offsets_are_not_taken_for_half_hourly_samples(read):
    found = read(readings("2023-09-14T07:30+05:30", "2023-09-14T08:30+05:30"))

    assert found.clean("start") == ["2023-09-13T23:00", "2023-09-14T00:00"]


@pytest.mark.parametrize(
    ("cell", "month"),
    [
        ("ene-11", "2011-01"),
        ("Set22", "2022-09"),
        ("Ene95", "1995-01"),
        ("maggio 2016", "2016-05"),
        ("diciembre de 2023", "2023-12"),
        ("2014-1", "2014-01"),
        ("09/2023", "2023-09"),
        ("202309", "2023-09"),
        ("01/09/2023", "2023-09"),
        ("9/1/2023", "2023-09"),
        ("2023-09-30", "2023-09"),
    ],
)
def test_months(read, cell, month):
    assert read(months(cell)).clean("month") == [month]


@pytest.mark.parametrize("cell", ["2023-09-15", "2023.1", "11-ene", "13/2023", "Ene85", "9"])
def test_what_is_not_surely_a_month_is_refused(read, cell):
    assert read(months(cell)).file_refusal.startswith("f.csv:2: month: '")


def test_a_month_takes_its_year_from_a_column(read):
    found = read("unit,year,month,energy_mwh\nA,2023,9,1\nB,2022,Ottobre,1\n")

    assert found.clean("month") == ["2023-09", "2022-10"]


def test_a_month_may_start_an_entry_but_not_end_one(read):
    text = "name,valid_from,valid_to,value\nvm,feb-17,,99\nvm,mar-17,dic-17,99\n"
    found = read(text, type="ar-transmission.parameter")

    assert found.texts("valid_from") == ["2017-02-01"]
    assert "valid_to: 'dic-17' is a month" in found.refusal
    assert "first day" in found.remark


@pytest.mark.parametrize(
    ("proof", "day"), [("13/09/2023", "2023-09-02"), ("09/13/2023", "2023-02-09")]
)
def test_a_date_far_down_the_file_settles_the_order(read, proof, day):
    found = read(buses(*["02/09/2023"] * 4000, proof))

    assert set(found.clean("valid_from")) == {day, "2023-09-13"}


def test_an_open_order_needs_the_option(read):
    text = buses("02/09/2023", "05/05/2023")

    assert read(text).file_refusal.startswith("f.csv:2: '02/09/2023' can be read in more than one")
    assert "--date-order" in read(text).file_refusal
    assert read(text, date_order="dmy").clean("valid_from")[0] == "2023-09-02"
    assert read(text, date_order="mdy").clean("valid_from")[0] == "2023-02-09"


@pytest.mark.parametrize(
    "text", [buses("2/09/23"), buses("02.09.2023"), buses("02/09/2023", delimiter=";")]
)
def test_marks_of_a_day_first_locale_settle_the_order_with_a_remark(read, text):
    found = read(text)

    assert found.clean("valid_from") == ["2023-09-02"]
    assert "is read day first" in found.remark


def test_an_operators_habit_gives_way_to_a_date_in_the_american_style(read):
    text = "FECHA,HORA,GRUPO,ENERGIA\n{},1,A,5\n"

    assert read(text.format("02/09/2023")).clean("start") == ["2023-09-02T00:00"]
    assert "--date-order" in read(text.format("9/2/2023")).file_refusal


def test_three_short_numbers_with_dashes_may_start_with_the_year(read):
    assert "--date-order" in read(buses("23-09-13")).file_refusal
    assert read(buses("23-09-13"), date_order="ymd").clean("valid_from") == ["2023-09-13"]


def test_a_file_that_mixes_orders_is_refused(read):
    assert "mix orders" in read(buses("13/09/2023", "09/14/2023", "02/09/2023")).file_refusal


def test_a_date_that_does_not_exist_costs_only_its_row(read):
    found = read(buses("13/09/2023", "31/09/2023"))

    assert found.texts("valid_from") == ["2023-09-13"]
    assert found.refusal.startswith("f.csv:3: valid_from: '31/09/2023' is not a date")


def test_times_may_mark_the_ends_of_their_hours(read):
    text = readings("13/09/2023 01:00", "13/09/2023 24:00")

    assert "--hours end" in read(text).remark
    assert read(text, hours="end").clean("start") == ["2023-09-13T00:00", "2023-09-13T23:00"]


def test_hours_from_zero_are_not_shifted_in_silence(read):
    text = "FECHA,HORA,GRUPO,ENERGIA\n2023-09-01,0,A,5\n2023-09-01,1,A,6\n"

    assert "--hours start" in read(text).file_refusal
    assert read(text, hours="start").clean("start") == ["2023-09-01T00:00", "2023-09-01T01:00"]


def test_samples_under_an_unknown_header_are_called_what_they_are(read):
    text = "Momento;Viento\n2021-12-09 00:05;1,5\n2021-12-09 00:10;1,6\n"

    assert "samples of power" in read(text).file_refusal


def test_one_time_off_the_hour_costs_only_its_row(read):
    found = read(readings("2023-09-01 10:00", "2023-09-01 11:30"))

    assert found.texts("start") == ["2023-09-01T10:00"]
    assert found.refusal.startswith("f.csv:3: start:")


def test_a_day_is_its_midnight_only_among_times(read):
    assert "readings are hourly" in read(readings("2023-09-01")).file_refusal
    found = read(readings("2023-09-01", "2023-09-01 01:00"))
    assert found.clean("start") == ["2023-09-01T00:00", "2023-09-01T01:00"]
    assert "00:00" in found.remark
