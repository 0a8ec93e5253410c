"""The applied month: the update day, the threshold and its scope, and forced months."""

from decimal import Decimal

import pytest

from gridsettle.errors import EventError
from gridsettle.regimes import registry
from tests.pe_vad.events import (
    BASE_INDICATORS,
    index,
    indicators,
    months,
    networks,
    parameter,
    tariffs,
)

pytestmark = pytest.mark.long

UNFORCED = parameter("update.every_months", "0")
WIDE = parameter("update.threshold_scope", "1")


def moving(*own_facf, since="2023-11"):
    """Months whose own facf, the factor that moves most, is each of these."""
    ipm = Decimal(BASE_INDICATORS["ipm"])
    return [
        indicators(month, ipm=facf and Decimal(facf) * ipm)
        for month, facf in zip(months(since, "2030-01"), own_facf, strict=False)
    ]


def on_update_days(events, company="seal"):
    return [each for day, each in tariffs(events, company).items() if day.endswith("-04")]


def facf(found):
    return [each.values["facf"] and float(each.values["facf"]) for each in found]


def provisional(found):
    return [day for day, each in found.items() if each.status == "provisional"]


def test_a_fixing_opens_at_1_and_each_month_starts_as_the_one_before_ended():
    found = tariffs(moving("1.01", "1.05"))

    assert list(found) == ["2023-11-01", "2023-11-04", "2023-12-01", "2023-12-04"]
    assert facf(found.values()) == [1, 1.01, 1.01, 1.05]
    assert not provisional(found)


def test_factors_stay_until_one_has_moved_more_than_the_threshold_from_the_applied_month():
    own = moving("1.01", "1.02", "1.0251", "1.0252", "1.0099", "1.0098")
    found = on_update_days([UNFORCED, *own])

    # 1.01 × 1.015 = 1.02515, and 1.0252 × 0.985 = 1.009822.
    assert facf(found) == [1.01, 1.01, 1.01, 1.0252, 1.0252, 1.0098]
    assert [bool(each.notes) for each in found] == [False, True, True, False, True, False]
    assert "2023-11" in found[2].notes[0]
    assert {each.status for each in found} == {"complete"}


@pytest.mark.parametrize("moved", ["1.015", "0.985", "1.01504"])
def test_a_rounded_move_of_exactly_the_threshold_is_not_enough(moved):
    assert facf(on_update_days(moving("1", moved))) == [1, 1]


def test_the_reactive_factor_cannot_pass_the_threshold_but_switches_with_the_others():
    dearer = indicators("2023-12", tc="3.9346"), indicators("2024-01", tc="3.9346", ipm="140")
    found = on_update_days([*moving("1"), *dearer])

    assert [each.values["facer"] for each in found] == ["1.0000", "1.0000", "1.0300"]


@pytest.mark.parametrize(
    ("events", "updated"),
    [
        ([], [11, 2, 5, 8, 11]),
        ([parameter("update.every_months", "5")], [11, 4, 9, 11]),
        ([parameter("update.every_months", "12")], [11, 11]),
        ([UNFORCED], [11]),
        (
            [UNFORCED, parameter("update.every_months", 1, "2024-03-01", valid_to="2024-03-31")],
            [11, 3],
        ),
        (
            [UNFORCED, parameter("update.threshold_percent", 0, "2024-09-04", subject="seal")],
            [11, 9, 10, 11],
        ),
    ],
)
def test_forced_months_count_from_each_november(events, updated):
    found = on_update_days([*events, *moving(*["1"] * 13)])

    assert [int(each.period[5:7]) for each in found if not each.notes] == updated


@pytest.mark.parametrize(
    ("since", "day", "expected"),
    [
        ("2023-12-01", 1, {"01": 1.05}),
        ("2023-12-01", 28, {"01": 1, "28": 1.05}),
        ("2023-12-02", 28, {"01": 1, "04": 1.05}),
    ],
)
def test_the_update_day_is_read_on_the_first(since, day, expected):
    found = tariffs([*moving("1", "1.05"), parameter("update.effective_day", day, since)])

    assert {d[-2:]: facf([each])[0] for d, each in found.items() if d > "2023-12"} == expected


def test_held_indicators_take_each_days_parameters_and_so_does_the_test():
    halved = parameter("index0.ipm", "67.1241085", "2023-12-02", subject="seal")
    found = tariffs([*moving("1", "1.01"), halved])

    assert facf(found[f"2023-12-0{day}"] for day in (1, 2, 4)) == [1, 2, 2]


