"""A refusal keeps its code on every way out. The file tests check that of each of their files."""

from datetime import date

import msgspec
import pytest

from gridsettle import Translator, settle
from gridsettle.files import read_events
from gridsettle.model.messages import code_of, message
from gridsettle.model.parameters import ParameterFact
from gridsettle.regimes import registry
from gridsettle.streams.batches import Delivery, batches
from gridsettle.streams.entries import Rejected, decode_rejected
from gridsettle.streams.keys import DATA
from tests.support.wording import assert_translates

PARAMETER = {"type": "co-losses.parameter", "name": "x", "valid_from": date(2023, 9, 1), "value": 1}


def refusal_of(event):
    (refusal,) = settle([event]).refused
    return refusal


def innermost(coded):
    cause = coded.arguments.get("cause")
    return innermost(cause) if hasattr(cause, "code") else coded


@pytest.mark.parametrize(
    ("event", "code"),
    [
        (b"{", "bad-json"),
        (b"[]", "not-an-object"),
        (b" " * 70_000, "event-too-large"),
        (7, "not-a-mapping"),
        ({}, "no-type"),
        ({"type": "co-loses.parameter"}, "unknown-type"),
        ({"type": "co-losses.parametre"}, "unknown-fact"),
        ({"type": "co-losses.parameter"}, "required"),
        (PARAMETER, "unknown-parameter"),
        (PARAMETER | {"valeu": 1}, "unknown-field"),
        (PARAMETER | {"value": "ten"}, "not-a-number"),
        (PARAMETER | {"value": 0.1}, "float-given"),
        (PARAMETER | {"name": ["x"]}, "not-one-value"),
        (PARAMETER | {"version": "1.5"}, "not-a-whole-number"),
        (PARAMETER | {"valid_to": "1800-01-01"}, "year-out-of-range"),
        (PARAMETER | {"valid_to": "2020-01-01"}, "ends-before-start"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_refused_event_has_the_code_of_its_fault(event, code):
    refusal = refusal_of(event)
    assert innermost(refusal.reason_code).code == code
    assert_translates(refusal.reason, refusal.reason_code)
    assert msgspec.json.decode(msgspec.json.encode(refusal))["reason"] == refusal.reason


def test_advice_is_translated_with_the_fault():
    refusal = refusal_of(PARAMETER | {"valeu": 1})
    assert Translator("es").text(refusal.reason, refusal.reason_code) == (
        "'valeu': co-losses.parameter no tiene ese campo; ¿quiso decir value?"
    )


@pytest.mark.parametrize(
    ("said", "code"),
    [("too late", "check-failed"), (message("co-losses.late", "too late"), "co-losses.late")],
)
def test_a_check_may_raise_a_message_or_plain_text(monkeypatch, said, code):
    def check(self):
        raise ValueError(said)

    monkeypatch.setattr(ParameterFact, "check", check)
    refusal = refusal_of(PARAMETER)
    assert (refusal.reason, refusal.reason_code.code) == ("too late", code)


def test_a_rejected_entry_carries_the_code_and_equals_one_without_it():
    delivery = Delivery([b"1-0"], [{DATA: b"[]"}])
    (batch,) = batches(registry.parser("co-losses"), [delivery])
    entry = decode_rejected(msgspec.json.encode(batch.rejects[0]))
    assert entry.reason_code.code == "not-an-object"
    uncoded = Rejected("1-0", entry.reason, "[]")
    assert {entry} == {uncoded}
    assert b"reason_code" not in msgspec.json.encode(uncoded)


def test_a_remark_keeps_its_code_behind_its_place(tmp_path):
    path, remarks = tmp_path / "log.json", []
    path.write_text("[]")
    assert list(read_events(path, notify=remarks.append)) == []
    assert remarks == [f"{path}: the file holds no event"]
    assert innermost(code_of(remarks[0])).code == "no-events"
    assert Translator("it").text(remarks[0]) == f"{path}: il file non contiene alcun evento"
