"""What a Colombian month needs before it is closed: its main results, and no open doubt."""

import json
from pathlib import Path

import pytest

from gridsettle import read_events
from gridsettle.engine.closing import checklist
from gridsettle.regimes import registry
from gridsettle_co_losses import REGIME
from tests.co_losses.test_rules import MARCH, NETWORK, march, selected_day
from tests.support.asking import asked, codes_in, confirmations, is_ready, listed
from tests.support.data import outside
from tests.support.holes import check_holes, without_remedy
from tests.support.memory import Books


def event(fact, **fields):
    return {"type": f"co-losses.{fact}", **fields}


def balance(exported, operator="o", month="2024-03", imported=1000):
    figures = {"imported_mwh": imported, "exported_mwh": exported}
    return event("energy_balance", operator=operator, month=month, **figures)


def branch(name, valid_from, operator, level="str"):
    return event("branch", branch=name, valid_from=valid_from, operator=operator, level=level)


def books_of(*events):
    books = Books(registry.rulebook("co-losses"))
    books.send(*events)
    return books


def books_from(folder):
    return books_of(*(json.loads(e.to_json()) for e in read_events(*sorted(folder.glob("*.csv")))))


def one(books, kind, period=None):
    (result,) = books.results(kind=f"operator-{kind}", period=period)
    return result


def test_a_whole_day_does_not_close_a_month_with_no_selected_day():
    books = books_from(Path(__file__).parent / "close-with-no-index")

    books.send(event("close", period="2026-03"))

    (refusal,) = books.commits[-1].refusals
    assert "andina" in refusal.reason
    assert "0 of 4 selected days" in refusal.reason
    assert not books.commits[-1].statements
    assert (one(books, "day").status, one(books, "day").values["percent"]) == (
        "complete",
        "2.000000",
    )
    assert [each.get("day") for each in asked(books, "2026-03")] == [
        None,
        "2026-03-07",
        "2026-03-01",
    ]


def test_the_real_day_leaves_14_operators_without_a_month_and_raises_no_doubt():
    books = books_from(outside("data/real/co-losses"))

    obstacles = checklist(books.rulebook, "2026-10", books.store).obstacles

    assert [each.type for each in obstacles] == ["main_result"] * 14
    assert all("0 of 4 selected days" in each.summary for each in obstacles)
    assert not any(each.notes for each in books.results())


@pytest.mark.parametrize(
    ("register", "expected"),
    [
        ([branch("M", "2024-03-31", "p")], True),
        ([branch("M", "2024-04-01", "p")], False),
        ([branch("M", "2024-01-01", "p"), branch("M", "2024-03-02", None)], True),
        ([branch("M", "2024-01-01", "p"), branch("M", "2024-03-01", None)], False),
        ([branch("M", "2024-03-10", "p"), branch("M", "2024-03-11", "p", "sdl")], True),
        ([branch("M", "2024-01-01", "p", "sdl")], False),
    ],
)
def test_an_operator_is_expected_with_a_level_4_branch_on_any_day(register, expected):
    books = books_of(*NETWORK, *march(MARCH), *register)

    assert is_ready(books, "2024-03") is not expected
    assert asked(books, "2024-03") == expected * [
        event("energy_balance", operator="p", month="2024-03")
    ]
    books.send(balance(990, "p"))
    assert is_ready(books, "2024-03")


def test_a_month_needs_one_main_result_even_with_no_level_4_branch():
    days = selected_day("2024-03-06", 2)[1:]
    books = books_of(branch("L", "2024-01-01", "o", "sdl"), NETWORK[1], *days)

    assert [each.type for each in listed(books, "2024-03")] == ["main_result"]
    books.send(balance(990))
    assert is_ready(books, "2024-03")


def test_sending_only_what_the_gaps_name_completes_a_month():
    books = books_of(*NETWORK, *selected_day("2024-03-06", 4, periods=20), *march({14: 2})[:1])
    figures = {"co-losses.branch_loss": {"loss_mw": 2}, "co-losses.demand": {"demand_mw": 98}}

    for expected in (2 + 2 * (4 + 24), 2 * 2 * 24):  # the weekend is selected, and then measured
        wanted = asked(books, "2024-03")
        assert len(wanted) == expected
        books.send(*(each | figures.get(each["type"], {}) for each in wanted))

    assert is_ready(books, "2024-03")


