"""Totals, codes, and files that give nothing."""

import pytest

from gridsettle.files import ReadOptions


def shares(label, amount, typed):
    column, cell = ("type,", "ar-transmission.remuneration,") if typed else ("", "")
    rows = [("norte", 600), ("sur", 400), (label, amount)]
    return f"{column}concession,month,carrier,Remuneración\n" + "".join(
        f"{cell}transnoa,2018-03,{name},{figure}\n" for name, figure in rows
    )


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    "label",
    ["TOTAL", "Sub-total norte", "Total transnoa", "transnoa Total", "Total de transportistas",
     "Totale marzo 2018", "Total del mes:", "** Total **"],
)  # fmt: skip
def test_a_total_is_no_subject(read, label, typed):
    found = read(shares(label, 999, typed))

    assert found.clean("carrier") == ["norte", "sur"]
    assert found.remark == "f.csv:4: skipped a totals row"


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize("name", ["Total Austral", "TotalEnergies", "Total Eren S.A.", "Sumapaz"])
def test_a_name_that_starts_like_one_keeps_its_share(read, name, typed):
    assert read(shares(name, 400, typed)).clean("carrier") == ["norte", "sur", name]


def test_such_a_name_with_the_sum_of_the_rows_above_is_refused(read):
    found = read(shares("Total NOA", 1000, typed=True))

    assert found.texts("carrier") == ["norte", "sur"]
    assert found.refusal.startswith("f.csv:4: the row is named like a total")


def test_so_are_a_grand_total_and_one_that_comes_first(read):
    def kept(*rows):
        text = "".join(f"{name},2023-09,{figure}\n" for name, figure in rows)
        return read(f"unit,month,energy_mwh\n{text}").texts("unit")

    groups = [("A", 5), ("B", 5), ("Total eólico", 10), ("C", 1), ("D", 2), ("Total solar", 3)]
    assert kept(*groups, ("Total MEM", 13)) == ["A", "B", "C", "D"]
    assert kept(("Total MEM", 10), ("A", 5), ("B", 5)) == ["A", "B"]
    assert kept(("A", 7), ("B", 5), ("C", 5), ("Total Eren", 10)) == ["A", "B", "C", "Total Eren"]


def test_an_option_maps_a_code_by_its_column_or_its_field(read, tmp_path):
    text = "unit,valid_from,agent,Tecnología,Potencia instalada\nA,2023-01-01,G,NU,5\n"
    (saved := tmp_path / "m.toml").write_text(
        'recode = { "technology:nu" = "tv" }\ninterval = 15\nzone = "UTC"\n'
        'unit = { installed_mw = "kW" }\n'
    )

    assert "--recode" in read(text).file_refusal
    assert read(text, recode={"Tecnología:NU": "tv"}).clean("technology") == ["tv"]
    found = read(text, **vars(ReadOptions.load(saved)))
    assert (found.clean("technology"), found.texts("installed_mw")) == (["tv"], ["0.005"])


@pytest.mark.parametrize(
    "text", ["unit,month,energy_mwh\nTotal,,5\n", "unit,day,H01,H02,H03\nA,2023-09-01,,,\n"]
)
def test_rows_that_give_no_event_are_an_error(read, text):
    assert "gave 0 events" in read(text).file_refusal


@pytest.mark.parametrize("below", ["", ",,MWh\n"])
def test_a_header_alone_is_not(read, below):
    found = read(f"unit,month,energy_mwh\n{below}")

    assert found.refused == []
    assert "f.csv: the table has a header but no rows" in found.remarks
