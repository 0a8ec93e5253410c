"""Colombian months, years, balances and observations, on one made-up line and bus."""

from calendar import SATURDAY, SUNDAY, WEDNESDAY
from datetime import date, timedelta

import msgspec
import pytest

from gridsettle import read_events, settle
from gridsettle.regimes import registry
from tests.explain.explaining import explained
from tests.support.memory import Books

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


def calendar_day(day, holiday=True):
    return [{"type": "co-losses.calendar_day", "day": day, "holiday": holiday}]


def march(indices):
    return [
        event for n, index in indices.items() for event in selected_day(f"2024-03-{n:02}", index)
    ]


# March 2024 has 18 working days, 5 Saturdays, and 5 Sundays with the holidays 25, 28 and 29.
MARCH = {2: 2, 3: 1, 6: 4, 14: 2}


@pytest.mark.parametrize(
    ("indices", "percent", "missing"),
    [
        (MARCH, "2.322581", []),  # (3 × 18 + 2 × 5 + 1 × 8) ÷ 31
        ({2: 2, 6: 4, 14: 2}, "2.782609", ["the selection of the first Sunday, 2024-03-03"]),
        ({2: 2, 3: 1, 6: 4}, "2.903226", ["the selection of 1 of 2 working days"]),  # 90 ÷ 31
        (
            MARCH | {20: 6},
            "2.903226",  # (4 × 18 + 2 × 5 + 1 × 8) ÷ 31
            ["exactly 2 selected working days, not 3: 2024-03-06, 2024-03-14, 2024-03-20"],
        ),
        (
            {9: 2, 3: 1, 6: 4, 14: 2},
            "2.322581",
            [
                "the selection of the first Saturday, 2024-03-02",
                "the retraction of selected day 2024-03-09, a later Saturday",
            ],
        ),
        (
            MARCH | {31: 3},
            "2.580645",  # (3 × 18 + 2 × 5 + 2 × 8) ÷ 31
            ["the retraction of selected day 2024-03-31, a later Sunday"],
        ),
        (
            {2: 2, 3: 1, 6: 4, 25: 2},
            "3.032258",  # (4 × 18 + 2 × 5 + 1.5 × 8) ÷ 31
            [
                "the selection of 1 of 2 working days",
                "the retraction of selected day 2024-03-25, a holiday",
            ],
        ),
    ],
)
def test_a_month_is_complete_only_with_the_four_days_of_the_text(indices, percent, missing):
    month = only("operator-month", march(indices))

    assert (month.values["percent"], month.values["days"]) == (percent, str(len(indices)))
    assert list(month.missing) == missing
    assert month.status == ("provisional" if missing else "complete")


def test_a_fifth_day_that_nobody_measured_leaves_the_month_its_value_but_provisional():
    month = only("operator-month", march(MARCH), selected_day("2024-03-20", 9, periods=0))

    assert (month.values["percent"], month.values["days"]) == ("2.322581", "4")
    assert "2024-03-20" in month.missing[0]


@pytest.mark.parametrize(
    ("periods", "percent", "days"), [(23, "2.322581", "4"), (0, "2.903226", "3")]
)
def test_a_month_awaits_a_selected_day_that_is_not_whole(periods, percent, days):
    month = only(
        "operator-month", march({2: 2, 3: 1, 6: 4}), selected_day("2024-03-14", 2, periods)
    )

    assert (month.values["percent"], month.values["days"]) == (percent, days)
    assert list(month.missing) == ["a complete index of selected day 2024-03-14"]


def test_a_holiday_first_saturday_still_completes_its_month():
    month = only("operator-month", march(MARCH), calendar_day("2024-03-02"))

    assert (month.status, month.values["percent"]) == ("complete", "2.290323")  # 54 + 8 + 9


def test_no_calendar_day_makes_a_sunday_a_working_day():
    month = only("operator-month", march(MARCH), calendar_day("2024-03-03", holiday=False))

    assert (month.status, month.values["percent"]) == ("complete", "2.322581")