def test_a_net_exporter_is_asked_for_a_border_and_then_for_flows_that_enter():
    dates = dict.fromkeys(("xm_concept", "committee_concept", "cno_minutes"), "2024-01-01")
    books = books_of(*NETWORK, *march(MARCH), event("method_change", operator="o", **dates))
    assert {each["type"] for each in asked(books, "2024-03")} == {"co-losses.border"}

    books.send(event("border", border="F", valid_from="2024-01-01", operator="o"))
    first, *others = asked(books, "2024-03")
    books.send(first | {"flow_mw": -1}, *(each | {"flow_mw": 100} for each in others))

    assert (len(others), asked(books, "2024-03")) == (4 * 24 - 1, [first])


def test_a_year_asks_for_the_months_that_it_lacks():
    days = {each.get("day") for each in asked(books_of(*NETWORK, *march(MARCH)), "2024")}

    assert len(days - {None}) == 11 * 2


@pytest.mark.parametrize(("exported", "doubted"), [(800, 0), (799, 1), (1200, 0), (1201, 1)])
def test_a_balance_above_20_percent_in_size_is_doubted(exported, doubted):
    books = books_of(balance(exported))
    confirmed = confirmations(books)

    assert (len(confirmed), is_ready(books, "2024-03")) == (doubted, not doubted)
    books.send(*confirmed)
    assert is_ready(books, "2024-03")
    books.send(balance(exported * 2, imported=2000))
    assert is_ready(books, "2024-03") is not bool(doubted)


def test_a_doubted_day_keeps_its_figure_and_holds_its_month_until_it_is_confirmed():
    books = books_of(*NETWORK, *march(MARCH | {3: 32}))
    (confirmation,) = confirmations(books, "2024-03")

    month = one(books, "month")
    assert (month.status, month.values["percent"]) == ("provisional", "10.322581")  # 320 ÷ 31
    assert "percent of o in 2024-03-03 is 32.000000, above 20%" in month.missing[0]
    assert one(books, "day", "2024-03-03").missing == month.missing
    assert list(one(books, "year").missing) == ["12 of 12 complete months"]

    books.send(confirmation)
    assert is_ready(books, "2024-03")
    for result in one(books, "day", "2024-03-03"), one(books, "month"), one(books, "year"):
        assert ["Made up, but true" in each for each in result.notes] == [True]

    when = {"day": "2024-03-03", "period": 5}  # other figures, though the same index
    books.send(
        event("branch_loss", branch="L", loss_mw=64, **when),
        event("demand", bus="B", demand_mw=136, **when),
    )
    assert confirmations(books, "2024-03") not in ([], [confirmation])


def test_the_limit_is_a_parameter_and_a_confirmation_outlives_a_change_in_it():
    books = books_of(balance(700))
    limit = event("parameter", name="doubt.index_percent", valid_from="2024-01-01")

    books.send(limit | {"value": 30})
    assert confirmations(books) == []
    books.send(limit | {"value": 29})
    books.send(*confirmations(books), limit | {"value": 10})
    assert (one(books, "balance").status, len(one(books, "balance").notes)) == ("complete", 2)


@pytest.mark.parametrize(
    ("fields", "noted"),
    [
        ({"loss_mw": 2, "p_from_mw": 50, "p_to_mw": -48}, False),
        ({"loss_mw": 2, "p_from_mw": 50, "p_to_mw": -47}, True),
        ({"loss_mw": 2, "in_service": False}, True),
        ({"p_from_mw": 50, "p_to_mw": -48, "in_service": False}, True),
        ({"loss_mw": 0, "in_service": False}, False),
    ],
)
def test_a_way_of_giving_a_loss_that_is_set_aside_is_noted(fields, noted):
    loss = event("branch_loss", branch="L", day="2024-03-06", period=1, **fields)
    books = books_of(*NETWORK, loss)

    for kind in ("hour", "day"):
        assert ["branch L" in each for each in one(books, kind).notes] == noted * [True]


def test_every_code_that_can_be_awaited_has_a_remedy():
    notes = "applies-in large-index loss-set-aside more-set-aside negative-index"
    refusals = (
        "no-loss bus-cut-off flow-failed generator-cut-off names-and-more no-branch-loss "
        "no-convergence no-row"
    )

    assert without_remedy("co-losses", codes_in(REGIME)) == sorted(
        f"co-losses.{code}" for code in f"{notes} {refusals}".split()
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_month_with_one_hole_does_not_close_on_another_figure(seed):
    def lawful(hole):
        """An element may be nobody's, and a day is as the law has it unless it is overridden."""
        return hole.field == "operator" or hole.fact == "calendar_day"

    events = [
        *NETWORK,
        *march(MARCH),
        event("calendar_day", day="2024-03-27", holiday=True),
        branch("M", "2024-01-01", "p"),
        balance(990, "p"),
    ]

    assert check_holes("co-losses", events, "2024-03", seed=seed, lawful=lawful).named >= 12
