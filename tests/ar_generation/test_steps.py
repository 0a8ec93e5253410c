"""Steps in prices, and the lines that await them. Every step but the shipped one is made up."""

import pytest

from gridsettle import settle
from gridsettle.cli.explain import print_explanation
from gridsettle.errors import EventError
from gridsettle.regimes import registry
from tests.explain.explaining import explained
from tests.support.data import json_lines
from tests.support.events import REGIME, indexation, month_of, parameter, reading, totals, unit
from tests.support.live import run
from tests.support.memory import Books

PENC = "price.energy.non_conventional"  # ships as 8,050, which 28% makes 10,304
MARCH = "the prices of 2024-03"


def hour_of(day, *events):
    """One MWh of wind, so that its energy is the price."""
    hour = reading(start=f"{day}T00:00", energy_mwh="1")
    settled = settle([unit(technology="wind"), hour, *events])
    assert not settled.refused
    (result,) = settled.results(kind="unit-hour")
    return result


@pytest.mark.parametrize(
    ("day", "events", "price"),
    [
        ("2023-10-31", [], "8050"),
        ("2023-11-01", [], "10304"),
        ("2023-11-01", [indexation("2023-11-01", "1")], "8131"),  # 8,130.5, away from zero
        ("2023-12-01", [indexation("2023-12-01", "-50")], "5152"),
        ("2023-12-01", [indexation("2023-10-01", "1")], "10408"),  # 8,131 × 1.28 = 10,407.68
        ("2023-11-02", [parameter(PENC, "100.5", "2023-11-01")], "100.5"),
        ("2023-11-02", [parameter(PENC, "100.5", "2023-10-31")], "129"),
        ("2023-11-02", [parameter(PENC, "100.5", "2023-10-31", subject="U1")], "129"),
        ("2023-11-02", [parameter(PENC, "100.5", "2023-10-31", valid_to="2023-11-02")], "100.5"),
        ("2023-11-03", [parameter(PENC, "100.5", "2023-10-31", valid_to="2023-11-02")], "10304"),
        ("2023-11-02", [parameter(PENC, "100.5"), indexation("2023-11-01", "0")], "100.5"),
        ("2023-08-31", [indexation("2023-08-01", "10")], None),
        ("2023-09-01", [indexation("2023-09-01", "10")], "8050"),
        ("2023-11-01", [unit(technology="wind", commercial=False)], "5152"),  # the half stays half
    ],
)
def test_the_price_of_a_day(day, events, price):
    assert hour_of(day, *events).values["energy"] == price


@pytest.mark.parametrize(
    ("day", "events", "awaits"),
    [
        ("2024-01-31", [], False),
        ("2024-01-31", [indexation("2023-11-01", "28")], False),
        ("2024-02-01", [], True),
        ("2024-02-29", [indexation("2024-02-10", "0")], False),
        ("2024-02-09", [indexation("2024-02-10", "0")], True),
        ("2024-03-01", [indexation("2024-02-10", "5")], True),
        ("2024-05-31", [indexation("2024-03-01", "0", known_until="2024-05-31")], False),
        ("2024-06-01", [indexation("2024-03-01", "0", known_until="2024-05-31")], True),
        (
            "2024-05-01",
            [
                indexation("2024-02-01", "0", known_until="2024-05-01"),
                indexation("2024-03-01", "0"),
            ],
            False,
        ),
        ("2024-06-01", [parameter(PENC, "8050")], False),
    ],
)
def test_which_days_await_prices(day, events, awaits):
    assert hour_of(day, *events).missing == ((f"the prices of {day[:7]}",) if awaits else ())


IDLE = {"energy_mwh": "0", "available_mw": "0"}
OWN_GAS = parameter("price.energy.cc_large.gas", "1")
SHARE = {"type": "ar-generation.fuel_share", "unit": "U1", "start": "2024-03-01T19:00"}


