"""Monthly tariffs: their indicators and their days."""

import pytest

from tests.pe_vad.events import (
    MONTHLY,
    accounts,
    customers,
    event,
    fridays,
    index,
    indicators,
    months,
    networks,
    parameter,
    settled,
)
from tests.pe_vad.events import tariffs as all_tariffs

FACTORS = ("favadmt", "favadbt", "favadsed", "facf", "facer")
MARCH = "2024-03-04"


def tariffs(events, company="seal"):
    """Those from the update day on, when every month is updated."""
    found = all_tariffs([MONTHLY, *events], company)
    return {day: each for day, each in found.items() if not day.endswith("-01")}


def only(share):
    """Make Seal's favadmt one indicator over 100, times the exchange rate over 3.820."""
    shares = [parameter(f"update.mt.{s}", int(s == share), subject="seal") for s in "abcd"]
    return shares + [
        parameter(f"index0.{name}", "100", subject="seal") for name in ("ipcu", "ipal")
    ]


def march(series, *events):
    """Seal's tariff of March 2024, with one indicator left to its series."""
    share = {"tc": "b", "ipm": "a", "ipcu": "c", "ipal": "d"}[series]
    return tariffs([*only(share), indicators("2024-03", **{series: None}), *events])[MARCH]


# The fourth Friday of January 2024 is the 26th, and the 52 weeks to it start on 3 February 2023.
WEEKS = [index("aluminium", day, 100) for day in fridays("2023-02-03", "2024-01-26")]
MONTHLY_ALUMINIUM = [
    index("aluminium_monthly", f"{m}-01", 120) for m in months("2023-02", "2024-01")
]
COPPER = [index("copper", f"{month}-15", 100) for month in months("2023-02", "2024-01")]


@pytest.mark.parametrize(("day", "status"), [(24, "complete"), (23, "provisional")])
def test_an_exchange_rate_over_five_days_before_the_months_end_is_provisional(day, status):
    rates = index("tc", f"2024-02-{day}", "4.202"), index("tc", "2024-02-01", 3)
    tariff = march("tc", *rates, index("tc", "2024-03-01", 9))

    assert (tariff.values["facer"], tariff.status) == ("1.1000", status)


def test_a_month_without_an_exchange_rate_of_the_month_before_has_no_tariff():
    done = settled([index("tc", "2024-01-31", 4), indicators("2024-03", tc=None)])

    assert {each.period for each in done.results(kind="tariff")} == {"2024-02-01", "2024-02-04"}
    assert done.waiting == {"pe-vad": {"an exchange rate of 2024-02": 1}}


def test_a_published_indicator_beats_its_series():
    series = [index("tc", "2024-02-02", 9), index("ipm", "2024-02-01", 9), *COPPER, *WEEKS]
    tariff = tariffs([indicators("2024-03"), *series])[MARCH]

    assert ({tariff.values[name] for name in FACTORS}, tariff.status) == ({"1.0000"}, "complete")


def test_without_the_ipm_only_the_reactive_charge_is_known():
    tariff = march("ipm", index("ipm", "2024-01-01", 130), index("ipm", "2024-03-01", 130))

    assert {name for name, value in tariff.values.items() if value} == {"facer", "cer"}
    assert tariff.missing == ("ipm of 2024-02",)


@pytest.mark.parametrize(
    ("since", "lag", "awaited"),
    [("2024-03-01", 2, "2024-01"), ("2024-03-01", 12, "2023-03"), ("2024-03-02", 2, "2024-02")],
)
def test_the_lag_of_the_ipm_is_read_on_the_first(since, lag, awaited):
    tariff = march("ipm", parameter("update.ipm_lag_months", lag, since))

    assert tariff.missing == (f"ipm of {awaited}",)


def test_copper_is_the_mean_of_twelve_months_and_null_with_eleven():
    outside = index("copper", "2023-01-31", 190), index("copper", "2024-02-01", 900)
    first = index("copper", "2023-02-15", 112)

    assert march("ipcu", *COPPER, first, *outside).values["favadmt"] == "1.0100"
    short = march("ipcu", *COPPER[1:], *outside)
    assert (short.values["vadmt"], short.missing) == (None, ("copper of 2023-02",))


def test_a_month_counts_once_however_many_of_its_days_carry_a_value():
    tariff = march("ipcu", *COPPER, index("copper", "2023-06-30", 112))

    assert tariff.values["favadmt"] == "1.0100"


def test_any_day_of_a_monthly_series_corrects_that_month():
    late, early = index("copper", "2023-06-30", 900), index("copper", "2023-06-02", 112)

    assert march("ipcu", *COPPER, late, early).values["favadmt"] == "1.0100"


def test_aluminium_is_the_mean_of_the_52_weeks_to_the_fourth_of_the_month():
    outside = index("aluminium", "2023-01-27", 190), index("aluminium", "2024-01-31", 900)
    tariff = march(
        "ipal", *WEEKS, index("aluminium", "2023-02-03", 152), *outside, *MONTHLY_ALUMINIUM
    )

    assert (tariff.values["favadmt"], tariff.status) == ("1.0100", "complete")
    assert tariff.notes == ("IPAl takes weekly prices, so aluminium_monthly is set aside.",)


