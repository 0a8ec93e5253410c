"""Inputs that a month does not use. U1 is a wind farm, whose 100 MWh earn 805,000 pesos."""

import pytest

from gridsettle import settle
from tests.support.events import indexation, parameter, reading, totals, unit

WIND = unit(technology="wind")
PENC = "price.energy.non_conventional"
MID_MONTH = {"valid_from": "2023-09-16"}


def month(*events):
    (result,) = settle([WIND, totals(), *events]).results(kind="unit-month")
    return result


@pytest.mark.parametrize(
    ("event", "named"),
    [
        (parameter(PENC, "9000", **MID_MONTH), f"{PENC} of 9000 from 2023-09-16"),
        (parameter(PENC, "9000", subject="U1", **MID_MONTH), f"{PENC} of 9000 from 2023-09-16"),
        (parameter(PENC, "8050", valid_to="2023-09-15"), f"{PENC} ends on 2023-09-15"),
        (indexation("2023-09-16", "10"), "indexation of 10% from 2023-09-16"),
        (WIND | MID_MONTH | {"contracted": True}, "register entry from 2023-09-16"),
        (WIND | MID_MONTH | {"in_service": False}, "register entry from 2023-09-16"),
    ],
)
def test_a_change_within_a_month_of_totals_is_noted(event, named):
    result = month(event)

    assert (result.status, result.values["total"]) == ("complete", "805000.00")
    assert [named in note for note in result.notes] == [True]


@pytest.mark.parametrize(
    "events",
    [
        [parameter(PENC, "9000", "2023-10-01")],
        [parameter("price.energy.hydro", "9000", **MID_MONTH)],
        [parameter(PENC, "8050", subject="U1"), parameter(PENC, "9000", **MID_MONTH)],
        [parameter(PENC, "8050", valid_to="2023-09-30"), indexation("2023-09-16", "10")],
        [indexation("2023-09-16", "0")],
        [WIND | MID_MONTH | {"agent": "A2"}],
    ],
)
def test_a_change_that_would_have_moved_nothing_is_not(events):
    assert month(*events).notes == ()


def test_totals_beside_a_reading_are_noted_with_what_they_would_pay():
    result = month(reading(energy_mwh="10"))

    assert (result.status, result.values["total"]) == ("provisional", "80500.00")
    assert result.notes == (
        "The month_totals of 100 MWh (805000.00 pesos) are set aside, as the unit has hourly "
        "readings.",
    )


def test_totals_that_could_not_have_counted_are_noted_without_an_amount():
    result = month(WIND | {"in_service": False}, WIND | MID_MONTH, reading(hour=400))

    assert ["month_totals of 100 MWh are set aside" in note for note in result.notes] == [True]
