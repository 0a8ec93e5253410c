"""Studies, base values, loss factors and profitability, on figures that work out by inspection."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsettle import settle
from tests.pe_vad.events import (
    accounts,
    balance,
    customers,
    index,
    indicators,
    network,
    networks,
    one,
    parameter,
    settled,
    system,
    tariffs,
)

# 1000 × 0.12 ÷ (1 − 1.12^−30) = 124.14366, and a month's share of that is 0.0790733: 9.816.
FROM_VNR = {"vnr_kusd": "1000", "annuity_kusd": None, "om_kusd": "0"}


def test_an_assumed_private_share_is_noted_in_the_study_and_in_the_base():
    events = networks(**FROM_VNR)

    assert one(events, "study").values["mt_usd"] == "9.816"
    for kind in ("study", "base"):
        (note,) = one(events, kind).notes
        assert "private share of 1" in note


def test_a_wholly_private_network_needs_no_replacement_fund_factor():
    study = one(networks(**FROM_VNR, private_share="1"), "study")

    assert (study.status, study.notes, study.values["mt_usd"]) == ("complete", (), "9.816")


def test_a_network_that_the_state_paid_for_awaits_the_replacement_fund_factor():
    events = networks(**FROM_VNR, private_share="0.5")

    study = one(events, "study")
    assert (study.values["mt"], study.values["mt_om_usd"]) == (None, "0.000")
    assert study.missing == ("parameter replacement_fund_factor",)
    priced = one([*events, parameter("replacement_fund_factor", "0.2")], "study")
    assert priced.values["mt_usd"] == "5.890"  # 9.81645 × (0.5 + 0.5 × 0.2)


def test_a_level_that_was_not_sent_is_null_and_a_charge_that_was_not_sent_is_left_out():
    study = one([network(), customers()], "study")

    assert (study.values["mt"], study.values["bt"], study.values["cfe"]) == ("3.820", None, "3.820")
    assert "cfs" not in study.values
    assert "the bt network cost of study acme" in study.missing


def test_a_fixing_without_an_exchange_rate_has_dollars_but_no_soles():
    study = one(networks(fixing="2026-2030"), "study")

    assert (study.values["mt_usd"], study.values["mt"]) == ("1.000", None)
    assert study.missing == ("parameter study.exchange_rate",)


def test_a_study_reads_its_parameters_on_the_first_day_of_its_fixing():
    events = networks(**FROM_VNR)

    late = one([*events, parameter("life_years", "1", "2023-11-02")], "study")
    on_time = one([*events, parameter("life_years", "1", "2023-11-01")], "study")
    assert late.values["mt_usd"] == "9.816"
    assert on_time.values["mt_usd"] == "88.562"  # 1120 × 0.0790733


def test_a_base_is_compared_with_the_official_figure_where_there_is_one():
    assert one(networks("seal"), "base", "seal").values["mt_difference"] == "-18.452"  # 22.272
    unofficial = one(networks(), "base")
    assert (unofficial.status, unofficial.values["mt_difference"]) == ("complete", None)


def test_a_system_waits_for_its_study_and_the_base_is_no_mean_of_the_others():
    done = settled([*networks("urban"), system("a", "urban"), system("b", "rural")])

    (base,) = done.results(kind="base")
    assert (base.subject, base.values["mt"], base.missing) == ("acme", None, ("study rural",))
    assert done.waiting == {"pe-vad": {"the costs of study rural in 2023-2027": 1}}


def test_a_charge_that_only_one_sector_has_awaits_the_other_unless_it_has_no_customers():
    events = [*networks("urban"), *networks("rural"), customers("urban"), system("a", "urban")]

    assert one([*events, system("b", "rural")], "base").missing == ("the cfe cost of study rural",)
    assert one([*events, system("b", "rural", customers="0")], "base").values["cfe"] == "3.820"


def test_systems_with_no_demand_give_no_vad():
    base = one([*networks("urban"), system("a", "urban", demand_kw="0")], "base")

    assert (base.values["mt"], base.missing) == (None, ("a system with demand",))


def test_loss_factors_await_the_other_balance():
    factors = one([balance()], "loss-factors")

    assert factors.values == {"pemt": "1.0204", "pebt": "1.1000", "ppmt": None, "ppbt": None}
    assert factors.missing == ("the power balance",)


@pytest.mark.parametrize(
    ("mt_sales", "noted"), [("1001", False), ("999", False), ("1001.1", True), ("998.9", True)]
)
def test_a_balance_is_noted_when_it_is_out_by_more_than_a_hundredth_of_a_percent(mt_sales, noted):
    notes = one([balance(mt_sales=mt_sales)], "loss-factors").notes

    assert ["energy balance is out by 0.011%" in note for note in notes] == [True] * noted


def test_a_loss_has_no_rate_of_return_but_is_adjusted_up_to_eight_percent():
    result = one([accounts(om_kpen="200")], "profitability")

    # 1000 at 8% over 25 years is 93.6788 a year, to come from a margin of 200.
    assert result.values == {"cash_flow_kpen": "0", "irr_percent": None, "adjustment": "1.4684"}
    assert result.status == "complete"


def test_an_adjustment_awaits_the_vad_revenue_when_purchases_take_all_the_revenue():
    result = one([accounts(purchases_kpen="500")], "profitability")

    assert result.values["adjustment"] is None
    assert "vad_revenue_kpen" in result.missing[0]


@pytest.mark.parametrize(
    ("flow", "irr_percent", "adjustment"),
    [
        ("93.67", "8.00", "1.0088"),  # 8% takes 93.678779
        ("93.68", "8.00", "1.0000"),
        ("164.01", "16.00", "1.0000"),
        ("164.02", "16.00", "0.9926"),  # 16% takes 164.012615
        ("40", "0.00", "54.6788"),
    ],
)
def test_the_band_is_judged_on_the_unrounded_return(flow, irr_percent, adjustment):
    books = accounts(revenue_kpen=flow, purchases_kpen="0", om_kpen="0", vad_revenue_kpen="1")

    values = one([books], "profitability").values
    assert (values["irr_percent"], values["adjustment"]) == (irr_percent, adjustment)


def test_the_band_follows_the_rate_even_down_to_zero():
    values = one([accounts(om_kpen="180"), parameter("rate", "0.04")], "profitability").values

    assert values["adjustment"] == "1.1000"  # 0% takes 1000 ÷ 25 = 40, and the flow is 20


amounts = st.builds(
    lambda digits, power: Decimal(digits).scaleb(power), st.integers(1, 999), st.integers(-6, 15)
)


@settings(deadline=None, max_examples=60)
@given(vnr=amounts, flow=amounts)
def test_the_true_rate_of_return_is_within_the_rounding_of_the_published_one(vnr, flow):
    books = accounts(vnr_kpen=vnr, revenue_kpen=flow, purchases_kpen="0", om_kpen="0")
    rate = Fraction(one([books], "profitability").values["irr_percent"]) / 100

    def worth(rate):
        return sum(Fraction(flow) / (1 + rate) ** year for year in range(1, 26))

    half = Fraction(1, 20_000)
    assert worth(rate + half) <= vnr
    assert rate - half <= -1 or vnr <= worth(rate - half)


@pytest.mark.parametrize(
    ("event", "field"),
    [
        (network(demand_kw="0"), "demand_kw"),
        (network(private_share="1.01"), "private_share"),
        (network(fixing="2023"), "fixing"),
        (network(fixing="2027-2023"), "fixing"),
        (network(fixing="0000-2023"), "fixing"),
        (customers(customers="0"), "customers"),
        (accounts(vnr_kpen="0"), "vnr_kpen"),
        (accounts(vad_revenue_kpen="0"), "vad_revenue_kpen"),
        (balance(bt_sales="0"), "bt_sales"),
        (balance(mt_losses="10000"), "mt_losses"),
        (index("tc", "2024-01-31", "0"), "value"),
        (indicators("2024-01", ipm="0"), "ipm"),
        ({"type": "pe-vad.project_missed", "company": "seal", "project": "*"}, "project"),
        (parameter("index0.tc", "0"), "value"),
        (parameter("rate", "0"), "value"),
        (parameter("rate", "12"), "value"),
        (parameter("life_years", "0"), "value"),
        (parameter("quality", "0.9499"), "value"),
        (parameter("quality", "1.0501"), "value"),
    ],
)
def test_what_no_formula_can_take_is_refused_by_its_field(event, field):
    (refusal,) = settle([event]).refused

    assert refusal.reason.startswith(f"{field}: ")


def test_the_most_extreme_figures_allowed_fail_no_rule():
    most, least = "1e18", "0.000001"
    costs = {"vnr_kusd": most, "annuity_kusd": None, "om_kusd": most, "demand_kw": least}
    events = [
        *networks(**costs),
        accounts(vnr_kpen=most, revenue_kpen="1e-40", purchases_kpen="0", om_kpen="0"),
        accounts("other", vnr_kpen=least, revenue_kpen=most),
        indicators("2024-01", tc=most, ipm=most, ipcu=most, ipal=most),
        parameter("study.exchange_rate", most, subject="2023-2027"),
        parameter("profitability.years", "100"),
        parameter("profitability.band_points", "50"),
        parameter("rate", "1"),
        *(parameter(f"index0.{name}", least) for name in ("tc", "ipm", "ipcu", "ipal")),
        *(parameter(f"update.mt.{share}", "1") for share in "abcd"),
        *(parameter(f"{name}.mt", "10") for name in ("igv", "fee", "fbp", "ptp")),
    ]

    assert Decimal(tariffs(events, "acme")["2024-01-04"].values["vmtpp"]) > Decimal("1e150")
