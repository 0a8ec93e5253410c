"""What stands between a month and its closing, and that sending it is enough."""

import pytest

from gridsettle import settle
from gridsettle.engine.closing import checklist
from gridsettle.engine.gaps import gaps
from gridsettle.engine.needs import keys_in
from gridsettle.regimes import registry
from gridsettle_ar_generation.facts import ZONE
from tests.support.events import REGIME, parameter, reading, totals, unit
from tests.support.holes import awaited_codes, check_holes, without_remedy
from tests.support.memory import Books

RULES = registry.rulebook(REGIME)
TABLES = {table.event_type: table for table in RULES.facts.values()}
LAST_DAY = range(696, 720)
WIND = unit("EOL1", technology="wind", installed_mw="20")
WHOLE_TOTALS = {"operated_mwh": "100", "peak_mwh": "20", "drp_mw": "300"}
FILLED_IN = {
    "agent": "A1",
    "technology": "wind",
    "installed_mw": "20",
    "fuel": "gas",
    "system": "mem",
    "percent": "100",
    "resolution": "Made up",
    "reason": "Made up",
}


def late(name="U1", **fields):
    """A unit that owes only the month's last day."""
    return unit(name, valid_from="2023-09-30", **fields)


def day(name="U1", **fields):
    return [reading(name, hour, **fields) for hour in LAST_DAY]


def share(fuel, percent, name="U1"):
    start = "2023-09-30T05:00"
    return {"type": f"{REGIME}.fuel_share", "unit": name, "start": start} | {
        "fuel": fuel,
        "percent": percent,
    }


def books_of(*events):
    books = Books(RULES)
    books.send(*events)
    return books


def listed(books, month="2023-09"):
    return gaps(RULES, month, None, books.store)


def is_ready(books, month="2023-09"):
    return checklist(RULES, month, books.store).ready


def key_of(event):
    table = TABLES[event["type"]]
    given = (name for name in table.fact.key if name in event)
    return event["type"], *(table.fields[name].parse(event[name]) for name in given)


# Each: its events, and then for every gap the fact, the end of its first key, the count and fields.
PAID = ("energy_mwh", "operated_mwh", "available_mw")
ENTRY = ("agent", "technology", "installed_mw")
EITHER = ("operated_mwh", "spinning_mw")
HOLES = {
    "runs of hours": (
        [unit(), *(reading(hour=n) for n in (*range(22), 60, *range(62, 719)))],
        [
            ("reading", "2023-09-01T22:00-03:00", 38, PAID),
            ("reading", "2023-09-03T13:00-03:00", 1, PAID),
            ("reading", "2023-09-30T23:00-03:00", 1, PAID),
        ],
    ),
    "a silent unit": (
        [WIND, totals("EOL1"), unit(agent="A2")],
        [("month_totals", "2023-09", 1, ("energy_mwh", "operated_mwh", "peak_mwh", "drp_mw"))],
    ),
    "a silent unit whose totals would not count": (
        [WIND, totals("EOL1"), late()],
        [("reading", "2023-09-30T00:00-03:00", 24, PAID)],
    ),
    "a field of every hour": (
        [unit(), *(reading(hour=n, available_mw=None) for n in range(720))],
        [("reading", "2023-09-01T00:00-03:00", 720, ("available_mw",))],
    ),
    "a field of one hour": (
        [late(), *day(), reading(hour=700, spinning_mw=None)],
        [("reading", "2023-09-30T04:00-03:00", 1, EITHER)],
    ),
    "a field that maintenance does not need": (
        [late(), *day(available_mw=None), reading(hour=696, available_mw=None, maintenance=True)],
        [("reading", "2023-09-30T01:00-03:00", 23, ("available_mw",))],
    ),
    "a field of one unit's totals": (
        [WIND, totals("EOL1"), unit(), totals(**WHOLE_TOTALS | {"drp_mw": None})],
        [("month_totals", "2023-09", 1, ("drp_mw",))],
    ),
    "any fuel": ([late(fuel=None), *day()], [("unit", "2023-09-30", 1, ("fuel",))]),
    "one hour's fuel": (
        [late(fuel=None), *day(fuel="gas"), reading(hour=700)],
        [("reading", "2023-09-30T04:00-03:00", 1, ("fuel",))],
    ),
    "shares short of 100": (
        [late(), *day(), share("gas", "60")],
        [("fuel_share", "2023-09-30T05:00-03:00", 1, ("fuel", "percent"))],
    ),
    "a price that is not printed": (
        [unit(technology="engine", class_mw="40"), totals(**WHOLE_TOTALS)],
        [("parameter", "2023-09-01", 1, ("value",))],
    ),
    "a price that ends": (
        [late(), *day(), parameter("price.operated.thermal", "401", valid_to="2023-09-15")],
        [("parameter", "2023-09-16", 1, ("value",))],
    ),
    "a price that annex I has not": (
        [unit(system="memstdf"), totals(**WHOLE_TOTALS)],
        [("unit", "2023-01-01", 1, ("system",))],
    ),
    "an unknown unit": (
        [WIND, totals("EOL1"), reading("EOL9", 700, "10", available_mw=None)],
        [("unit", "2023-09-30", 1, ENTRY)],
    ),
    "a retired unit": (
        [WIND, totals("EOL1"), unit(in_service=False), totals()],
        [("unit", "2023-09-01", 1, ENTRY)],
    ),
    "shares with no reading": (
        [WIND, totals("EOL1"), late(contracted=True), share("gas", "100")],
        [("reading", "2023-09-30T05:00-03:00", 1, ("energy_mwh",))],
    ),
    "a price for an unknown unit": (
        [WIND, totals("EOL1"), parameter("price.energy.non_conventional", "9", subject="EOL-1")],
        [("unit", "2023-09-01", 1, ENTRY)],
    ),
    "prices": (
        [WIND, totals("EOL1", "2024-03")],
        [("indexation", "2024-03-01", 1, ("percent", "resolution"))],
    ),
}


