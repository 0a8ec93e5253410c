"""xlsx, xls and ods."""

from datetime import date, datetime, time

import pytest

from gridsettle.files import NamedFile
from tests.support.formats import ods, xls, xlsx, zipped

HEADER = ["unit", "start", "energy_mwh", "maintenance"]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_stored_values_are_read_as_excel_shows_them(read, write):
    rows = [
        ["", "Lecturas"],
        ["", *HEADER],
        ["", 101, datetime(2023, 9, 1), 31560.190000000002, True],  # noqa: DTZ001
        ["", "B", datetime(2023, 9, 1, 18), 1.151, False],  # noqa: DTZ001
        ["", "C", 45170.75, "12,5", "sí"],
        ["", "D", "never", 0.1 + 0.2, ""],
    ]
    found = read(write(rows), "f")

    assert found.texts("unit") == ["101", "B", "C"]
    assert found.texts("start") == ["2023-09-01T00:00", "2023-09-01T18:00", "2023-09-01T18:00"]
    assert found.texts("energy_mwh") == ["31560.19", "1.151", "12.5"]
    assert found.texts("maintenance") == ["True", "False", "True"]
    assert found.refusal.startswith("f:6: start:")


def test_stored_numbers_say_nothing_about_numbers_kept_as_text(read):
    rows = [["unit", "month", "energy_mwh"], ["A", "2023-09", 12.5], ["B", "2023-09", "1.151"]]

    assert "--decimal" in read(xlsx(rows), "f.xlsx").file_refusal


def test_dates_as_headers_and_times_in_a_column(read):
    wide = [["unit", date(2023, 8, 1), date(2023, 9, 1)], ["A", 1, 2]]
    timed = [["unit", "day", "hour", "energy_mwh"], ["A", date(2023, 9, 1), time(18), 1]]

    assert read(xlsx(wide), type="month_totals").clean("month") == ["2023-08", "2023-09"]
    assert read(xlsx(timed)).clean("start") == ["2023-09-01T18:00"]


def test_a_percentage_is_read_as_it_is_shown(read):
    rows = [["concession", "month", "index_percent"], ["c", "2017-02", 0.995]]

    def as_percentage(sheet):
        sheet["C2"].number_format = "0.000%"

    assert read(xlsx(rows, as_percentage)).clean("index_percent") == ["99.5"]
    assert read(ods([rows[0], ["c", "2017-02", (0.995,)]])).clean("index_percent") == ["99.5"]
    assert read(xls([rows[0], ["c", "2017-02", (0.995,)]])).clean("index_percent") == ["99.5"]


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_an_error_or_a_formula_with_no_result_is_not_an_empty_cell(read, cell):
    rows = [["unit", "month", "energy_mwh", "peak_mwh"], ["A", "2023-09", 5, cell]]

    assert read(xlsx(rows), "f.xlsx").file_refusal.startswith("f.xlsx:2: peak_mwh: '#")


def test_a_merged_label_fills_its_rows_but_a_merged_figure_counts_once(read):
    rows = [["unit", "month", "energy_mwh", "peak_mwh"], ["A", "2023-08", 5, 3], ["", "2023-09", 6]]
    found = read(xlsx(rows, lambda sheet: [sheet.merge_cells(each) for each in ("A2:A3", "D2:D3")]))

    assert found.clean("unit") == ["A", "A"]
    assert found.texts("peak_mwh") == ["3", None]


def test_every_sheet_with_a_table_is_read_as_part_of_one_file(read):
    header = ["bus", "valid_from", "operator"]
    content = xlsx(
        [["Léame"], ["Datos provisorios"]],
        Norte=[header, ["A", "2023-01-01", "x"], ["B", "2023-01-01", "x"]],
        Sur=[header, ["B", "2023-01-01", "y"], ["C", "2023-01-01", "y"]],
    )
    found = read(content, "f.xlsx")

    assert found.texts("bus") == ["A", "C"]
    assert found.refused[0].startswith(
        "f.xlsx[Norte]:3: bus B 2023-01-01 is repeated on f.xlsx[Sur]:2"
    )
    assert "skipped the sheet 'Sheet'" in found.remark
    assert read(content, sheet="sur").clean("bus") == ["B", "C"]
    assert "no sheet 'Este'" in read(content, sheet="Este").file_refusal


def test_a_hidden_sheet_is_not_settled(read):
    rows = [["bus", "valid_from"], ["A", "2023-01-01"]]
    content = xlsx(
        rows, lambda sheet: setattr(sheet.parent["Old"], "sheet_state", "hidden"), Old=rows
    )

    assert len(read(content).events) == 1
    assert "hidden sheet 'Old'" in read(content).remark


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: xlsx([HEADER])[:2000], "cut short"),
        (lambda: xls([HEADER])[:2000], "cut short"),
        (lambda: zipped({"xl/workbook.xml": "<oops"}), "damaged"),
        (lambda: xlsx([]), "is empty"),
        (lambda: zipped({"[Content_Types].xml": ""}), "zip archive"),
        (lambda: xls([])[:512] + "EncryptedPackage".encode("utf-16-le"), "password"),
        (
            lambda: zipped({"content.xml": "", "META-INF/manifest.xml": "<encryption-data/>"}),
            "password",
        ),
    ],
)
def test_a_workbook_that_cannot_be_read(read, make, cause):
    assert cause in read(make(), "f.xlsx").file_refusal


def test_a_workbook_is_refused_by_the_size_that_it_unpacks_to(tmp_path, read_paths):
    (path := tmp_path / "f").write_bytes(zipped({"xl/workbook.xml": " " * 2**21}))

    assert "over the limit of 1 MiB" in read_paths(NamedFile(path, "f", 2**20)).file_refusal
