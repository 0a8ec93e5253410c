import random
from collections import defaultdict
from fractions import Fraction

import msgspec
import pytest

from gridsettle import Adjustment, ClosingRefusedError, GridsettleError, Statement
from gridsettle.history.statements import issued
from gridsettle.regimes import registry
from tests.support.data import json_lines
from tests.support.events import REGIME, month_of, parameter, reading, unit
from tests.support.live import eventually
from tests.support.memory import Books

pytestmark = pytest.mark.long

PERIOD = "2023-09"


def totals(name="U1", energy_mwh="1000", month=PERIOD, **fields):
    """A whole month of a wind farm, which earns 8,050 ARS/MWh."""
    month_totals = {"type": f"{REGIME}.month_totals", "unit": name, "month": month}
    return [unit(name, technology="wind"), {**month_totals, "energy_mwh": energy_mwh, **fields}]


def summed(results, field):
    sums = defaultdict(Fraction)
    for each in results:
        for name, text in getattr(each, field).items():
            sums[each.kind, each.subject, each.period, name] += Fraction(text or 0)
    return {key: amount for key, amount in sums.items() if amount}


def assert_accounts_for(current, statements, adjustments):
    """Both ways of adding up: from the latest statement, and from the first."""
    now = summed([each for each in current if each.kind != "unit-hour"], "values")
    lines = [line for each in statements for line in each.lines]
    since = [each for each in adjustments if each.statement == len(statements)]
    assert summed(lines + since, "delta") == now
    assert summed(statements[0].lines + adjustments, "delta") == now


@pytest.fixture
def served(live):
    live.serve(REGIME)
    return live


def test_a_provisional_period_is_closed_only_by_force(served):
    served.settle([unit(), reading()])

    with pytest.raises(ClosingRefusedError, match="U1 awaits 719 of 720 hourly readings"):
        served.client.close(REGIME, PERIOD)
    assert served.client.statements(REGIME) == []

    statement = served.client.close(REGIME, PERIOD, force=True, source="deadline")

    assert (statement.number, statement.forced, statement.source) == (1, True, "deadline")
    assert [each.kind for each in statement.lines] == ["unit-month", "agent-month", "market-month"]


def test_a_correction_is_an_adjustment_and_then_a_re_settlement_of_just_the_differences(served):
    client = served.client
    served.settle([*totals(), *totals("U2"), *totals(month="2023-10")])
    first = client.close(REGIME, PERIOD)

    served.settle([*totals(energy_mwh="1002"), *totals(energy_mwh="5", month="2023-10")])

    adjustments = list(client.adjustments(REGIME, PERIOD))
    assert [(each.subject, each.statement, each.delta["total"]) for each in adjustments] == [
        (subject, 1, "16100.00") for subject in ("U1", "A1", "all")
    ]
    second = client.close(REGIME, PERIOD)
    assert (second.number, second.forced) == (2, False)
    assert [(each.subject, each.delta) for each in second.lines] == [
        (each.subject, each.delta) for each in adjustments
    ]
    assert client.statements(REGIME, PERIOD) == [first, second]
    assert list(client.adjustments(REGIME, PERIOD, statement=2)) == []
    then = client.results(kind="unit-month", period=PERIOD, as_of=first.id)
    assert [each.values for each in then] == [each.values for each in first.lines[:2]]


def test_a_closing_with_nothing_to_state_is_refused(served):
    client = served.client
    served.settle(totals())
    client.close(REGIME, "2023")

    with pytest.raises(ClosingRefusedError, match="has not changed since statement 1"):
        client.close(REGIME, "2023")
    with pytest.raises(ClosingRefusedError, match="is part of 2023"):
        client.close(REGIME, PERIOD)
    with pytest.raises(ClosingRefusedError, match="has no result"):
        client.close(REGIME, "2024-01")
    with pytest.raises(GridsettleError, match="a period such as 2023-09"):
        client.close(REGIME, "September")


def test_the_commands_print_statements_and_adjustments_as_json(served):
    served.settle(totals())
    closed = served.run("close", REGIME, PERIOD, "--json")
    served.settle(totals(energy_mwh="999"))

    listed = served.run("statements", REGIME, "--json")
    adjusted = served.run("statements", REGIME, PERIOD, "--adjustments", "--json")
    absent = served.run("statements", REGIME, PERIOD, "--number", "2")

    assert json_lines(closed.stdout)[0]["lines"][0]["values"]["total"] == "8050000.00"
    assert listed.stdout == closed.stdout
    assert [each["delta"]["total"] for each in json_lines(adjusted.stdout)] == ["-8050.00"] * 3
    assert absent.returncode == 1
    assert "has no statement 2: its latest is 1" in absent.stderr


def random_event(chance):
    name, hour = f"U{chance.randint(1, 3)}", chance.randrange(60)
    return chance.choices(
        [
            reading(name, hour, str(chance.randint(1, 300))),
            reading(name, hour, retract=True),
            unit(name, agent=chance.choice("AB")),
            unit(name, retract=True),
            parameter("price.energy.cc_large.gas", str(chance.randint(1, 2000))),
            {"type": f"{REGIME}.close", "period": PERIOD, "force": True},
        ],
        weights=[8, 2, 3, 1, 2, 2],
    )[0]


@pytest.mark.parametrize("seed", range(6))
def test_statements_and_adjustments_add_up_after_every_commit_through_restarts(seed):
    chance = random.Random(seed)
    books = Books(registry.rulebook(REGIME), parts_per_commit=20)
    books.send(*month_of(3, hours=30))
    statements, adjustments = [], []
    for _ in range(60):
        waiting = books.numbered([random_event(chance)])
        while waiting or books.engine.meta.due:
            for changes in books.engine.settle(waiting):
                if chance.random() < 0.3:  # a crash, with this commit lost
                    books.restart()
                    break
                books.commit(changes)
                waiting = []
                statements += (
                    msgspec.json.decode(j, type=Statement) for _, j in changes.statements
                )
                adjustments += (
                    msgspec.json.decode(j, type=Adjustment) for _, j in changes.adjustments
                )
                if statements:
                    assert_accounts_for(books.results(), statements, adjustments)

    assert len(statements) > 1
    assert adjustments
    assert issued(books.rulebook, books.store, PERIOD) == statements


def test_statements_and_adjustments_add_up_through_a_kill(live):
    client, service = live.client, live.serve(REGIME)
    live.settle(month_of(4, hours=240))
    first = client.close(REGIME, PERIOD, force=True)
    events = []
    for price in range(1200, 1230):
        events += [parameter("price.energy.cc_large.gas", str(price))]
        events += [{"type": f"{REGIME}.close", "period": PERIOD, "force": True}]
    receipt = client.publish([*events, reading(energy_mwh="1")])

    eventually(lambda: live.redis.xlen(live.keys(REGIME).statements) > 2)
    service.kill()
    service.wait()
    current = list(client.results(regime=REGIME))
    assert_accounts_for(current, client.statements(REGIME), list(client.adjustments(REGIME)))
    live.serve(REGIME)
    client.wait(receipt, timeout=120)

    statements = client.statements(REGIME)
    assert [each.number for each in statements] == list(range(1, 32))
    assert statements[0] == first
    current = list(client.results(regime=REGIME))
    assert_accounts_for(current, statements, list(client.adjustments(REGIME)))