def test_a_month_after_a_gap_is_null_until_its_update_day_and_provisional_until_a_forced_one():
    found = tariffs([*moving("1"), *moving("1.001", "1.002", since="2024-01")])

    assert facf(found.values()) == [1, 1, None, 1.001, 1.001, 1.002]
    assert provisional(found) == ["2024-01-01", "2024-01-04", "2024-02-01"]
    assert set(found["2024-01-01"].values.values()) == {None}
    assert found["2024-01-01"].missing == (
        "the exchange rate for the tariffs of 2023-12: the last of 2023-11",
    )


def test_a_null_factor_updates_its_month_and_the_next_and_leaves_a_doubt():
    found = on_update_days([UNFORCED, *moving("1", None, "1.001", "1.002", "1.1")])

    assert facf(found) == [1, None, 1.001, 1.001, 1.1]
    assert [each.missing for each in found] == [(), *[("ipm of 2023-11",)] * 4]


@pytest.mark.parametrize(("month", "first"), [("2023-11", "2023-11-04"), ("2023-12", "2023-12-04")])
def test_a_test_on_a_provisional_exchange_rate_leaves_a_doubt_until_a_forced_month(month, first):
    early = index("tc", {"2023-11": "2023-10-10", "2023-12": "2023-11-10"}[month], "3.820")
    found = tariffs([*moving("1", "1", "1.1", "1.1"), indicators(month, tc=None), early])

    assert provisional(found) == [day for day in found if first <= day < "2024-02-04"]


def touchy(company):
    return parameter("update.threshold_percent", "0.5", subject=company)


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([touchy("electrosur")], 1),
        ([WIDE], 1),
        ([WIDE, touchy("electrosur")], 1.01),
        ([WIDE, touchy("enel")], 1),  # of the other fixing
    ],
)
def test_in_the_wide_scope_any_company_of_the_fixing_updates_the_others(events, expected):
    found = on_update_days([*moving("1", "1.01"), *events])

    assert (facf(found)[1], found[1].status) == (expected, "complete")


@pytest.mark.parametrize(
    ("mover", "expected"), [("acme", {"acme": 1.01, "seal": 1}), ("seal", {"acme": 1.01})]
)
def test_a_company_with_no_official_base_follows_its_fixing_and_never_leads(mover, expected):
    formulas = [
        *(parameter(f"index0.{name}", value) for name, value in BASE_INDICATORS.items()),
        *(parameter(f"update.{n}.{s}", int(s == "a")) for n in ("mt", "bt", "sed") for s in "abcd"),
    ]
    events = [*networks(), *formulas, *moving("1", "1.01"), WIDE, touchy(mover)]

    assert {each: facf(on_update_days(events, each))[1] for each in expected} == expected


def test_amending_a_whole_base_continues_its_fixing_unless_from_a_1_november():
    definitions = registry.rulebook("pe-vad").catalogue.definitions
    names = [name for name in definitions if name.startswith("base.")]

    def amended(since):
        events = [parameter(name, "30", since, subject="seal") for name in names]
        return facf(tariffs([*events, *moving(*["1.01"] * 3, since="2024-10")]).values())[2:]

    assert amended("2024-12-01") == [1.01, 1.01, 1.01, 1.01]
    assert amended("2024-11-01") == [1, 1.01, 1.01, 1.01]


def test_a_calendar_that_has_lapsed_is_awaited():
    lapsed = parameter("update.effective_day", "4", "1990-01-01", valid_to="2023-11-30")
    tariff = tariffs([*moving("1", "1"), lapsed])["2023-12-01"]

    assert (tariff.values["vadmt"], tariff.missing) == (None, ("parameter update.effective_day",))


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("ipm_lag_months", 1, 12),
        ("effective_day", 1, 28),
        ("every_months", 0, 12),
        ("threshold_scope", 0, 1),
    ],
)
def test_a_calendar_parameter_is_a_whole_number_in_range_with_no_subject(name, least, most):
    name = f"update.{name}"
    for value in (least, most):
        registry.parse_event(parameter(name, value))
    for value in (least - 1, most + 1, f"{least}.5"):
        with pytest.raises(EventError, match=f"value: for {name}, "):
            registry.parse_event(parameter(name, value))
    with pytest.raises(EventError, match=f"subject: {name} .* takes no subject"):
        registry.parse_event(parameter(name, least, subject="seal"))