@pytest.mark.parametrize(("week", "thursday"), [(9, "2023-04-06"), (51, "2024-01-25")])
def test_a_week_that_a_holiday_ends_early_still_counts(week, thursday):
    weeks = [*WEEKS[:week], index("aluminium", thursday, 152), *WEEKS[week + 1 :]]

    assert (
        march("ipal", *weeks, index("aluminium", "2023-01-27", 190)).values["favadmt"] == "1.0100"
    )


@pytest.mark.parametrize("week", [0, 20, 51])
def test_a_missing_week_is_made_up_neither_by_an_older_one_nor_by_monthly_prices(week):
    weeks = [index("aluminium", "2023-01-27", 100), *WEEKS[:week], *WEEKS[week + 1 :]]
    tariff = march("ipal", *weeks, *MONTHLY_ALUMINIUM)

    assert tariff.values["favadmt"] is None
    assert tariff.missing[0].startswith("aluminium of ")


def test_monthly_aluminium_stands_in_with_a_note_for_a_year_with_no_weekly_value():
    tariff = march("ipal", *MONTHLY_ALUMINIUM, index("aluminium", "2024-06-07", 900))

    assert (tariff.values["favadmt"], tariff.status) == ("1.2000", "complete")
    assert "12 monthly aluminium prices" in tariff.notes[0]
    assert march("ipal", *MONTHLY_ALUMINIUM[1:]).missing == ("aluminium_monthly of 2023-02",)


def test_a_company_has_tariffs_only_during_its_fixing():
    events = [indicators(month) for month in ("2022-10", "2022-11", "2026-10", "2026-11")]

    assert list(tariffs(events, "enel")) == ["2022-11-04", "2026-10-04"]
    assert list(tariffs(events, "seal")) == ["2026-10-04", "2026-11-04"]


def test_a_parameter_that_starts_and_stops_within_a_month_gives_a_tariff_each_time():
    brief = parameter("quality", "1.05", "2024-03-10", valid_to="2024-03-19", subject="seal")
    found = tariffs([indicators("2024-03"), brief])

    assert {day: each.values["vadmt"] for day, each in found.items()} == {
        MARCH: "22.325",  # 22.272 × 1.0024
        "2024-03-10": "23.386",
        "2024-03-20": "22.325",
    }


def test_a_base_index_that_changes_within_a_month_changes_the_factors_from_that_day():
    events = [indicators("2024-03"), parameter("index0.tc", "1.910", "2024-03-31", subject="seal")]

    assert [each.values["facer"] for each in tariffs(events).values()] == ["1.0000", "2.0000"]


@pytest.mark.parametrize(
    "unread",
    [
        parameter("quality", "1.05", "2024-03-10"),  # Seal's own entry beats a general one
        parameter("quality", "1.05", "2024-03-10", subject="enel"),
        parameter("loss.pemt", "1.05", "2024-03-10", subject="seal"),
        parameter("citee.penalty.telemanagement", "-1", "2024-03-10", subject="seal"),
    ],
)
def test_a_parameter_that_the_tariff_does_not_read_gives_no_further_tariff(unread):
    assert list(tariffs([indicators("2024-03"), unread])) == [MARCH]


def test_a_missed_project_waits_for_its_penalty():
    events = [indicators("2024-03"), event("project_missed", company="seal", project="storage")]
    penalty = parameter("citee.penalty.storage", "-0.119", "2024-03-10", subject="seal")

    assert settled(events).waiting == {"pe-vad": {"parameter citee.penalty.storage of seal": 1}}
    assert not settled([*events, penalty]).waiting
    found = tariffs([*events, penalty])
    assert [each.values["vadbt"] for each in found.values()] == ["88.119", "88.000"]


def test_a_new_company_names_the_parameters_that_its_tariff_awaits():
    tariff = tariffs([*networks(), indicators("2024-03")], "acme")[MARCH]

    assert set(tariff.values.values()) == {None}
    assert {"parameter index0.tc", "parameter fee.mt", "parameter base.cer"} <= set(tariff.missing)


def test_the_adjustment_applies_to_a_computed_vad_and_to_nothing_else():
    neutral = [
        *(parameter(f"index0.{k}", v) for k, v in indicators("").items() if k[:2] in ("tc", "ip")),
        *(parameter(f"update.{n}.{s}", int(s == "a")) for n in ("mt", "bt", "sed") for s in "abcd"),
        *(parameter(f"fee.{name}", "1") for name in ("mt", "bt", "sed", "fixed")),
    ]
    official = parameter("base.bt", "50", subject="acme")
    events = [*networks(om_kusd="1200"), customers(), official, *neutral, indicators("2024-03")]

    unchecked = tariffs(events, "acme")[MARCH]
    adjusted = tariffs([*events, accounts(om_kpen="200")], "acme")[MARCH]

    names = ("vadmt", "vadbt", "cfe")
    assert [unchecked.values[name] for name in names] == ["382.000", "50.000", "3.820"]
    assert any("no accounts" in note for note in unchecked.notes)
    # 382 × (1 + 93.678779 ÷ 200); the published 1.4684 would give 560.929.
    assert [adjusted.values[name] for name in names] == ["560.926", "50.000", "3.820"]
