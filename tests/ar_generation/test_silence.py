"""Units that are in service and send nothing, and units that are out of service."""

import pytest

from gridsettle import settle
from gridsettle.regimes import registry
from tests.support.events import REGIME, reading, totals, unit
from tests.support.memory import Books

WIND = [unit(name, technology="wind") for name in ("U1", "U2")]


def test_a_silent_unit_has_no_values_and_its_agent_names_it():
    settled = settle([*WIND, totals()])

    (silent,) = settled.results(kind="unit-month", subject="U2")
    (agent,) = settled.results(kind="agent-month")
    assert (silent.status, set(silent.values.values())) == ("provisional", {None})
    assert agent.missing == (
        "complete figures for 1 of 2 units",
        "the readings or totals of unit U2",
    )


@pytest.mark.parametrize("data", [reading, totals])
def test_a_unit_is_silent_just_while_others_have_data_and_it_has_none(data):
    books = Books(registry.rulebook(REGIME))
    books.send(*WIND)
    assert not books.revisions

    books.send(data("U1"))
    books.send(data("U2"))
    books.send({**data("U2"), "retract": True})
    books.send({**data("U1"), "retract": True})

    seen = [
        (each.status == "withdrawn", each.values["total"])
        for each in books.revisions
        if (each.kind, each.subject) == ("unit-month", "U2")
    ]
    assert seen == [(False, None), (False, "805000.00"), (False, None), (True, None)]
    assert not books.results()


@pytest.mark.parametrize(
    "event",
    [
        reading("UNKNOWN"),
        reading("OFF"),
        totals("OFF"),
        {"type": f"{REGIME}.fuel_share", "unit": "U1", "start": "2023-09-01T00:00"}
        | {"fuel": "gas", "percent": "100"},
    ],
)
def test_a_fact_that_waits_begins_no_month(event):
    settled = settle([*WIND, unit("OFF", in_service=False), event])

    assert not list(settled.results())
    assert sum(settled.waiting[REGIME].values()) == 1


def test_totals_wait_and_their_unit_is_silent_when_its_service_starts_within_the_month():
    settled = settle(
        [*WIND, totals(), totals("U2"), unit("U3", valid_from="2023-09-30"), totals("U3")]
    )

    (month,) = settled.results(kind="unit-month", subject="U3")
    assert month.values["total"] is None
    assert settled.waiting[REGIME] == {"the register entry of unit U3": 1}


def test_one_day_out_of_contract_is_enough_to_be_awaited():
    register = [unit("U2", contracted=True), unit("U2", valid_from="2023-09-30")]

    assert list(settle([WIND[0], *register, totals()]).results(subject="U2"))


def test_a_month_awaits_only_its_hours_in_service():
    register = [
        unit(),
        unit(valid_from="2023-09-03", in_service=False),
        unit(valid_from="2023-09-30"),
    ]
    settled = settle([*register, reading(), reading(hour=48)])

    (month,) = settled.results(kind="unit-month")
    assert month.missing == ("71 of 72 hourly readings",)
    assert settled.waiting[REGIME] == {"a register entry that puts unit U1 in service": 1}
