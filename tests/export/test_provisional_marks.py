"""A partial sum is marked in the figure itself. One hour at 1,151 a MWh is a part of a month."""

import json
import re

import openpyxl
import pytest
from msgspec import structs

from gridsettle import settle
from gridsettle.cli.tables import revision_line
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long


def test_tables_lines_changes_and_workbooks_mark_what_is_provisional(live, tmp_path):
    live.serve(REGIME)
    live.settle([unit(), reading(energy_mwh="100")])
    book, change = tmp_path / "results.xlsx", tmp_path / "change.jsonl"
    change.write_text(json.dumps(reading(energy_mwh="110", version=1)))

    table = live.run("results", "--kind", "unit-month").stdout
    tried = live.run("what-if", change).stdout
    live.run("export", book, "--kind", "unit-month")
    agreed = live.run("reconcile", book)
    live.settle([reading(energy_mwh="110", version=1)])
    differing = live.run("reconcile", book).stdout

    assert "115,100.00*" in table
    assert "* Provisional" in table
    assert re.search(r"115,100\.00\* +126,610\.00\* +\+11,510\.00\*", tried)
    energy = next(
        c[1] for c in openpyxl.load_workbook(book).active.columns if c[0].value == "energy"
    )
    assert (energy.value, energy.number_format) == (115100, '"prov. "#,##0.00;"prov. "-#,##0.00')
    assert agreed.returncode == 0
    assert "none differs; 11 are still provisional" in agreed.stdout
    assert re.search(r"115,100(\.00)? +126,610\.00\* +\+11,510\.00\*", differing)


def test_a_line_of_tail_marks_a_part_and_not_the_whole():
    (part,) = settle([unit(), reading()]).results(kind="unit-month")
    whole = structs.replace(part, status="complete")

    assert re.search(r"total [\d,.]+\* \(\+[\d,.]+\*\)$", revision_line(part).plain)
    assert "*" not in revision_line(whole).plain
