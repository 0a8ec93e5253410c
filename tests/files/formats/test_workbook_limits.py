"""Small workbooks that stand for very large ones."""

import io
import tracemalloc

import pytest
import xlsxwriter
import xlwt

from tests.support.formats import edited, ods_cell, ods_row, raw_ods, saved, xlsx

pytestmark = pytest.mark.long

HEADER = ["unit", "month", "energy_mwh"]


@pytest.fixture
def read_in_little_memory(read):
    def measured(content):
        read(xlsx([HEADER, ["A", "2023-09", 1]]))  # loads the regimes
        tracemalloc.start()
        try:
            found = read(content, "f")
            assert tracemalloc.get_traced_memory()[1] < 50e6
        finally:
            tracemalloc.stop()
        return found

    return measured


def filled(sheet, number, stray):
    for row, cells in enumerate([HEADER, [f"U{number}", "2023-09", 1]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(*stray, "x")


def stray_xlsx(column):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        filled(book.add_worksheet(), 0, (99, 25))
        filled(book.add_worksheet(), 1, (99, 25))
    content = edited(content.getvalue(), b'r="Z100"', b'r="%s1048576"' % column)
    return edited(content, b'r="100"', b'r="1048576"')


def stray_xls():
    book = xlwt.Workbook()
    for number in range(2):
        filled(book.add_sheet(f"S{number}"), number, (65535 if number else 99, 255))
    return saved(book)


def stray_ods():
    gap = ods_row(ods_cell(None, ""), times=1048573)
    last = ods_row(ods_cell(None, 'table:number-columns-repeated="16383"'), "x")
    return raw_ods(
        *(ods_row(*HEADER) + ods_row(f"U{n}", "2023-09", "1") + gap + last for n in "01")
    )


@pytest.mark.parametrize(
    "make", [lambda: stray_xlsx(b"Z"), lambda: stray_xlsx(b"XFD"), stray_xls, stray_ods]
)
def test_a_stray_cell_in_the_last_row_is_ordinary(read_in_little_memory, make):
    found = read_in_little_memory(make())

    assert found.clean("unit") == ["U0", "U1"]
    assert ["stray cell" in each for each in found.remarks] == [True, True]


def test_cells_count_over_all_sheets(read_in_little_memory):
    ones = 'office:value-type="float" office:value="1" table:number-columns-repeated="11"'
    sheet = ods_row(ods_cell("1", ones), times=1_000_000)

    assert "30,000,000 cells" in read_in_little_memory(raw_ods(*[sheet] * 3)).file_refusal


def test_a_shared_string_counts_in_every_cell_that_shows_it(read_in_little_memory):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for _ in range(2):
            book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 4000)

    assert "200,000,000 characters" in read_in_little_memory(content.getvalue()).file_refusal


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ods_row("x" * 32_000, times=10_000), "200,000,000 characters"),
        (ods_row('a<text:s text:c="4000000000"/>'), "a cell is over the limit"),
        ("<a>" * 200_000 + "</a>" * 200_000, "damaged"),
    ],
    ids=["rows", "spaces", "depth"],
)
def test_text_in_ods_counts_as_expanded(read_in_little_memory, row, cause):
    assert cause in read_in_little_memory(raw_ods(row)).file_refusal
