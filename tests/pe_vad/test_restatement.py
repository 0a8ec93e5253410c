"""Which tariffs a change restates, read from the revisions that it publishes."""

import random

import pytest

from gridsettle.regimes import registry
from gridsettle.rules import Month
from gridsettle_pe_vad import updates
from tests.pe_vad.events import (
    MONTHLY,
    event,
    fridays,
    index,
    indicators,
    months,
    networks,
    parameter,
    price,
    settled,
)
from tests.support.data import assert_revisions_add_up, figures
from tests.support.memory import Books

pytestmark = pytest.mark.long


def days_that_use(month):
    """When every month is updated: its update day, and the next month's 1st."""
    return [f"{month}-04", *([f"{Month(month).shift(1)}-01"] if month < "2025-03" else [])]


@pytest.fixture
def books():
    """Tariffs for January 2024 to March 2025, updated every month."""
    made = Books(registry.rulebook("pe-vad"))
    made.send(
        MONTHLY,
        *(index("tc", month.last_day, "3.8") for month in months("2023-12", "2025-02")),
        *(index("ipm", month.first_day, 130) for month in months("2023-12", "2025-02")),
        *(index("copper", month.first_day, 400) for month in months("2022-12", "2025-01")),
        *(index("aluminium", day, 2400) for day in fridays("2022-11-04", "2025-01-31")),
    )
    assert {each.status for each in made.results() if each.period > "2024-01-01"} == {"complete"}
    return made


@pytest.mark.parametrize(
    ("change", "restated"),
    [
        (index("tc", "2024-02-29", "3.9"), ["2024-03"]),
        (index("tc", "2024-02-28", "3.9"), []),
        (index("ipm", "2024-02-01", 140), ["2024-03"]),
        (index("copper", "2023-12-01", 800), months("2024-02", "2025-01")),
        (index("copper", "2022-12-01", 800), ["2024-01"]),
        (index("aluminium", "2023-12-22", 4800), months("2024-02", "2025-01")),
        # December's fifth Friday is past its fourth, so it enters and leaves a month later.
        (index("aluminium", "2023-12-29", 4800), months("2024-03", "2025-01")),
        (index("aluminium_monthly", "2023-12-01", 24000), []),
        (event("indicators", month="2024-05", ipcu="500"), ["2024-05"]),
    ],
)
def test_a_new_index_restates_exactly_the_tariff_months_that_read_it(books, change, restated):
    revisions = books.send(change)

    assert sorted((each.kind, each.period) for each in revisions) == [
        ("tariff", day)
        for month in restated
        for day in days_that_use(month)
        for _company in range(25)
    ]


def test_a_new_exchange_rate_works_out_only_the_two_months_that_use_it(books, monkeypatch):
    worked_out = []
    monkeypatch.setattr(
        "gridsettle.engine.view.View.publish",
        lambda view, kind, subject, period, *_, **__: worked_out.append(str(period)),
    )
    books.send(index("tc", "2024-02-29", "3.9"))

    assert sorted(worked_out) == sorted(
        ["2024-03-01", "2024-03-04", "2024-04-01", "2024-04-04"] * 25
    )


def test_a_month_whose_exchange_rate_is_retracted_is_withdrawn(books):
    revisions = books.send(index("tc", "2024-02-29", "3.8", retract=True))

    assert sorted((each.period, each.status) for each in revisions) == sorted(
        [("2024-03-01", "withdrawn"), ("2024-03-04", "withdrawn"), ("2024-04-01", "provisional")]
        * 25
    )


def test_a_backdated_parameter_restates_only_its_company_and_its_months(books):
    change = parameter("fbp.mt", "0.9", "2024-05-01", valid_to="2024-06-30", subject="enel")

    assert [(r.subject, r.period, set(r.delta)) for r in sorted(books.send(change), key=str)] == [
        ("enel", day, {"vmtfp", "vmtpp"})
        for day in ("2024-05-01", "2024-05-04", "2024-06-01", "2024-06-04")
    ]


def test_under_a_threshold_a_correction_reaches_the_months_that_keep_its_factors(books):
    books.send({**MONTHLY, "retract": True})

    assert not books.send(index("tc", "2024-02-29", "3.81"))  # March keeps February's factors
    revisions = books.send(index("tc", "2024-01-31", "3.81"))
    assert {each.period[5:] for each in revisions} == {
        *("02-04", "03-01", "03-04", "04-01", "04-04", "05-01")
    }


def test_a_correction_tests_each_company_once_a_month_in_the_widest_scope(books, monkeypatch):
    books.send(parameter("update.every_months", "0"), parameter("update.threshold_scope", "1"))
    tested, test = [], updates._test
    monkeypatch.setattr(updates, "_test", lambda *args: tested.append(args[1:3]) or test(*args))

    books.send(index("tc", "2024-02-29", "3.81"))

    assert len(tested) == len(set(tested)) == 25 * 15


def test_a_corrected_price_restates_only_its_systems_sheets_until_the_next_price(books):
    books.send(price("2024-03-04", 30), price("2024-04-04", 31), price("2024-03-04", 30, "colca"))

    assert sorted((r.subject, r.period) for r in books.send(price("2024-03-04", 32))) == [
        ("seal/arequipa", "2024-03-04"),
        ("seal/arequipa", "2024-04-01"),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_chain_of_months_under_a_threshold_does_not_depend_on_the_order_of_events(seed):
    rng = random.Random(seed)
    events = [
        *(indicators(m, ipm=rng.randint(130, 136)) for m in months("2024-09", "2025-02")),
        indicators("2025-03", ipm=None),
        parameter("update.threshold_scope", "1", "2024-12-01"),
        price("2024-10-15", 30),
        parameter("index0.ipm", "130", "2024-12-10", subject="seal"),
        # A study of a later fixing moves Seal's months from November into a chain of their own.
        *networks("seal", fixing="2024-2028"),
    ]
    rng.shuffle(events)
    books = Books(registry.rulebook("pe-vad"))

    for each in events:
        books.send(each)

    assert figures(books.results()) == figures(settled(events).results())
    assert figures(books.results()) == figures(assert_revisions_add_up(books.revisions))
