"""Formulas, errors and merged cells: what a workbook stores is not always what it shows."""

import io

import pytest
import xlsxwriter
import xlwt

from tests.support.formats import edited, ods_cell, ods_row, raw_ods, xls, xlsx

HEADER = ["unit", "month", "energy_mwh", "peak_mwh"]
ZERO = 'office:value-type="float" office:value="0"'
FORMULA = 'table:formula="of:=1/0"'


def written(write):
    """By XlsxWriter, which asks for every workbook to be recalculated on opening."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, ["A", "2023-09", 1], ["B", "2023-09", 2]]):
            sheet.write_row(number, 0, row)
        write(sheet)
    return content.getvalue()


def calculated(content):
    return edited(content, b' fullCalcOnLoad="1"', b"")


@pytest.mark.parametrize("stored", [0, 26150.4, "", "text"])
def test_no_result_is_trusted_in_a_workbook_that_asks_to_be_recalculated(read, stored):
    found = read(
        written(lambda sheet: sheet.write_formula("C2", "=26000+150.4", None, stored)), "f"
    )

    assert found.texts("unit") == ["B"]
    assert found.refusal.startswith("f:2: energy_mwh: '#UNCALCULATED!'")
    assert "recalculate it and save it" in found.remark


def test_a_single_sheet_may_ask_to_be_recalculated(read):
    content = calculated(written(lambda sheet: sheet.write_formula("C2", "=2+3")))
    content = edited(content, b"</sheetData>", b'</sheetData><sheetCalcPr fullCalcOnLoad="1"/>')

    assert read(content).texts("unit") == ["B"]


def test_every_cell_of_an_uncalculated_array_formula_is_refused(read):
    found = read(written(lambda sheet: sheet.write_array_formula("D2:D3", "{=C2:C3}")))

    assert (found.events, len(found.refused)) == ([], 2)


@pytest.mark.parametrize(("stored", "meant"), [(5, "5"), (0, "0")])
def test_a_calculated_formula_gives_its_result(read, stored, meant):
    content = calculated(written(lambda sheet: sheet.write_formula("D2", "=X1", None, stored)))

    assert read(content).clean("peak_mwh") == [meant, None]


def test_a_formula_may_rightly_give_no_text(read):
    content = calculated(written(lambda sheet: sheet.write_formula("D2", '=""', None, "gone")))

    assert read(edited(content, b"gone", b"")).clean("peak_mwh") == [None, None]


@pytest.mark.parametrize("asks", [True, False])
def test_trailing_rows_of_formulas_are_refused(read, asks):
    formulas = ["=Raw!A1", "=Raw!B1", "=Raw!C1"]
    content = xlsx([HEADER, ["A", "2023-09", 1], formulas, formulas])
    found = read(content if asks else calculated(content), "f")

    assert found.texts("unit") == ["A"]
    assert [each[:4] for each in found.refused] == ["f:3:", "f:4:"]


@pytest.mark.parametrize("cell", ["#N/A!", xlwt.Formula("1+1")], ids=["error", "formula"])
def test_in_xls_too_an_error_or_a_formula_with_no_result_refuses_its_row(read, cell):
    found = read(xls([HEADER, ["A", "2023-09", 5, cell]]), "f")

    assert found.file_refusal.startswith("f:2: peak_mwh: '#")


@pytest.mark.parametrize(
    "cell",
    [
        *(ods_cell(shown, ZERO) for shown in ("#DIV/0!", "#N/A", "#¡VALOR!", "#NV", "Err:502")),
        ods_cell("#ЗНАЧ!", f"{FORMULA} {ZERO}"),
        ods_cell("#N/A", f'{FORMULA} office:value-type="string" office:string-value=""'),
        ods_cell("", f'{ZERO} calcext:value-type="error"'),
        ods_cell(None, FORMULA),
        ods_cell(None, f"{FORMULA} {ZERO}"),
        ods_cell(None, f'{FORMULA} office:value-type="float"'),
    ],
)
def test_an_error_or_a_formula_with_no_result_in_any_ods_refuses_its_row(read, cell):
    found = read(raw_ods(ods_row(*HEADER) + ods_row("A", "2023-09", "5", cell)), "f")

    assert found.file_refusal.startswith("f:2: peak_mwh: '")


@pytest.mark.parametrize("shown", ["0,00", "###", "-"])
def test_a_true_zero_in_ods_is_read_without_its_comment(read, shown):
    comment = "<office:annotation><text:p>#N/A</text:p></office:annotation><text:p>"
    cell = ods_cell(shown, f"{FORMULA} {ZERO}").replace("<text:p>", comment)

    assert read(raw_ods(ods_row(*HEADER) + ods_row("A", "2023-09", cell))).clean("energy_mwh") == [
        "0"
    ]


def test_merged_labels_hold_in_ods(read):
    down = 'table:number-rows-spanned="2" office:value-type='
    merged = [ods_cell(label, f'{down}"string"') for label in ("gas_oil", "yes")]
    covered = '<table:covered-table-cell table:number-columns-repeated="2"/>'
    rows = [
        ods_row("unit", "start", "fuel", "maintenance", "energy_mwh"),
        ods_row("A", "2023-09-01 00:00", *merged, "1"),
        ods_row("A", "2023-09-01 01:00", covered, "2"),
        ods_row("A", "2023-09-01 02:00", "", "", "3"),
    ]
    found = read(raw_ods("".join(rows)))

    assert found.clean("fuel") == ["gas_oil", "gas_oil", None]
    assert found.texts("maintenance") == ["True", "True", None]


def test_a_hidden_sheet_in_ods_is_not_settled(read):
    rows = ods_row(*HEADER) + ods_row("A", "2023-09", "5")
    style = b'<style:style style:name="h"><style:table-properties table:display="false"/>'
    content = edited(
        raw_ods(rows, rows.replace(">A<", ">B<")),
        b'<table:table table:name="S0"',
        style + b'</style:style><table:table table:style-name="h" table:name="S0"',
    )

    assert read(content).clean("unit") == ["B"]
