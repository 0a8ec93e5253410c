"""A list of gaps is bounded, and says so."""

import io

import openpyxl

from gridsettle.cli.gaps import _print_gaps
from gridsettle.client import closing
from tests.support.metering import event, reading


def test_past_the_bound_each_result_is_named_and_other_gaps_keep_their_detail(
    made, monkeypatch, capsys
):
    """Meters b to e each lack the 12 odd hours, and e a field too."""
    monkeypatch.setattr(closing, "MOST_ALIKE", 20)
    for meter in "bcde":
        made.send(event("meter", meter=meter), *(reading(h, meter) for h in range(0, 24, 2)))
    made.send(reading(0, "e", kvarh=None, version=1))

    found = made.client.gaps("made", "2024-01")
    _print_gaps("made", found, whole=False)

    assert [(each.type, each.holds_up[0].subject) for each in found] == [
        *[("fact", "b")] * 12,
        *[("fact", "c")] * 12,
        ("more", "d"),
        ("more", "e"),
        ("field", "e"),
    ]
    printed = capsys.readouterr().out
    assert "made has more than 25 gaps" in printed
    assert "not counted, for d, e, such as 12 hours" in printed
    assert [each.type for each in made.client.gaps("made", subject="d")] == ["fact"] * 12
    sheet = openpyxl.load_workbook(io.BytesIO(made.client.gaps_template("made"))).worksheets[0]
    assert sheet.max_row == 1 + 4 * 12 + 1
