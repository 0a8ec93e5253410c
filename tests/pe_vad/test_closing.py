"""Doubts on index values, inputs that are set aside, and what the gaps ask for."""

import pytest

from gridsettle.regimes import registry
from gridsettle_pe_vad import REGIME
from tests.pe_vad.events import (
    MONTHLY,
    accounts,
    balance,
    customers,
    event,
    fridays,
    index,
    indicators,
    months,
    network,
    networks,
    parameter,
    price,
    system,
)
from tests.support.asking import asked, codes_in, confirmations, is_ready, listed
from tests.support.holes import check_holes, without_remedy
from tests.support.memory import Books

pytestmark = pytest.mark.long

WEEKS = fridays("2022-09-02", "2023-12-29")


def series(last):
    """Level series for the tariffs from November 2023, which is forced, as is February."""
    return [
        *(index("tc", month.last_day, "3.8") for month in months("2023-10", last)),
        *(index("ipm", month.first_day, 130) for month in months("2023-10", last)),
        *(index("copper", month.first_day, 400) for month in months("2022-10", last)),
        *(index("aluminium", day, 2400) for day in WEEKS),
    ]


def books_of(*events):
    books = Books(registry.rulebook("pe-vad"))
    books.send(*events)
    return books


@pytest.fixture
def books():
    return books_of(*series("2024-01"), price("2023-11-01", 30))


def seal(books, kind="tariff"):
    found = books.results(kind=kind, subject="seal" if kind == "tariff" else "seal/arequipa")
    return {each.period[5:]: each for each in found}


def provisional(books, kind="tariff"):
    return {day for day, each in seal(books, kind).items() if each.status == "provisional"}


def doubted(books):
    return [each.summary.partition(": value of ")[2] for each in listed(books) if each.doubt]


@pytest.mark.parametrize(("value", "doubts"), [(260, 0), ("260.1", 1), (65, 0), ("64.9", 1)])
def test_a_value_over_twice_or_under_half_the_one_before_is_doubted(books, value, doubts):
    books.send(index("ipm", "2024-01-20", value))

    assert (len(doubted(books)), provisional(books)) == (doubts, {"02-04"} if doubts else set())


def test_correcting_a_spike_clears_the_doubt_on_the_value_after_it_too(books):
    books.send(index("copper", "2023-03-15", 4000))
    assert doubted(books) == [
        "copper on 2023-03-01 is 4000, over 2 times the 400 of 2023-02-01",
        "copper on 2023-04-01 is 400, under 1/2 of the 4000 of 2023-03-01",
    ]
    assert provisional(books) == provisional(books, "sheet") == seal(books).keys() - {"11-01"}

    books.send(index("copper", "2023-03-31", 410))
    assert (doubted(books), provisional(books)) == ([], set())


def test_the_value_before_is_found_across_months_with_none_and_follows_retractions(books):
    old, older = index("tc", "2021-05-31", "1.8"), index("tc", "2019-01-31", "38")

    books.send(older, old)
    assert doubted(books) == ["tc on 2023-10-31 is 3.8, over 2 times the 1.8 of 2021-05-31"]
    books.send(old | {"retract": True})
    assert doubted(books) == ["tc on 2023-10-31 is 3.8, under 1/2 of the 38 of 2019-01-31"]
    books.send(older | {"retract": True})
    assert doubted(books) == []


@pytest.mark.parametrize(
    ("rates", "held"),
    [
        ({"2024-01-10": 38, "2024-01-11": "3.8"}, False),
        ({"2023-12-31": 38, "2024-01-02": "3.8"}, False),
        ({"2024-01-30": 38, "2024-01-31": 38}, True),
    ],
)
def test_a_jump_within_a_month_holds_its_closing_rate_only_if_it_lasts(books, rates, held):
    books.send(*(index("tc", day, rate) for day, rate in rates.items()))

    assert ("02-04" in provisional(books)) is held


