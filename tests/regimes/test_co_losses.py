"""Colombian months, years and observations, on a made-up network of one line and one bus."""

import msgspec
import pytest

from gridsettle import settle

NETWORK = [
    {
        "type": "co-losses.branch",
        "branch": "L",
        "valid_from": "2024-01-01",
        "operator": "o",
        "level": "str",
    },
    {"type": "co-losses.bus", "bus": "B", "valid_from": "2024-01-01", "operator": "o"},
]


def selected_day(day, percent, periods=24):
    """Demand and losses add up to 100 MW, so the loss is the index."""
    events = [{"type": "co-losses.selected_day", "day": day}]
    for period in range(1, periods + 1):
        when = {"day": day, "period": period}
        events.append({"type": "co-losses.branch_loss", "branch": "L", "loss_mw": percent, **when})
        events.append({"type": "co-losses.demand", "bus": "B", "demand_mw": 100 - percent, **when})
    return events


def only(kind, *groups):
    (result,) = settle(NETWORK + [event for group in groups for event in group]).results(kind=kind)
    return result


@pytest.mark.parametrize(
    ("days", "status", "percent"),
    [(3, "provisional", "2.000000"), (4, "complete", "2.500000"), (5, "provisional", "3.000000")],
)
def test_a_month_is_complete_with_exactly_four_days(days, status, percent):
    month = only("operator-month", *(selected_day(f"2024-03-0{n}", n) for n in range(1, days + 1)))
    assert (month.status, month.values["percent"], month.values["days"]) == (
        status,
        percent,
        str(days),
    )


def test_an_incomplete_day_counts_in_the_mean_but_leaves_the_month_provisional():
    days = [selected_day(f"2024-03-0{n}", n, periods=23 if n == 4 else 24) for n in range(1, 5)]
    month = only("operator-month", *days)
    assert (month.status, month.values["percent"], month.values["days"]) == (
        "provisional",
        "2.500000",
        "4",
    )


def test_a_year_is_complete_with_48_days():
    days = [selected_day(f"2024-{m:02}-0{n}", m) for m in range(1, 13) for n in range(1, 5)]
    assert only("operator-year", *days[1:]).status == "provisional"
    year = only("operator-year", *days)
    assert (year.status, year.values) == ("complete", {"percent": "6.500000", "days": "48"})


def test_an_observation_is_open_until_answered_and_its_contacts_stay_out_of_results():
    observation = {
        "type": "co-losses.observation",
        "id": "1",
        "operator": "o",
        "month": "2024-03",
        "request": "method",
        "question": "Why?",
        "email": "made-up@example.com",
    }
    month = only("operator-month", [observation])
    assert month.values == {"percent": None, "days": "0", "open_observations": "1"}
    assert b"example.com" not in msgspec.json.encode(month)

    answered = only("operator-month", [observation, {**observation, "answer": "Because."}])
    assert answered.values["open_observations"] == "0"


def test_a_loss_given_in_none_of_the_three_ways_is_refused():
    half = {
        "type": "co-losses.branch_loss",
        "branch": "L",
        "day": "2024-03-01",
        "period": 1,
        "p_to_mw": 1,
    }
    (refusal,) = settle([half]).refused
    assert "p_from_mw and p_to_mw" in refusal.reason
