"""Made-up units at the thermal energy price of Resolución SE 750/2023, 1,151 pesos a MWh."""

import json
import random
from datetime import UTC, datetime

import msgspec
import pytest

from gridsettle import GridsettleError, NotKeptError, UnknownFigureError
from gridsettle.maintenance.archive import Archiver
from gridsettle.model.imports import Place
from tests.explain.explaining import of_type
from tests.maintenance.conftest import CLOSE
from tests.maintenance.fees import sale
from tests.maintenance.market import Market
from tests.maintenance.test_upgrade import upgrade
from tests.publishing.conftest import Desk
from tests.support.events import REGIME, parameter, reading, unit

MONTH = REGIME, "unit-month", "U1", "2023-09"
PRICE = "price.energy.cc_large.gas"


@pytest.fixture
def desk(live, tmp_path):
    """Import 1 gives U1 100 and 50 MWh, and U2 10. Then the month is closed."""
    made = Desk(live, tmp_path)
    first = reading(), reading(hour=1, energy_mwh="50"), reading("U2", energy_mwh="10")
    made.publish(made.file(unit(), unit("U2"), *first))
    made.send(CLOSE)
    made.statement = made.client.statements(REGIME)[0].id
    return made


def readings(found):
    facts = [each.fact for each in of_type(found.values, "fact")]
    return {
        (each.fields["energy_mwh"], str(each.origin))
        for each in facts
        if each.type.endswith("reading")
    }


def moved(found, field="energy_mwh"):
    assert found.discrepancies == []
    return [
        tuple(each and each.fields[field] for each in (change.before, change.after))
        for change in found.since.changes
    ]


def test_origins_follow_a_merge_and_an_undo_and_loose_events_have_none(desk):
    key = {name: reading()[name] for name in ("type", "unit", "start")}
    desk.publish(desk.file(parameter(PRICE, "2000"), key | {"energy_mwh": "120"}), merge=True)
    desk.send(reading(hour=1, energy_mwh="60"))

    found = desk.client.explain(*MONTH, value="energy")
    assert readings(found) == {("120", "file-2.jsonl:2"), ("60", "None")}
    prices = {each.parameter.origin for each in of_type(found.values, "parameter")}
    assert Place(2, "file-2.jsonl", "", 1) in prices
    loose, merged, _ = desk.client.history(*MONTH).revisions
    assert [each.origin.line for each in merged.events] == [1, 2]
    assert list(msgspec.to_builtins(loose.events[0])) == [
        "event", "type", "key", "fields", "version", "source", "retract",
    ]  # fmt: skip
    assert "import 2, file-2.jsonl:2" in desk.live.run("history", *MONTH).stdout

    desk.undo(2)
    assert ("100", "file-1.jsonl:3") in readings(desk.client.explain(*MONTH))
    assert desk.client.history(*MONTH).revisions[0].events[0].fields == {"file": "file-2.jsonl"}


def test_as_of_a_revision_a_statement_or_a_time(desk):
    desk.publish(desk.file(reading()))  # an equal event, which becomes the origin
    seconds, microseconds = desk.redis.time()
    between = datetime.fromtimestamp(seconds, UTC).replace(microsecond=microseconds)
    desk.publish(desk.file(reading(energy_mwh="999", version=5), parameter(PRICE, "2000")))

    for when, origin in ((1, "1.jsonl:3"), (desk.statement, "1.jsonl:3"), (between, "2.jsonl:1")):
        found = desk.client.explain(*MONTH, value="energy", as_of=when)
        assert (found.values[0].value, found.discrepancies) == ("172650.00", [])
        assert readings(found) == {("100", f"file-{origin}"), ("50", "file-1.jsonl:4")}
        assert (found.result.revision, found.as_of.rules_changed) == (1, False)


def test_since_lists_only_what_moved_the_figure(desk):
    desk.publish(desk.file(reading(energy_mwh="120", version=1), reading("U2", energy_mwh="11")))
    desk.send(
        reading(energy_mwh="7"),  # an older version
        reading(hour=1, retract=True),
        reading(hour=720),  # in October
        parameter(PRICE, "2000"),
        parameter(PRICE, "3000", valid_from="2023-10-01"),
        parameter("price.energy.hydro", "5"),
    )

    found = desk.client.explain(*MONTH, since=desk.statement)
    price, corrected, retracted = found.since.changes
    assert found.since.delta["energy"] == "67350.00"  # 120 × 2,000 less 150 × 1,151
    assert (price.before.fields["value"], price.after.fields["value"]) == ("1151", "2000")
    assert [str(each.origin) for each in (corrected.before, corrected.after)] == [
        "file-1.jsonl:3", "file-2.jsonl:1",
    ]  # fmt: skip
    assert (retracted.after, retracted.cause.retract) == (None, True)
    assert desk.client.explain(REGIME, "market-month", "all", "2023-09", since=1).since.count == 4
    shown = desk.live.run("explain", *MONTH, "--since", desk.statement)
    assert (shown.returncode, "energy_mwh 100 → 120" in shown.stdout) == (0, True)


def test_an_undo_is_the_cause_of_what_it_puts_back(desk):
    desk.publish(desk.file(reading(energy_mwh="999", version=9), reading(hour=30, energy_mwh="1")))
    desk.undo(2)

    found = desk.client.explain(*MONTH, since=2)
    assert moved(found) == [("999", "100"), ("1", None)]
    assert {each.cause.key["import"] for each in found.since.changes} == {"2"}
    assert moved(desk.client.explain(*MONTH, since=desk.statement)) == []
    assert ("999", "file-2.jsonl:1") in readings(desk.client.explain(*MONTH, as_of=2))


