"""Intervals under an hour, zones, and the other ways of saying when."""

from datetime import date
from decimal import Decimal

import pytest

from gridsettle.files.tables import row_types
from gridsettle.regimes import registry
from tests.files.formats.test_workbooks import xlsx
from tests.support.data import ROOT

DAY = "2023-09-13"


def clocks(minutes, first=0, last=1440):
    return [f"{each // 60:02}:{each % 60:02}" for each in range(first, last, minutes)]


def rows(times, header="unit,start,energy_mwh", figures="1", unit="A"):
    return "".join([header and f"{header}\n", *(f"{unit},{DAY} {t},{figures}\n" for t in times)])


def numbered(numbers, header="unit,day,hour,energy_mwh", day=DAY):
    return "".join([header and f"{header}\n", *(f"A,{day},{n},1\n" for n in numbers)])


def wide(labels):
    return f"unit,day,UM,{','.join(map(str, labels))}\nA,{DAY},MWh{',1' * len(labels)}\n"


@pytest.mark.parametrize("minutes", [5, 10, 15, 30])
@pytest.mark.parametrize(
    ("layout", "options"),
    [
        (lambda m: rows(clocks(m)), {}),
        (lambda m: rows(clocks(m)[::-1]), {}),
        (lambda m: rows(clocks(m, m, 1441)), {"hours": "end"}),
        (lambda m: numbered(clocks(m)), {}),
        (lambda m: numbered(range(1, 1440 // m + 1)), {}),
        (lambda m: numbered(range(1440 // m)), {"hours": "start"}),
        (lambda m: wide(clocks(m)), {}),
        (lambda m: wide(clocks(m, m, 1441)), {"hours": "end"}),
        (lambda m: wide([*clocks(m, m), "00:00"]), {"hours": "end"}),
        (
            lambda m: wide(
                [f"{a}-{b}" for a, b in zip(clocks(m), clocks(m, m, 1441), strict=True)]
            ),
            {},
        ),
        (lambda m: wide(range(1, 1440 // m + 1)), {}),
        (lambda m: wide([f"I{n}" for n in range(1, 1440 // m + 1)]), {}),
    ],
)
def test_energy_is_summed_to_the_hour(read, minutes, layout, options):
    found = read(layout(minutes), **options)

    assert sorted(found.clean("start")) == [f"{DAY}T{each}" for each in clocks(60)]
    assert set(found.texts("energy_mwh")) == {str(60 // minutes)}


@pytest.mark.parametrize(
    "text",
    [
        rows(clocks(15, 15, 1441)),
        rows(clocks(15, 15)) + "A,2023-09-14 00:00,1\n",
        numbered(clocks(15, 15, 1441)),
        wide(clocks(15, 15, 1441)),
    ],
)
def test_days_from_a_quarter_past_to_midnight_need_the_option(read, text):
    assert "give --hours end" in read(text).file_refusal


def test_power_is_averaged_and_energy_gives_its_mean(read):
    text = "bus,day,{}\n" + "".join(
        f"B,{DAY} 01:{m},{n}\n" for m, n in [("00", 1), (20, 1), (40, 2)]
    )

    assert read(text.format("demand_mw")).clean("demand_mw") == ["1.33333333333333333333"]
    found = read(text.format("demand_kwh"))
    assert (found.clean("period"), found.texts("demand_mw")) == (["2"], ["0.004"])
    own = read(numbered(range(1, 97), "bus,day,period,demand_mw"))
    assert (own.clean("period"), own.texts("demand_mw")) == ([*map(str, range(1, 25))], ["1"] * 24)


@pytest.mark.parametrize("row", ["", f"A,{DAY} 01:30,\n"])
def test_an_hour_that_lacks_an_interval_is_named_and_the_others_count(read, row):
    found = read(rows(t for t in clocks(15, 0, 180) if t != "01:30") + row)

    assert found.texts("start") == [f"{DAY}T00:00", f"{DAY}T02:00"]
    assert found.refusal.startswith(f"f.csv:6: {'energy_mwh: ' * bool(row)}reading A {DAY}T01:00")
    assert found.refusal.endswith("lacks the 15 minutes from 01:30")


def test_a_repeated_interval_counts_once_or_holds_its_hour(read):
    text = rows(clocks(15, 0, 120))

    assert read(text + rows(clocks(15, 0, 45), "")).clean("energy_mwh") == ["4", "4"]
    assert read(text + rows(["00:15"], "", "9")).texts("start") == [f"{DAY}T01:00"]
    chosen = read(text + rows(["00:15"], "", "9"), on_conflict="last")
    assert sorted(chosen.clean("energy_mwh")) == ["12", "4"]


def test_what_cannot_be_summed_must_agree(read):
    header = "unit,start,energy_mwh,fuel"
    found = read(rows(["00:00", "00:30", "01:00"], header, "1,GN") + rows(["01:30"], "", "1,GO"))

    assert found.texts("fuel") == ["gas"]
    assert "fuel: differs between the intervals" in found.refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows(clocks(15), "GRUPO,start,ENERGIA"), "give --unit energy_mwh=UNIT"),
        (rows(clocks(15), "GRUPO,start,ENERGIA (MW)"), "samples of power"),
        (rows(clocks(1, 0, 120)), "are not intervals of 5, 10, 15 or 30"),
        (rows(clocks(15), "unit,start,fuel,percent", "GN,50"), "neither summed nor averaged"),
        (numbered(range(1, 61)), "give --interval"),
        (numbered(range(1, 97)) + numbered(range(1, 25), "", "2023-09-14"), "numbered up to 24"),
        (numbered(range(96)), "--hours start"),
        (numbered(range(96), "bus,day,period,demand_mw"), "--hours start"),
        (numbered(["1,1", "1,2"], "unit,day,hour,cuarto,energy_mwh"), "seems to divide the hours"),
    ],
)
def test_intervals_that_could_mean_two_things_are_refused(read, text, cause):
    assert cause in read(text).file_refusal


def test_an_option_gives_the_length_of_a_part_of_a_day(read):
    assert read(numbered(range(1, 9)), interval=15).clean("energy_mwh") == ["4", "4"]


def test_a_logs_date_is_carried_down_only_while_its_times_rise(read):
    found = read(f"unit,start,energy_mwh\nA,{DAY} 22:00,1\nA,23:00,2\nA,00:00,3\n")

    assert found.texts("start") == [f"{DAY}T22:00", f"{DAY}T23:00"]
    assert found.refusal.startswith("f.csv:4: start:")


@pytest.fixture
def rooftop(monkeypatch):
    """The sample regime, whose readings are quarter-hours in kWh."""
    monkeypatch.syspath_prepend(ROOT / "docs/examples/regime")
    point = registry.EntryPoint("rooftop", "gridsettle_rooftop:REGIME", "gridsettle.regimes")
    monkeypatch.setitem(registry._installed(), "rooftop", point)
    yield "meter,start,energy_kwh"
    row_types.row_types_of.cache_clear()


def test_quarter_hourly_facts_come_as_they_are_or_from_five_minutes(read, rooftop):
    def quarters(text, **options):
        found = read(text, **options)
        return [each[11:] for each in found.clean("start")], set(found.texts("energy_kwh"))

    assert quarters(rows(clocks(15), rooftop)) == (clocks(15), {"1"})
    assert quarters(rows(clocks(5), rooftop)) == (clocks(15), {"3"})
    assert quarters(rows(clocks(15, 15, 1441), rooftop), hours="end") == (clocks(15), {"1"})
    assert quarters(numbered(range(1, 97), "meter,day,hour,energy_kwh")) == (clocks(15), {"1"})
    assert quarters(wide(clocks(15)).replace("unit", "meter")) == (clocks(15), {"1000"})
    assert "--hours end" in read(rows(clocks(15, 15, 1441), rooftop)).file_refusal
    for minutes in (10, 30, 60):
        assert "cannot be summed" in read(rows(clocks(minutes), rooftop)).file_refusal


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("start_utc", "2023-10-01 02:00", {}),
        ("start (GMT-5)", "2023-09-30 21:00", {}),
        ("FECHA,HORA UTC", "2023-10-01,3", {}),
        ("start", "2023-10-01T02", {"zone": "UTC"}),
        ("start", "2023-10-01 04:00", {"zone": "Europe/Rome"}),
        ("start", "2023-09-30T23:00-03:00", {"zone": "+01:00"}),
        ("start", "2023-09-30 23:00:05", {}),
        ("day,hour", "2023-09-30,22:59:55", {}),
    ],
)
def test_zones_and_drift(read, header, cells, options):
    found = read(f"unit,{header},energy_mwh\nA,{cells},1\n", **options)

    assert found.clean("start") == ["2023-09-30T23:00"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (rows(["10:00"], "unit,start_utc,energy_mwh"), {"zone": "America/Lima"}, "which zone"),
        (rows(["10:00"], "unit,start (CET),energy_mwh"), {}, "give --zone"),
        (rows(["10:00"], "unit,start,energy_mwh,tz", "1,UTC"), {}, "give --zone"),
        ("Horas en UTC\n" + rows(["10:00"]), {}, "give --zone"),
        (rows(["10:00:06"]), {}, "not on the hour"),
        (numbered(["02:00"], day="2023-10-29"), {"zone": "Europe/Rome"}, "clock change"),
        (numbered([5], day="2023-10-29"), {"zone": "Europe/Rome"}, "the clocks change"),
    ],
)
def test_a_clock_is_never_guessed(read, text, options, cause):
    assert cause in read(text, **options).file_refusal


def test_a_timestamp_in_utc_gives_the_local_day_and_period(read):
    found = read("bus,time_utc,demand_mw\nB,2026-03-05 04:00,1\n", map={"time_utc": "day"})

    assert (found.clean("day"), found.texts("period")) == (["2026-03-04"], ["24"])


@pytest.mark.parametrize(
    ("header", "cells", "day"),
    [
        ("Año,Mes", "2024,Febrero", "2024-02-01"),
        ("year,month", "2024,2", "2024-02-01"),
        ("Anno,Mese,Giorno", "2024,feb,9", "2024-02-09"),
        ("Año,Mes,Fecha", "2024,2,2024-02-09", "2024-02-09"),
    ],
)
def test_a_year_and_a_month_give_a_date(read, header, cells, day):
    assert read(f"{header},series,value\n{cells},tc,3.7\n").clean("date") == [day]


def test_an_option_about_another_files_day_leaves_a_date_alone(read):
    assert read("Fecha,Tipo_Cambio\n2024-02-09,3.7\n", map={"Fecha": "day"}).clean("value") == [
        "3.7"
    ]


def book(days):
    return xlsx(
        [["FECHA", "HORA", "GRUPO", "ENERGIA"], *([day, 1, "A", Decimal(1)] for day in days)]
    )


def test_date_cells_beside_text_dates(read):
    sound = [date(2023, 9, 2), date(2023, 9, 3), "13/09/2023"]
    year = [each for m in range(1, 13) for each in (date(2023, 2, m), f"13/{m}/2023")]

    assert len(read(book(sound), "f.xlsx").clean("start")) == 3
    for days in ([date(2023, 2, 10), "30/09/2023"], year):
        assert "exchanged the day and the month" in read(book(days), "f.xlsx").file_refusal
