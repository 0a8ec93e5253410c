"""Listing the facts that stand."""

from datetime import datetime
from decimal import Decimal

import pytest

from gridsettle import GridsettleError
from gridsettle.streams.store import RedisStore
from tests.support.events import REGIME, reading, unit

READING = reading("U1", 0, "1")["type"]


def test_a_fact_comes_typed_with_its_version_and_origin(desk):
    desk.publish(desk.file(reading("U2", 0, "1"), reading("U1", 1, "2.50") | {"version": 3}))
    desk.send(
        reading("U1", 0, "7") | {"source": "meter"}, reading("U2", 0, "1") | {"retract": True}
    )

    loose, imported = desk.client.facts(READING)

    assert (loose.source, loose.origin, loose.version) == ("meter", None, 0)
    assert (imported.version, str(imported.origin)) == (3, "file-1.jsonl:2")
    assert imported.values["energy_mwh"] == Decimal("2.50")
    assert imported.values["start"] == datetime.fromisoformat("2023-09-01T01:00-03:00")


@pytest.mark.parametrize(
    ("where", "count", "books"),
    [
        ({"unit": "U*"}, 48, 2),
        ({"start": "2023-09-02"}, 48, 2),
        ({"start": "2023-09", "unit": "U2"}, 48, 2),
        ({"start": "2023-09-02T03:00Z", "unit": "U2"}, 1, 1),
        ({"energy_mwh": "5.00"}, 2, 4),
        ({"unit": "U"}, 0, 4),
    ],
)
def test_where_finds_by_value_and_reads_only_the_books_that_can_fit(
    desk, monkeypatch, where, count, books
):
    desk.send(*(reading(name, hour, str(hour)) for name in ("U*", "U2") for hour in range(48)))
    asked, read = [], RedisStore.read
    monkeypatch.setattr(RedisStore, "read", lambda s, keys: asked.extend(keys) or read(s, keys))

    assert len(list(desk.client.facts(READING, where=where))) == count
    assert len(asked) == books


def test_an_empty_text_finds_an_absent_field(desk):
    desk.send(unit("U1"), unit("W1", technology="wind", fuel=None))
    (found,) = desk.client.facts(f"{REGIME}.unit", where={"fuel": ""})
    assert found.values["unit"] == "W1"


@pytest.mark.parametrize(
    ("name", "where", "cause"),
    [
        ("ar-generation.unot", {}, "did you mean ar-generation.unit"),
        ("ar-generation.close", {}, "a closing is no fact"),
        (READING, {"units": "U1"}, "did you mean unit"),
        (READING, {"start": "2023-13"}, "is not a time"),
        ("co-losses.observation", {"email": ""}, "is personal"),
    ],
)
def test_a_question_that_no_fact_can_answer_is_refused_at_once(live, name, where, cause):
    with pytest.raises(GridsettleError, match=cause):
        live.client.facts(name, where=where)
