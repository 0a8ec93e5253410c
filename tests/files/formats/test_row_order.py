"""An xlsx file may store its rows in any order, and a row in several parts."""

import pytest

from gridsettle.files.formats import sheets, xlsx
from tests.support import formats

CELLS = {
    "A1": "unit", "B1": "month", "C1": "energy_mwh",
    "A2": "A", "B2": "2023-09", "C2": "1",
    "A3": "B", "B3": "2023-09", "C3": "2",
}  # fmt: skip


def stored(parts, more=""):
    def cell(place):
        return f'<c r="{place}" t="inlineStr"><is><t>{CELLS[place]}</t></is></c>'

    rows = (f'<row r="{each[1]}">{"".join(map(cell, each.split()))}</row>' for each in parts)
    sheet = f"<worksheet><sheetData>{''.join(rows)}{more}</sheetData></worksheet>"
    return formats.zipped(formats.parts_of(formats.xlsx([])) | {"xl/worksheets/sheet1.xml": sheet})


BACKWARDS = ["A3 B3 C3", "A2 B2 C2", "A1 B1 C1"]


@pytest.mark.parametrize(
    "parts", [BACKWARDS, ["A1 B1 C1", "A2", "B2 C2", "A3 B3 C3"], sorted(CELLS), [*CELLS, "C2"]]
)
def test_rows_are_put_in_order(read, monkeypatch, parts):
    monkeypatch.setattr(sheets, "MAX_CELLS", 10)  # none is counted again for the second reading

    found = read(stored(parts))

    assert (found.clean("unit"), found.texts("energy_mwh")) == (["A", "B"], ["1", "2"])
    assert [each.origin.line for each in found.events] == [2, 3]


def test_the_limits_hold_in_any_order(read, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_CELLS", 8)

    assert "limit of 8 cells" in read(stored(BACKWARDS)).file_refusal


def test_a_cell_with_two_values_is_damage(read):
    again = '<row r="2"><c r="C2"><v>7</v></c></row>'

    assert "damaged" in read(stored(BACKWARDS, again)).file_refusal


def test_a_sheet_of_too_many_cells_is_refused_before_it_is_unpacked(read, monkeypatch):
    for module in (sheets, xlsx):
        monkeypatch.setattr(module, "MAX_CELLS", 30_000)
    monkeypatch.delattr(xlsx, "_look_over")

    found = read(stored([], f"<row>{'<c><v>1</v></c>' * 1000}</row>" * 31))

    assert "limit of 30,000 cells" in found.file_refusal
