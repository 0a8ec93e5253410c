"""A unit that only a cell's format shows."""

import pytest

from tests.support.formats import ods_cell, ods_row, raw_ods, xlsx

HEADER = ["GRUPO", "FECHA", "HORA", "ENERGIA"]


def formatted(*codes, header=HEADER):
    def edit(sheet):
        for row, code in enumerate(codes, 2):
            sheet.cell(row, 4).number_format = code

    return xlsx([header, *([f"U{n}", "2023-09-01", 1, 5000] for n in range(len(codes)))], edit)


@pytest.mark.parametrize(
    ("code", "mwh"),
    [
        ('0.00 "kWh"', 5),
        (r"#,##0\ \k\W\h_);\(#,##0\)", 5),
        ('0" MWh"', 5000),
        ('#,##0.0, "GWh"', 5000),
        ('0 "nueva"', 5000),
    ],
)
def test_a_format_states_the_unit_of_what_is_stored(read, code, mwh):
    assert [each.energy_mwh for each in read(formatted(code)).facts] == [mwh]


@pytest.mark.parametrize(("shown", "mwh"), [("5.000,00 kWh", 5), ("5,0 GWh", 5000)])
def test_so_does_the_text_of_a_cell_in_ods(read, shown, mwh):
    cell = ods_cell(shown, 'office:value-type="float" office:value="5000"')
    found = read(raw_ods(ods_row(*HEADER) + ods_row("A", "2023-09-01", "1", cell)))

    assert [each.energy_mwh for each in found.facts] == [mwh]


def test_a_cell_shown_in_another_unit_than_its_column_is_refused(read):
    found = read(formatted(*['0 "kWh"'] * 1500, '0 "MWh"'))

    assert [each.energy_mwh for each in found.facts] == [5] * 1500
    assert "'5000 MWh' is not a number" in found.refusal


def test_a_format_that_contradicts_the_header_refuses_the_file(read):
    content = formatted('0 "kWh"', header=[*HEADER[:3], "energy_mwh"])

    assert "in 'MWh' and in 'kWh'" in read(content).file_refusal


def test_a_format_that_first_comes_far_down_refuses_the_file(read):
    assert (
        ":1502: this cell of 'ENERGIA' is formatted as 'kWh'"
        in read(formatted(*["0"] * 1500, '0 "kWh"')).file_refusal
    )
    assert len(read(formatted(*["0"] * 150, '0 "MWh"')).clean("unit")) == 151
