"""Where an event was read, partial events, and the column `fill`."""

import hashlib
import io
import sys
from datetime import date

import pytest

from gridsettle import settle
from gridsettle.files import ReadOptions, read_events
from gridsettle.regimes.registry import parse_event

TABLE = b"unit,start,energy_mwh\nA,2023-09-01T00:00,1\n\nA,2023-09-01T01:00,2\n"
LOG = b'\n{"type":"ar-generation.reading","unit":"A","start":"2023-09-01T00:00","energy_mwh":1}\n'


def test_events_share_their_file_and_have_their_lines(read):
    first, second = read(TABLE, type="reading", scale={"energy_mwh": 2}).events
    assert first.origin.file is second.origin.file
    assert first.origin.file.name == "f.csv"
    assert first.origin.file.sha256 == hashlib.sha256(TABLE).hexdigest()
    assert first.origin.file.options == {"type": "reading", "scale": {"energy_mwh": "2"}}
    assert [(each.origin.sheet, each.origin.line) for each in (first, second)] == [("", 2), ("", 4)]


def test_standard_input_has_a_digest_and_an_origin_does_not_make_events_differ(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LOG)))
    (event,) = read_events("-")
    assert (event.origin.file.sha256, event.origin.line) == (hashlib.sha256(LOG).hexdigest(), 2)
    assert parse_event(LOG).origin is None
    assert parse_event(LOG) == event


def test_a_partial_row_gives_only_its_fields_and_is_never_settled(tmp_path):
    path = tmp_path / "f.csv"
    rows = "A,@,20,\nB,@,x,\n,@,3,G\nC,@,1,\nC,@,2,\n".replace("@", "2023-09-01")
    path.write_text(f"unit,valid_from,installed_mw,agent\n{rows}")
    event, *refused = read_events(
        path, options=ReadOptions(type="ar-generation.unit"), partial=True
    )
    assert event.partial
    assert event.values == {"unit": "A", "valid_from": date(2023, 9, 1), "installed_mw": 20}
    assert b"retract" not in event.to_json()
    assert [each.reason_code.code for each in refused] == [
        "in-field",
        "required",
        *["repeated"] * 2,
    ]
    assert [each.reason_code.code for each in settle([event]).refused] == ["partial-event"]


@pytest.mark.parametrize(
    ("fill", "energy", "sent"),
    [
        ("energy_mwh", "", 0),
        ("energy_mwh", "0", 1),
        ('"source, energy_mwh"', "5", 1),
        ("source version", "5", 0),
        ("", "5", 0),
        ("no", "5", 0),
        ("Sì", "5", 1),
        ("x", "5", 1),
    ],
)
def test_fill_says_which_rows_are_sent(read, fill, energy, sent):
    row = f"ar-generation.reading,A,2023-09-01T00:00,{energy},{fill}"
    found = read(f"type,unit,start,energy_mwh,fill\n{row}\n")
    assert (len(found.events), found.refused, found.remarks) == (sent, [], [])