def test_a_doubt_and_its_confirmation_reach_the_tariffs_whose_threshold_test_used_the_value(books):
    """December's IPM passes the test. January's keeps those factors, and February is forced."""
    books.send(*(index("ipm", month.first_day, 300) for month in months("2023-11", "2024-01")))
    resting = {"12-04", "01-01", "01-04", "02-01"}
    assert provisional(books) == provisional(books, "sheet") == resting

    (confirmation,) = confirmations(books)
    books.send(confirmation)
    for kind in ("tariff", "sheet"):
        found = seal(books, kind)
        assert {day for day in found if "Made up, but" in "".join(found[day].notes)} == resting
    assert is_ready(books, "2023-12")

    books.send(confirmation | {"retract": True})
    assert provisional(books) == resting


def test_a_test_that_fails_rests_on_a_doubted_value_though_the_factors_do_not(books):
    books.send(index("tc", "2023-11-29", "0.38"))

    assert provisional(books) == {"12-04", "01-01", "01-04", "02-01"}
    assert seal(books)["12-04"].values == seal(books)["11-04"].values


def test_many_doubts_are_short_on_a_result_and_all_among_the_gaps(books):
    books.send(*(index("aluminium", day, 24000) for day in WEEKS[10:50:2]))

    assert seal(books)["11-04"].missing[5:] == ("a confirmation of 35 more index values",)
    books.send(*confirmations(books, "2023-11"))
    assert (provisional(books), len(seal(books)["11-04"].notes)) == (set(), 6)


def test_a_published_indicator_beats_a_doubted_series_and_says_so(books):
    books.send(
        index("ipm", "2024-01-01", 1300), event("indicators", month="2024-02", ipm=130, tc="3.8")
    )

    assert provisional(books) == set()
    assert list(seal(books)["02-04"].notes) == [
        "Uses the ipm published for 2024-02. Its series gives another value, and is set aside."
    ]


@pytest.mark.parametrize(
    ("events", "said"),
    [
        ([index("aluminium", "2023-06-01", 2500)], "the first on 2023-06-01"),
        (
            [index("aluminium_monthly", m.first_day, 2500) for m in months("2023-01", "2023-12")],
            "aluminium_monthly is set aside",
        ),
        ([parameter("update.effective_day", 9, "2024-02-02")], "effective_day from 2024-02-02"),
        ([parameter("update.ipm_lag_months", 2, "2024-02-02")], "lag_months from 2024-02-02"),
        ([parameter("update.threshold_percent", 1, "2024-02-05")], "percent from 2024-02-05"),
    ],
)
def test_an_input_that_a_tariff_sets_aside_is_noted(books, events, said):
    before = seal(books)["02-04"]
    books.send(*events)

    assert (before.notes, seal(books)["02-04"].values) == ((), before.values)
    assert [said in each for each in seal(books)["02-04"].notes] == [True]


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (network(private_share="0.5"), {"study", "base"}),
        (parameter("rate", "0.1", "2024-01-01"), {"study", "base", "profitability"}),
        (parameter("igv.mt", "1.1", "2024-01-01", subject="acme"), {"base"}),
        (parameter("rate", "0.1", "2027-11-01"), set()),
        (parameter("rate", "0.1", "2024-01-01", subject="another"), set()),
    ],
)
def test_an_input_that_a_fixing_sets_aside_is_noted(change, kinds):
    found = books_of(*networks(), accounts(), change).results()

    assert {each.kind for each in found if "set aside" in "".join(each.notes)} == kinds


def test_a_price_that_no_tariff_takes_holds_up_only_its_own_months(books):
    books.send(price("2024-03-10", 31))

    assert is_ready(books, "2024-02")
    rate = {"type": "pe-vad.index", "series": "tc", "date": "2024-02-29"}
    assert [each.type for each in listed(books, "2024-03")] == ["waiting", "main_result"]
    assert asked(books, "2024-03") == [rate, rate]


