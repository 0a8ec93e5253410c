import csv
import io

import openpyxl
import pytest
from msgspec import structs

from gridsettle import Statement, export_results, export_statement, settle
from gridsettle.export import workbook
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long

NAMES = ["=1+1", "+A1", "-2", "@SUM(A1)", "'=1", "007", "<r>x&</r>", "http://unit", 'Ñandú, "1"']


def results_of(names, kind="unit-month", **fields):
    events = [*map(unit, names), *(reading(name, **fields) for name in names)]
    return list(settle(events).results(kind=kind))


def exported(write, what, file_format):
    file = io.BytesIO()
    write(what, file, file_format)
    if file_format == "xlsx":
        return openpyxl.load_workbook(file)
    return list(csv.DictReader(io.StringIO(file.getvalue().decode("utf-8-sig"))))


def cells(sheet):
    header, *rows = sheet.iter_rows()
    return [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]


def test_in_a_workbook_names_are_text_and_amounts_are_numbers():
    results = results_of(NAMES, spinning_mw=None)

    rows = cells(exported(export_results, results, "xlsx")["unit-month"])

    assert [row["subject"].value for row in rows] == [each.subject for each in results]
    assert {(row["subject"].data_type, row["subject"].hyperlink) for row in rows} == {("s", None)}
    energy = rows[0]["energy"]
    assert (energy.data_type, energy.value, energy.number_format[-8:]) == ("n", 115100, "#,##0.00")
    assert rows[0]["operated"].value is None


def test_in_csv_no_name_starts_a_formula_and_a_missing_value_is_empty():
    rows = exported(export_results, results_of(NAMES, spinning_mw=None), "csv")

    assert {row["subject"] for row in rows} >= {"'=1+1", "'+A1", "'-2", "'@SUM(A1)", NAMES[-1]}
    assert {(row["energy"], row["operated"]) for row in rows} == {("115100.00", "")}


def test_a_number_too_long_for_a_cell_keeps_its_digits_in_a_note():
    results = results_of(["U1"], "unit-hour", energy_mwh="1.00000000000000001")

    (row,) = cells(exported(export_results, results, "xlsx")["unit-hour"])

    assert row["paid_mwh"].comment.text == "Exactly 1.00000000000000001"


def test_rows_beyond_a_sheet_go_on_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 2)

    book = exported(export_results, results_of(["U1", "U2", "U3"]), "xlsx")

    assert {sheet.title: len(cells(sheet)) for sheet in book} == {
        "unit-month": 2,
        "unit-month 2": 1,
    }


def test_a_re_settlement_has_its_number_and_its_differences(live):
    live.serve(REGIME)
    live.settle([unit(), reading()])
    live.client.close(REGIME, "2023-09", force=True)
    live.settle([reading(energy_mwh="99")])
    second = live.client.close(REGIME, "2023-09", force=True, source="=1+1")

    row = exported(export_statement, second, "csv")[0]
    book = exported(export_statement, second, "xlsx")

    assert (row["statement"], row["energy"], row["energy_delta"]) == ("2", "113949.00", "-1151.00")
    assert cells(book["unit-month"])[0]["energy_delta"].value == -1151
    cover = {name.value: cell for name, cell in book["statement"].iter_rows()}
    assert cover["Statement"].value == "2, a re-settlement"
    assert (cover["Source"].value, cover["Source"].data_type) == ("=1+1", "s")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_odd_names_come_back_through_reconcile(live, tmp_path, ending):
    live.serve(REGIME)
    live.settle([*map(unit, NAMES), *map(reading, NAMES)])
    file = tmp_path / f"month.{ending}"

    assert live.run("export", file, "--kind=unit-month").returncode == 0

    found = live.client.reconcile(file)
    assert (found.differences, found.refused, found.compared) == ([], [], 11 * len(NAMES))


def test_an_export_that_fails_leaves_the_earlier_file_alone(live, tmp_path):
    file = tmp_path / "month.csv"
    file.write_text("earlier")

    failed = live.run("export", file, "--as-of=never")
    nowhere = live.run("export", tmp_path / "absent" / "month.csv")

    assert (failed.returncode, file.read_text(), list(tmp_path.iterdir())) == (1, "earlier", [file])
    assert "cannot write" in nowhere.stderr


def statement_of(lines):
    return Statement(REGIME, "2023-09", 2, "1700000000000-0", "1-0", None, True, lines)


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["unit-month", "retired"])
def test_a_kind_or_a_value_that_the_rules_no_longer_give_is_exported(kind, file_format):
    (line,) = results_of(["U1"])
    old = structs.replace(line, kind=kind, values={"bonus": "7.50"}, delta={"bonus": "2.50"})

    written = exported(export_statement, statement_of([line, old]), file_format)

    if file_format == "csv":
        assert (written[-1]["bonus"], written[-1]["bonus_delta"]) == ("7.50", "2.50")
    else:
        row = cells(written[kind])[-1]
        assert (row["bonus"].value, row["bonus_delta"].value) == (7.5, 2.5)


def test_a_workbook_in_spanish_has_a_spanish_cover_and_reconciles(live, tmp_path):
    live.serve(REGIME)
    live.client.wait(live.client.publish([unit(), reading()]))
    path = tmp_path / "statement.xlsx"
    with path.open("wb") as file:
        issued = live.client.close(REGIME, "2023-09", force=True)
        export_statement(issued, file, "xlsx", language="es")

    cover = dict(openpyxl.load_workbook(path)["liquidación"].values)
    assert cover["Forzada"] == "sí, sobre resultados provisionales"
    found = live.client.reconcile(path)
    assert found.compared
    assert (found.differences, found.refused) == ([], [])
