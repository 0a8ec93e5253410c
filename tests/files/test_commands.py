"""settle, publish --check and template, as a user runs them."""

import csv

import openpyxl
import pytest

from gridsettle import GridsettleError
from gridsettle.cli.template import template
from gridsettle.files.tables.row_types import all_row_types
from tests.support.data import json_lines
from tests.support.live import run

pytestmark = pytest.mark.long

UNITS = "unit,valid_from,agent,technology,installed_mw\nW,2023-01-01,Viento,wind,100\n"


def test_a_spanish_file_on_standard_input_settles_like_a_clean_one(tmp_path):
    (tmp_path / "units.csv").write_text(UNITS)
    (tmp_path / "clean.csv").write_text("unit,month,energy_mwh\nW,2023-09,1151\n")
    spanish = "Planta;Mes;Neto\nW;set-23;1.151\nTotal;;1.151\n"
    flags = ("--map", "Planta=unit", "--map", "Neto=energy_mwh", "--decimal", ",")

    clean = run("settle", "units.csv", "clean.csv", "--json", cwd=tmp_path)
    done = run("settle", *flags, "units.csv", "-", "--json", cwd=tmp_path, input=spanish)

    assert done.returncode == 0
    assert json_lines(done.stdout) == json_lines(clean.stdout) != []
    assert "note: stdin:3: skipped a totals row" in done.stderr


def test_check_names_refusals_and_sends_nothing(live, tmp_path):
    (tmp_path / "f.csv").write_text(UNITS + "X,2023-01-01,Viento,sail,1\n")

    done = live.run("publish", "--check", "f.csv", cwd=tmp_path)

    assert done.returncode == 1
    assert done.stderr.startswith("f.csv:3: technology:")
    assert "Would publish 1 event; would refuse 1." in done.stdout
    assert live.client.status("ar-generation")[0].lag == 0
    live.run("publish", "f.csv", cwd=tmp_path)
    assert live.client.status("ar-generation")[0].lag == 1


def test_a_mistyped_flag_stops_everything(tmp_path):
    (tmp_path / "f.csv").write_text(UNITS)

    done = run("publish", "--chek", "f.csv", cwd=tmp_path)

    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "gridsettle: --chek is not an option; --help lists them\n"


def test_a_filled_template_is_read_with_no_option(tmp_path, read_paths):
    template("ar-transmission.sanction", output=(path := tmp_path / "f.xlsx"))
    book = openpyxl.load_workbook(path)
    book.active.append(["transnoa", "2017-02", "carrier", 12.5])
    book.save(path)

    found = read_paths(path)

    assert found.clean("amount") == ["12.5"]
    assert (found.events[0].table.name, found.remarks) == ("sanction", [])


def test_every_template_explains_every_column_and_holds_no_formula(tmp_path, read_paths):
    for shape in all_row_types():
        template(shape.name, output=(path := tmp_path / f"{shape.name}.xlsx"))
        sheet, guide = openpyxl.load_workbook(path)

        assert {cell.value for cell in sheet[1]} == set(shape.fields)
        assert all(cell.comment.text.split("\n")[0] for cell in sheet[1])
        assert [row[0] for row in guide.values][3:] == [cell.value for cell in sheet[1]]
        assert {cell.data_type for row in guide for cell in row if cell.value} == {"s"}
        assert shape.is_order or read_paths(path).refused == []


def test_a_template_never_replaces_a_file(tmp_path, capsys):
    template("demand", output=(path := tmp_path / "f.csv"))

    with pytest.raises(GridsettleError, match="exists"):
        template("reading", output=path)
    assert next(csv.reader([path.read_text()]))[:4] == ["bus", "day", "period", "demand_mw"]
    assert "1 is 00:00-01:00" in capsys.readouterr().out