def test_sending_only_what_the_gaps_name_completes_a_month():
    books = books_of(MONTHLY, index("tc", "2023-11-10", "3.8"))
    values = {"tc": "3.8", "ipm": 130, "copper": 400, "aluminium": 2400}

    for _round in range(2):
        books.send(*(each | {"value": values[each["series"]]} for each in asked(books, "2023-12")))

    assert is_ready(books, "2023-12")


def test_a_new_company_is_led_from_its_systems_to_a_complete_tariff():
    books = books_of(
        *(indicators(month) for month in ("2023-11", "2023-12")),
        system("a", "sector", demand_kw=0),
        accounts(revenue_kpen=300),
        balance(),
    )
    filled = {
        "pe-vad.network_cost": network(annuity_kusd=None, private_share="0.5"),
        "pe-vad.system": system("a", "sector"),
        "pe-vad.accounts": accounts(revenue_kpen=300, vad_revenue_kpen=100),
        "pe-vad.balance": balance(),
        "pe-vad.parameter": {"value": 1},
    }

    for _round in range(4):
        books.send(*(filled[each["type"]] | each for each in asked(books, "2023-2027")))
        books.send(*(filled[each["type"]] | each for each in asked(books, "2023-12", "acme")))

    assert {each.status for each in books.results(subject="acme")} == {"complete"}
    assert is_ready(books, "2023-12")


def test_with_the_widest_scope_a_peers_test_that_cannot_be_told_is_awaited(books):
    base = parameter("base.mt", 10, subject="acme")
    books.send(base, parameter("update.threshold_scope", 1))

    assert provisional(books) == {"12-04", "01-01", "01-04", "02-01"}
    assert {each["subject"] for each in asked(books, "2023-12", "seal")} == {"acme"}


def test_every_code_that_can_be_awaited_has_a_remedy():
    refusals = "fixing-backwards fixing-form losses-too-large project-form"
    notes = (
        "all-private before-update-day computed-base energy-imbalance index-fall index-rise "
        "late-parameter monthly-aluminium monthly-set-aside more-confirmed no-return "
        "power-imbalance series-set-aside share-set-aside unchecked week-set-aside within-threshold"
    )

    assert without_remedy("pe-vad", codes_in(REGIME)) == sorted(
        f"pe-vad.{code}" for code in f"{refusals} {notes}".split()
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_month_with_one_hole_does_not_close_on_another_figure(seed):
    def lawful(hole):
        """A month has no tariff without its TC, and a system no sheet without a price."""
        return hole.fact == "power_price" or hole.event.get("date") == "2023-11-30"

    events = [*series("2023-11"), price("2023-11-01", 30)]

    found = check_holes("pe-vad", events, "2023-12", seed=seed, lawful=lawful, draws=6)
    assert found.named > 0


@pytest.mark.parametrize("seed", range(2))
def test_a_fixing_with_one_hole_does_not_close_on_another_figure(seed):
    def lawful(hole):
        """Nothing says how many systems a company has, or that it has accounts or an annuity."""
        return hole.fact in ("system", "accounts") or hole.field == "annuity_kusd"

    events = [
        *(each for name in ("urban", "rural") for each in (*networks(name), customers(name))),
        *(system(name, name) for name in ("urban", "rural")),
        *(accounts(), balance(), balance("power")),
    ]

    assert check_holes("pe-vad", events, "2023-2027", seed=seed, lawful=lawful).named == 7


def test_a_month_with_no_exchange_rate_asks_for_it_and_is_not_closed_again_without_it(books):
    rate = index("tc", "2024-01-31", "3.8")
    books.send(event("close", period="2024-02"), rate | {"retract": True})

    assert not is_ready(books, "2024-02")
    assert asked(books, "2024-02") == [{"type": rate["type"], "series": "tc", "date": "2024-01-31"}]
    books.send(rate)
    assert listed(books, "2024-02") == []


def test_a_month_with_nothing_but_its_series_asks_for_the_last_weekday_s_rate(books):
    assert [each["date"] for each in asked(books, "2024-04")] == ["2024-03-29"]
