import pytest

from gridsettle import GridsettleError, read_events
from gridsettle.files.events import gap_template
from tests.gateway.serving import Gateway
from tests.support.forms import filled, rows_of
from tests.support.live import eventually
from tests.support.metering import BILLED, PRICE, reading, retracted

LONG = "1.000000000000000000001"


def test_filling_in_the_template_mends_every_hole_and_loses_nothing(made, tmp_path):
    made.send(
        reading(3) | {"retract": True, "version": 7},
        *retracted(reading(4), PRICE, BILLED),
        reading(5, kwh="1.234", kvarh=None, version=2, source="=1+1", reader="A made-up name"),
        reading(6, kwh=LONG, kvarh=None),
        reading(7, kwh="101"),
    )
    content = made.client.gaps_template("made", "2024-01")
    remarks = []

    assert list(read_events(filled(content, tmp_path / "empty.xlsx"), notify=remarks.append)) == []
    assert remarks == []
    assert "A made-up name" not in str(rows_of(content))
    path = filled(content, tmp_path / "a.xlsx", kwh=1, kvarh=0, value=2, reason="A fair", fill="sí")
    events = list(read_events(path, notify=remarks.append))
    made.send(*events)

    assert [each.source for each in events if each.source] == ["=1+1"]
    day, _ = made.client.close("made", "2024-01").lines
    assert day.values["pay"] == "248.468000000000000000002"  # 2 x (21 + 1.234 + LONG + 101)
    assert rows_of(made.client.gaps_template("made", "2024-01")) == []


def test_users_text_stays_text_and_a_template_has_a_limit(made, tmp_path, monkeypatch):
    made.send(reading(0, "=A1"), reading(0, "007"), reading(0, "Total"), *retracted(reading(1)))

    content = made.client.gaps_template("made")
    events = read_events(filled(content, tmp_path / "a.xlsx", fill="x"))

    assert sorted(each.fact.meter for each in events) == ["007", "=A1", "Total"]
    monkeypatch.setattr(gap_template, "MAX_ROWS", 3)
    with pytest.raises(GridsettleError, match="holds up to 3 rows"):
        made.client.gaps_template("made")


def test_a_template_with_no_row_can_be_published(made, tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(made.client.gaps_template("made"))

    assert list(read_events(path)) == []


def test_the_routes_give_the_gaps_the_template_and_the_checklist(made, tmp_path):
    gateway, asked = Gateway(made.live), {"regime": "made", "period": "2024-01"}
    made.send(*retracted(reading(3), reading(4)))

    (gap,) = gateway.get("gaps", **asked)["gaps"]
    assert (gap["type"], gap["send"]["count"]) == ("fact", 2)
    assert not gateway.get("checklist", **asked)["ready"]
    assert gateway.http.get("gaps", params=asked | {"period": "2024-1"}).status_code == 400

    content = gateway.http.get("gaps/template", params=asked).content
    body = filled(content, tmp_path / "a.xlsx", kwh=1, kvarh=0).read_bytes()
    assert gateway.http.post("events", files={"file": ("a.xlsx", body)}).is_success
    eventually(lambda: gateway.get("checklist", **asked)["ready"])