def test_a_month_whose_only_type_of_day_weighs_nothing_has_no_index():
    groups = march({2: 2}), *(calendar_day(f"2024-03-{n:02}") for n in range(2, 31, 7))

    month = only("operator-month", *groups)
    assert [month.values[name] for name in ("percent", "days", "saturdays")] == [None, "1", "0"]
    assert only("operator-year", *groups).values == {"percent": None, "days": "1", "months": "0"}


def test_a_year_is_the_plain_mean_of_its_months_and_complete_with_twelve():
    def first(weekday, month):
        return date(2026, month, 1 + (weekday - date(2026, month, 1).weekday()) % 7)

    days = [
        selected_day(str(day), month)
        for month in range(1, 13)
        for wednesday in [first(WEDNESDAY, month)]  # none is a holiday in 2026
        for day in (
            wednesday,
            wednesday + timedelta(7),
            first(SATURDAY, month),
            first(SUNDAY, month),
        )
    ]
    year = only("operator-year", *days[3:])
    assert year.values == {"percent": "6.500000", "days": "45", "months": "12"}
    assert list(year.missing) == ["1 of 12 complete months"]
    year = only("operator-year", *days)
    assert year.values == {"percent": "6.500000", "days": "48", "months": "12"}
    assert year.status == "complete"


def test_a_calendar_day_restates_its_month_and_year_and_explains_them():
    books = Books(registry.rulebook("co-losses"))
    books.send(*NETWORK, *march(MARCH), *selected_day("2024-04-03", 1))
    before = len(books.revisions)

    books.send(*calendar_day("2024-03-27"))

    assert {(each.kind, each.period): each.delta for each in books.revisions[before:]} == {
        ("operator-month", "2024-03"): {  # from 72 ÷ 31 to 70 ÷ 31
            "percent": "-0.064516",
            "working_days": "-1",
            "sundays_holidays": "1",
        },
        ("operator-year", "2024"): {"percent": "-0.032258"},
    }
    found = explained(books, "operator-month", "o", "2024-03")
    operands = {node.label: node.operands for node in found.values}
    assert operands["percent"] == "(3 × 17 + 2 × 5 + 1 × 9) ÷ (17 + 5 + 9)"
    assert operands["working_days"] == "21 − 4"
    assert "calendar_day 2024-03-27" in [node.label for node in found.read]


@pytest.mark.parametrize(
    ("month", "imported", "exported", "percent", "notes"),
    [
        ("2024-03", 200_000, 197_500, "1.250000", ["applies in 2024-06"]),
        ("2024-11", 300, 301, "-0.333333", ["applies in 2025-02", "negative"]),
        ("2024-03", 300, 300, "0.000000", ["applies in 2024-06"]),
        ("2024-03", 0, 5, None, ["applies in 2024-06"]),
    ],
)
def test_a_balance_says_when_it_applies(month, imported, exported, percent, notes):
    energies = {"imported_mwh": imported, "exported_mwh": exported}
    event = {"type": "co-losses.energy_balance", "operator": "o", "month": month, **energies}

    (balance,) = settle([event]).results()

    assert balance.values["percent"] == percent
    assert balance.status == ("complete" if percent else "provisional")
    assert all(part in note for part, note in zip(notes, balance.notes, strict=True))


def test_balances_and_holidays_are_read_under_spanish_headers(tmp_path):
    balances, holidays = tmp_path / "balances.csv", tmp_path / "festivos.csv"
    header = "Operador;Mes;Energía importada [MWh];Energía exportada [MWh]"
    balances.write_text(f"{header}\no;2024-03;200000;197500\n", encoding="utf-8")
    holidays.write_text("Fecha;Festivo\n07/03/2024;Sí\n", encoding="utf-8")
    events = list(read_events(balances, holidays))

    assert only("operator-balance", events).values["percent"] == "1.250000"
    assert only("operator-month", events, march(MARCH)).values["percent"] == "2.258065"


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
    assert month.values == {
        "percent": None,
        "days": "0",
        "working_days": "18",
        "saturdays": "5",
        "sundays_holidays": "8",
        "open_observations": "1",
    }
    assert not list(settle([observation]).results(kind="operator-year"))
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