@pytest.mark.parametrize(
    ("fields", "events", "hour_awaits", "month_awaits"),
    [
        ({}, [], True, True),
        (IDLE, [], False, False),
        ({"energy_mwh": "0"}, [], False, True),
        ({"energy_mwh": "0", "maintenance": True}, [], False, False),
        ({**IDLE, "spinning_mw": "1"}, [OWN_GAS], True, True),
        ({**IDLE, "off_merit": True}, [], True, True),
        ({"operated_mwh": "0", "available_mw": "0"}, [OWN_GAS], False, False),
        ({"operated_mwh": "0", "available_mw": "0", "fuel": "coal"}, [], True, True),
        (
            {"operated_mwh": "0", "available_mw": "0"},
            [
                OWN_GAS,
                SHARE | {"fuel": "gas", "percent": 100},
                SHARE | {"fuel": "bio", "percent": 0},
            ],
            False,
            False,
        ),
        ({}, [unit(contracted=True)], False, False),
        ({"energy_mwh": "0", "spinning_mw": "5"}, [unit(technology="wind")], False, False),
    ],
)
def test_which_lines_await_prices(fields, events, hour_awaits, month_awaits):
    settled = settle([unit(), reading(start="2024-03-01T19:00", **fields), *events])

    assert {each.kind: each.missing.count(MARCH) for each in settled.results()} == {
        "unit-hour": hour_awaits,
        **dict.fromkeys(["unit-month", "agent-month", "market-month"], month_awaits),
    }


def test_totals_keep_their_figure_and_go_by_the_first_day_of_the_month():
    units = [unit(name, technology="wind", agent=name) for name in ("U1", "U2")]
    events = [*units, totals("U1", "2024-03"), totals("U2", "2024-03")]

    late = list(settle([*events, indexation("2024-03-02", "0")]).results())
    assert [each.missing.count(MARCH) for each in late] == [1] * 5
    assert {each.values["total"] for each in late} == {"1030400.00", "2060800.00"}
    confirmed = settle([*events, indexation("2024-03-01", "0")])
    assert {each.status for each in confirmed.results()} == {"complete"}


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"percent": "-100"}, "percent: -100 is out of range"),
        ({"known_until": "2024-02-29"}, "known_until: 2024-02-29 is before"),
        ({"resolution": ""}, "resolution: required"),
    ],
)
def test_a_step_that_makes_no_sense_is_refused(fields, error):
    with pytest.raises(EventError, match=error):
        registry.parse_event(indexation("2024-03-01", "5") | fields)


def test_an_event_replaces_the_shipped_step_and_its_retraction_brings_it_back():
    books = Books(registry.rulebook(REGIME))
    own = indexation("2023-11-01", "10")

    books.send(unit(technology="wind"), totals(month="2023-11", energy_mwh="1"))
    books.send(own)
    books.send({**own, "retract": True})

    market = [each.values["total"] for each in books.revisions if each.kind == "market-month"]
    assert market == ["10304.00", "8855.00", "10304.00"]


def test_a_month_of_hours_explains_its_entry_and_each_step(capsys):
    books = Books(registry.rulebook(REGIME))
    books.send(*month_of(1, hours=0), *(reading(hour=62 * 24 + hour) for hour in range(12)))
    books.send(indexation("2023-11-02", "50", resolution="Made-up order 7"))

    print_explanation(explained(books, "unit-month", "U1", "2023-11", value="energy"))

    printed = " ".join(capsys.readouterr().out.replace("│", " ").split())
    for expected in (
        "price.energy.cc_large.gas = 1,151",
        "indexed price = 1,473",
        "resolution: Resolución SE 869/2023",
        "ships with the regime: Resolución SE 869/2023, as reported by",
        "indexed price = 2,210",  # 2,209.5
        "resolution: Made-up order 7",
    ):
        assert expected in printed


def test_the_list_of_parameters_gives_the_price_after_its_steps():
    command = ("parameters", "--regime", REGIME, "--shipped", "--on", "2023-11-01")

    entries = {each["name"]: each for each in json_lines(run(*command, "--json").stdout)}
    assert (entries[PENC]["value"], entries[PENC]["stepped_value"]) == ("8050", "10304")
    assert "stepped_value" not in entries["factor.off_merit"]
    assert "880,520" in run(*command).stdout
    (step,) = json_lines(run(*command, "--steps", "--json").stdout)
    assert (step["key"], step["fields"]["percent"]) == ({"valid_from": "2023-11-01"}, "28")
