"""A message keeps its code through sums, rows and restarts, and is its English text all along."""

import copy
import json
import pickle
from datetime import UTC
from decimal import Decimal

import msgspec
import pytest

from gridsettle import Coded, Refusal
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.rules import (
    Amount,
    Fact,
    Kind,
    Ledger,
    Message,
    Record,
    Regime,
    Tally,
    Value,
    View,
    message,
    missing,
    plural,
    rule,
)
from tests.support.memory import Books

LATE = plural("said.late", "{count} day of {who}", "{count:,} days of {who}", count=1200, who="a")
LATE_AS_DATA = {"code": "said.late", "arguments": {"count": 1200, "who": "a"}}


class Said(Fact, frozen=True):
    key = book = ("name",)

    name: str


class Coding(Record, frozen=True):
    amount: Amount
    notes: tuple[Message, ...]


class Plain(Record, frozen=True):
    notes: tuple[str, ...]


OUT = Kind("out", "Out", {"x": Value("X"), "n": Value("N")}, headline="x")
SUMS, CODING, PLAIN = Tally("sums"), Ledger("coding", Coding), Ledger("plain", Plain)


@rule(Said, writes=[SUMS, CODING, PLAIN])
def give(view: View, name: str) -> None:
    """Made up: passes a message on in every way."""
    view.add(SUMS, (), {"x": missing(LATE)}, notes=[LATE, "plain"])
    view.post(CODING, (), Coding(missing(LATE), (LATE,)), row=(name,))
    view.post(PLAIN, (), Plain((LATE,)), row=(name,))
    view.publish(OUT, name, "2024", {"x": Decimal(1)})


@rule(SUMS)
def take(view: View) -> None:
    """Made up: publishes what came."""
    sums, row = view.totals(SUMS), view.rows(CODING)[0]
    view.publish(
        OUT, "sum", "2024", {"x": sums.sum("x"), "n": Decimal(len(sums))}, notes=sums.notes
    )
    view.publish(OUT, "row", "2024", {"x": row.amount}, notes=row.notes)
    view.publish(OUT, "text", "2024", {}, notes=view.rows(PLAIN)[0].notes)


SAID = Regime(
    name="said",
    title="",
    regulation="",
    zone=UTC,
    package="",
    facts=[Said],
    kinds=[OUT],
    rules=[give, take],
)


@pytest.mark.parametrize("restart", [False, True])
def test_results_carry_codes_beside_their_english(restart):
    books = Books(Rulebook(SAID, Catalogue([])))
    books.send({"type": "said.said", "name": "a"})
    if restart:
        books.restart()
    books.send({"type": "said.said", "name": "b"})

    found = {each.subject: json.loads(msgspec.json.encode(each)) for each in books.results()}
    assert found["sum"]["notes"] == ["1,200 days of a", "plain"]
    assert found["sum"]["note_codes"] == [LATE_AS_DATA, {}]
    assert found["sum"]["missing_codes"] == found["row"]["missing_codes"] == [LATE_AS_DATA]
    assert found["row"]["note_codes"] == [LATE_AS_DATA]
    assert found["text"]["notes"] == ["1,200 days of a"]
    assert not {"missing_codes", "note_codes"} & {*found["text"], *found["a"]}


def test_arguments_may_be_lists_numbers_and_messages():
    said = message("x", "{items}: {size}", items=["b", LATE], size=Decimal("1E+3"))

    assert said == "b, 1,200 days of a: 1000"
    assert said.coded.arguments["items"][1] == Coded(**LATE_AS_DATA, text="1,200 days of a")
    assert copy.deepcopy(said).coded == pickle.loads(pickle.dumps(said)).coded == said.coded


def test_a_refusal_is_still_its_place_and_its_english():
    refusal = Refusal("here", LATE)

    assert {refusal} == {Refusal("here", "1,200 days of a")}
    assert json.loads(msgspec.json.encode(refusal))["reason_code"] == LATE_AS_DATA
