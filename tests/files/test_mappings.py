"""A saved mapping reads later files alike, or refuses them."""

import pytest

from gridsettle.files import ReadOptions, mapping_for, read_events

TOTALS = {"type": "ar-generation.month_totals"}
HOURLY = "unit,start,energy_mwh\n"
NUMBERED = "unit,day,hour,energy_mwh\n"


@pytest.fixture
def saved(tmp_path):
    def saved(text, **given):
        (path := tmp_path / "first.csv").write_bytes(text.encode(given.get("encoding", "utf-8")))
        tables, options = [], ReadOptions(**given)
        events = list(read_events(path, options=options, on_table=tables.append))
        mapping_for(tables, options).save(tmp_path / "m.toml")
        mapping = ReadOptions.load(tmp_path / "m.toml")
        assert [e.fact for e in read_events(path, options=mapping)] == [e.fact for e in events]
        return mapping

    return saved


def totals(header, *figures, mark=";"):
    rows = [("unit", "month", header), *((f"U{n}", "2023-09", f) for n, f in enumerate(figures))]
    return "".join(mark.join(row) + "\n" for row in rows)


def numbered(numbers):
    return NUMBERED + "".join(f"A,2023-09-01,{number},1\n" for number in numbers)


def timed(hours):
    return HOURLY + "".join(f"A,2023-09-01 {hour:02}:00,1\n" for hour in hours)


def wide(count):
    return f"unit,day,{','.join(f'H{n + 1}' for n in range(count))}\nA,2023-09-01{',1' * count}\n"


WIDE = {"type": "ar-generation.reading", "values": "energy_mwh", "unit": {"energy_mwh": "MWh"}}
SCALED = {**TOTALS, "map": {"Neto": "energy_mwh"}, "scale": {"energy_mwh": 1000}}
QUARTERS = HOURLY + "".join(f"A,2023-09-01 10:{minute:02},1\n" for minute in range(0, 60, 15))
FIVES = HOURLY + "".join(f"A,2023-09-01 10:{minute:02},1\n" for minute in range(0, 60, 5))


@pytest.mark.parametrize(
    ("first", "options", "later", "cause"),
    [
        (totals("energy_mwh", "1,5"), {}, totals("energy_mwh", "1.151", "2.5"), "--decimal comma"),
        (totals("energy_mwh", "1,5"), {}, totals("energy_mwh", "3.998", mark=","), "--decimal"),
        (totals("energy_mwh", "1.5"), {}, totals("energy_mwh", "1,151", "2,5"), "--decimal point"),
        (
            HOURLY + "A,13/09/2023 10:00,1\n",
            {},
            HOURLY + "A,10/02/2023 10:00,1\nA,10/13/2023 10:00,1\n",
            "--date-order dmy",
        ),
        (timed(range(1, 25)), {"hours": "end"}, timed(range(24)), "--hours end"),
        (numbered(range(24)), {"hours": "start"}, numbered(range(1, 25)), "--hours start"),
        (numbered(range(1, 97)), {"interval": 15}, numbered(range(1, 25)), "numbered up to 24"),
        (wide(96), {**WIDE, "interval": 15}, wide(24), "numbered up to 24"),
        (QUARTERS, {}, FIVES, "5 minutes apart"),
        (totals("Neto", "2"), SCALED, "En kWh\n" + totals("Neto", "2"), "now in 'kWh'"),
        (totals("Neto", "2"), SCALED, totals("energy_mwh", "2000"), "now in 'MWh'"),
        (
            "unit;month;ENERGIA\n;;kWh\nA;2023-09;2000\n",
            {**TOTALS, "map": {"ENERGIA": "energy_mwh"}},
            totals("energy_mwh", "2"),
            "'MWh' and in 'kWh'",
        ),
        (
            "unit,energy_mwh\nA,1\n",
            {**TOTALS, "set": {"month": "2023-09"}},
            "unit,energy_mwh\nA,2\n",
            "saved for another file",
        ),
        (
            "unit,month,energy_mwh\nÑ,2023-09,1\n",
            {"encoding": "cp850"},
            "unit,month,energy_mwh\nÑ,2023-10,1\n",
            "--encoding cp850",
        ),
    ],
)
def test_a_file_that_belies_the_mapping_is_refused_whole(saved, read, first, options, later, cause):
    assert cause in read(later, **saved(first, **options).given()).file_refusal


def test_a_doubtful_cell_follows_the_mapping_with_a_note(saved, read):
    mapping = saved(totals("energy_mwh", "1,5"))

    found = read(totals("energy_mwh", "1.151"), **mapping.given())

    assert found.clean("energy_mwh") == ["1151"]
    assert "the mapping's --decimal comma" in found.remark


@pytest.mark.parametrize(("header", "figure"), [("energy_kwh", "2000"), ("energy_mwh", "2")])
def test_a_header_s_unit_is_converted_once_whatever_the_first_file_had(saved, read, header, figure):
    mapping = saved(totals("energy_kwh", "5"))

    assert read(totals(header, figure), **mapping.given()).clean("energy_mwh") == ["2"]


def test_a_saved_factor_replaces_a_conversion_that_it_agrees_with(saved, read):
    mapping = saved(totals("Neto", "2"), **SCALED)

    found = read("En GWh\n" + totals("Neto", "3"), **mapping.given())

    assert found.clean("energy_mwh") == ["3000"]


def test_an_option_given_anew_is_not_held_against_the_file(saved, read):
    mapping = saved("unit;energy_mwh\nA;1,5\n", **TOTALS, set={"month": "2023-09"})
    options = mapping.overridden(decimal="point", set={"month": "2023-10"})

    found = read("unit;energy_mwh\nA;1.151\n", **options.given())

    assert (found.clean("energy_mwh"), found.texts("month")[0][:7]) == (["1.151"], "2023-10")
    assert found.remarks == []