def test_a_unit_that_has_left_an_agent_is_found(desk):
    desk.send(unit("U2", agent="A2"), reading("U2", energy_mwh="20"))

    agent = REGIME, "agent-month", "A1", "2023-09"
    then = desk.client.explain(*agent, value="energy", as_of=desk.statement)
    assert (then.values[0].value, then.discrepancies) == ("184160.00", [])  # 160 × 1,151
    changes = desk.client.explain(*agent, since=desk.statement).since.changes
    assert ("A1", "A2") in [
        (c.before.fields.get("agent"), c.after.fields.get("agent")) for c in changes
    ]


def test_an_archived_log_serves_and_a_trimmed_one_says_so(desk, tmp_path):
    desk.send(reading(energy_mwh="120"))
    assert list(Archiver(desk.redis, desk.keys, tmp_path / "archive").archive(0))
    desk.send(reading(energy_mwh="130"))

    assert moved(desk.client.explain(*MONTH, since=1)) == [("100", "130")]
    first = desk.client.history(*MONTH).revisions[-1]
    assert {each.origin.file for each in first.events} == {"file-1.jsonl"}
    desk.redis.xtrim(desk.keys.events, 0, approximate=False)
    with pytest.raises(NotKeptError, match="events of ar-generation are no longer kept"):
        desk.client.explain(*MONTH, as_of=1)


def test_facts_that_do_not_give_the_published_revision_are_a_discrepancy(desk):
    desk.send(reading(energy_mwh="120"))
    entries = desk.redis.xrange(desk.keys.events)
    desk.redis.delete(desk.keys.events)
    for entry_id, fields in entries:
        fields[b"__data__"] = fields[b"__data__"].replace(b'"100"', b'"101"')
        desk.redis.xadd(desk.keys.events, fields, entry_id)

    for asked in ({"as_of": 1}, {"since": 1}):
        faults = desk.client.explain(*MONTH, **asked).discrepancies
        assert any(each.startswith("energy was 172650.00, but") for each in faults)


@pytest.mark.parametrize(
    ("asked", "error", "text"),
    [
        ({"as_of": 2}, UnknownFigureError, "no revision 2: its latest is 1"),
        ({"since": "0"}, UnknownFigureError, "no revision 0"),
        ({"as_of": "2020-01-01"}, UnknownFigureError, "had not been published by then"),
        ({"since": "last week"}, GridsettleError, "is not a time"),
        ({"since": 1, "as_of": 1}, GridsettleError, "not both"),
    ],
)
def test_a_moment_that_is_none_is_refused(desk, asked, error, text):
    with pytest.raises(error, match=text):
        desk.client.explain(*MONTH, **asked)


@pytest.mark.long
def test_an_upgrade_is_a_change_and_the_figure_of_then_is_not_passed_off(live, tmp_path):
    market = Market(live, tmp_path)
    upgrade(market, "CORRECTED")
    market.settle(sale("b", 400))

    def run(*arguments):
        return market.run("CORRECTED", "explain", "fees", *arguments)

    since = run("fee", "b", "2024-01", "--since=1", "--json")
    rules, fact = json.loads(since.stdout)["since"]["changes"]
    assert [rules[side]["fields"]["fee"] for side in ("before", "after")] == ["20.00", "40.00"]
    assert [fact[side]["fields"]["amount"] for side in ("before", "after")] == ["200", "400"]
    assert since.returncode == 0
    for figure in (("fee", "b"), ("fee", "a")):
        then = run(*figure, "2024-01", "--as-of=1")
        assert (then.returncode, "The rules have changed since" in then.stdout) == (1, True)
        assert "but today's rules give" in then.stderr
    after = run("fee", "b", "2024-01", "--as-of=2")
    assert (after.returncode, "The rules have changed since" in after.stdout) == (0, False)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_each_past_explanation_is_the_one_given_then(desk, seed):
    rng, imports, seen = random.Random(seed), 1, []
    figures = [
        MONTH,
        (REGIME, "agent-month", "A1", "2023-09"),
        (REGIME, "market-month", "all", "2023-09"),
    ]

    def event():
        name, version = rng.choice(["U1", "U2", "U3"]), rng.choice([0, 0, 0, 1])
        hour, amount = rng.choice([0, 1, 30]), str(rng.randrange(1, 200))
        return rng.choice(
            [
                reading(name, hour, amount, version=version),
                reading(name, hour, amount, version=version),
                reading(name, hour, version=version, retract=True),
                unit(name, agent=rng.choice(["A1", "A2"]), technology=rng.choice(["cc", "hydro"])),
                parameter(rng.choice([PRICE, "price.energy.hydro"]), amount),
            ]
        )

    for _ in range(10):
        action = rng.choice(["send", "import", "merge", "undo"])
        if action == "send":
            desk.send(event(), event())
        elif action == "undo":
            desk.undo(rng.randint(min(2, imports), imports))
        else:
            desk.publish(desk.file(event(), event(), event()), merge=action == "merge")
            imports += 1
        ((last, fields),) = desk.redis.xrevrange(desk.keys.results, count=1)
        newest_event = desk.entries(desk.keys.events)[-1][0].decode()
        if json.loads(fields[b"__data__"])["cause"] == newest_event:  # so its id names this state
            when = last.decode()
            seen += [(each, when, desk.client.explain(*each, open=["all"])) for each in figures]

    assert seen
    for figure, when, then in seen:
        again = desk.client.explain(*figure, open=["all"], as_of=when)
        assert msgspec.structs.replace(again, as_of=None) == then
        found = desk.client.explain(*figure, since=when)
        assert found.discrepancies == []
        assert found.since.changes or not found.since.delta
