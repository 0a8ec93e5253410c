"""Showing how a table was read, or why it was not."""

import json
import pickle

import msgspec
import openpyxl
import pytest

from gridsettle import Refusal
from gridsettle.files import ReadOptions, TableReading, read_events
from gridsettle.files.tables.row_types import all_row_types
from tests.support.live import run

HALF_HOURS = (
    "Informe\nGRUPO;start_utc;ENERGIA;Obs\n;;kWh;\n"
    "A;13/09/2023 10:00;1,5;x\nA;13/09/2023 10:30;2;x\nTotal;;3,5;\n"
)


def readings(path, **options):
    """Each must survive the way to a browser."""
    tables = []
    found = list(read_events(path, options=ReadOptions(**options), on_table=tables.append))
    assert pickle.loads(pickle.dumps(tables)) == tables
    assert msgspec.json.decode(msgspec.json.encode(tables), type=list[TableReading]) == tables
    assert all(each.refusal in found for each in tables if each.refusal)
    assert sum(each.taken for each in tables) == sum(not isinstance(e, Refusal) for e in found)
    return tables


@pytest.fixture
def reading(tmp_path):
    def reading(text, **options):
        (path := tmp_path / "f.csv").write_text(text)
        (only,) = readings(path, **options)
        return only

    return reading


@pytest.mark.parametrize(
    ("text", "code", "types"),
    [
        ("foo;bar\nA;1,5\n", "unknown-layout", []),
        ("unit;month;energy_mwh\nA;2023-09;1.151\n", "ambiguous-number", ["month_totals"]),
        ("unit,start,energy_mwh\nA,02/09/2023 10:00,1\n", "ambiguous-date", ["reading"]),
        ("unit,month,energy_mwh\nTotal,,1\n", "nothing-read", ["month_totals"]),
    ],
)
def test_a_refused_table_shows_its_cells_the_guess_and_the_cause(reading, text, code, types):
    table = reading(text)

    rows = [line.split(";" if ";" in text else ",") for line in text.splitlines()]
    assert [table.headers, *table.first_rows] == rows
    assert table.refusal.reason_code.code == code
    assert [each.type.partition(".")[2] for each in table.types] == types
    assert (table.decimal, table.date_order, table.taken) == (None, None, 0)


def test_a_table_of_a_given_type_shows_what_it_lacks(reading):
    (guess,) = reading(
        "Cosa,month,energy_mwh\nA,2023-09,1\n", type="ar-generation.month_totals"
    ).types

    assert guess.lacking == ["unit"]
    assert [each.field for each in guess.columns] == [None, "month", "energy_mwh"]


def test_rows_of_an_unknown_type_are_counted_with_their_cause(reading):
    table = reading("type,unit,month\n" + "ar-generation.nope,A,2023-09\n" * 7)

    assert (table.typed, table.types, table.refused, len(table.first_rows)) == (True, [], 7, 5)
    assert ["nope" in each.reason for each in table.first_refusals] == [True] * 3


def test_sheets_come_in_order_whether_read_or_not(tmp_path):
    book = openpyxl.Workbook()
    for sheet, energy in ((book.active, 1.5), (book.create_sheet("bad"), "1.151")):
        sheet.append(["unit", "month", "energy_mwh"])
        sheet.append([sheet.title, "2023-09", energy])
    book.save(tmp_path / "f.xlsx")

    good, bad = readings(tmp_path / "f.xlsx")

    assert (good.first_rows, good.refusal) == ([["Sheet", "2023-09", "1.5"]], None)
    assert (bad.sheet, bad.refusal.reason_code.code) == ("bad", "ambiguous-number")


def test_a_private_column_is_not_shown_even_in_an_unknown_table(reading):
    private = next(name for each in all_row_types() for name in each.private)

    assert reading(f"foo,{private}\n1,Secreto\n").first_rows == [["1", ""]]


def test_check_prints_the_reading_and_gives_it_as_json(tmp_path):
    (tmp_path / "f.csv").write_text(HALF_HOURS)
    (tmp_path / "g.csv").write_text("foo;[bold]\nA;1\n")

    text = run("publish", "--check", "f.csv", "g.csv", cwd=tmp_path)
    data = run("publish", "--check", "--json", "f.csv", "g.csv", cwd=tmp_path)

    assert (text.returncode, data.returncode) == (1, 1)
    for part in (
        "ENERGIA energy_mwh kWh x 0.001 -> MWh, summed",
        "Interval: 30 minutes, for periods of 60 Time zone: UTC Decimal mark: comma",
        "line 4: unit=A start=2023-09-13T07:00:00-03:00 energy_mwh=0.0035",
        "g.csv:1: not read foo | [bold] A | 1",
    ):
        assert part in " ".join(text.stdout.split())
    report = json.loads(data.stdout)
    assert [each["refusal"] for each in report["tables"]] == [None, *report["refused"]]
    assert report["tables"][0]["first_events"][0]["event"]["energy_mwh"] == "0.0035"


def test_a_mapping_is_saved_and_used_but_never_replaces_data(tmp_path):
    (tmp_path / "f.csv").write_text(HALF_HOURS)
    (tmp_path / "g.csv").write_text(
        "GRUPO;start_utc;ENERGIA\nA;02/10/2023 10:00;1.000\nA;02/10/2023 10:30;500\n"
    )

    slip = run("publish", "--check", "f.csv", "--save-mapping", "g.csv", cwd=tmp_path)
    saved = run("publish", "--check", "f.csv", "--save-mapping", "m.toml", cwd=tmp_path)
    used = run("publish", "--check", "g.csv", "--mapping", "m.toml", cwd=tmp_path)

    assert (slip.returncode, saved.returncode, used.returncode) == (1, 0, 0)
    assert "start=2023-10-02T07:00:00-03:00 energy_mwh=1.5\n" in used.stdout