@pytest.mark.parametrize("hole", HOLES)
def test_a_hole_is_named_and_sending_what_is_named_makes_the_month_ready(hole):
    events, expected = HOLES[hole]
    books, month = books_of(*events), events[-1].get("month", "2023-09")

    assert not is_ready(books, month)
    assert without_remedy(RULES, awaited_codes(RULES, books.store)) == []
    assert [
        (send.event_type.partition(".")[2], [*send.key.values()][-1], send.count, send.fields)
        for send in (gap.send for gap in listed(books, month))
    ] == expected

    standing = {key_of(each): each for each in events}
    for _ in range(2):
        answers = [
            standing.get(key_of(named := {"type": gap.send.event_type, **key}), named)
            | {name: FILLED_IN.get(name, "1") for name in gap.send.fields}
            for gap in listed(books, month)
            for key in keys_in(TABLES[gap.send.event_type], gap.send, ZONE)
        ]
        books.send(*answers)
    assert (listed(books, month), is_ready(books, month)) == ([], True)


def test_a_unit_that_was_read_hourly_last_month_is_asked_for_readings():
    books = books_of(WIND, totals("EOL1", "2023-10"), unit(), reading())

    (gap,) = listed(books, "2023-10")
    assert (gap.send.event_type, gap.send.count) == (f"{REGIME}.reading", 744)


def test_waiting_facts_move_no_figure_and_hold_up_only_their_own_month():
    stray = [reading("EOL9", hour, "10", available_mw=None) for hour in (298, 299)]
    books = books_of(WIND, totals("EOL1"), totals("EOL1", "2023-10"), *stray)

    (obstacle,) = checklist(RULES, "2023-09", books.store).obstacles
    assert obstacle.summary == "2 facts wait for the register entry of unit EOL9"
    assert is_ready(books, "2023-10")
    books.send(WIND | {"unit": "EOL9"})
    assert books.results(kind="market-month", period="2023-09")[0].values["total"] == "966000.00"


@pytest.mark.parametrize(
    ("subject", "pesos", "waiting"), [("EOL-1", "805000.00", 1), ("EOL1", "900000.00", 0)]
)
def test_a_price_counts_for_a_registered_unit_and_waits_for_any_other(subject, pesos, waiting):
    price = parameter("price.energy.non_conventional", "9000", subject=subject)
    settled = settle([WIND, totals("EOL1"), price])

    assert [each.values["total"] for each in settled.results(kind="market-month")] == [pesos]
    assert sum(settled.waiting.get(REGIME, {}).values()) == waiting


def test_a_month_with_no_result_of_the_market_is_not_ready():
    assert [gap.type for gap in listed(books_of(WIND))] == ["main_result"]


def may_be_absent(hole):
    """An absent one of these means something, and the regime's page warns of it."""
    return hole.field in ("digo", "maintenance", "pumped_mwh") and hole.fact != "month_totals"


@pytest.mark.parametrize("seed", [1, 2])
def test_no_hole_closes_in_silence(seed):
    events = [
        *(WIND, totals("EOL1")),
        *(late(digo=True), *day(), reading(hour=710, maintenance=True)),
        *(share("gas", "60"), share("gas_oil", "40")),
        late("PUMP", technology="pumped", fuel=None, agent="A2"),
        *day("PUMP", pump_available_mw="200", pumped_mwh="5"),
        unit("ENGINE", technology="engine", installed_mw="40", fuel=None),
        totals("ENGINE", fuel="gas", **WHOLE_TOTALS | {"drp_mw": "40"}),
        parameter("price.capacity.engine_small", "1000"),
    ]

    found = check_holes(REGIME, events, "2023-09", seed=seed, lawful=may_be_absent)

    assert found.named > 15
    assert without_remedy(REGIME, found.codes) == []
