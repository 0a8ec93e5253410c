"""Results sorted and searched on the server, and what counts as a restatement."""

from contextlib import closing
from functools import partial

import pytest

from gridsettle import GridsettleError, Result
from gridsettle.engine.sorting import Arrangement
from gridsettle_gateway import tables
from gridsettle_gateway.backend import Backend
from gridsettle_gateway.routes import results as routes
from gridsettle_gateway.routes.parameters import filters
from tests.gateway.serving import Gateway
from tests.support import events
from tests.support.events import REGIME, parameter, reading, unit
from tests.support.live import Live

pytestmark = pytest.mark.long

MONTHS = {"regime": REGIME, "kind": "unit-month"}
totals = partial(events.totals, operated_mwh="900", peak_mwh="1", drp_mw="300")


@pytest.fixture(scope="module")
def fleet(embedded_server):
    """One price for all, so pay goes as energy. As text, that of 9 MWh would beat that of 70."""
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        energies = {"Ñandú 2": "70", "alto": "9", "Nandu 1": "800", "Zonda": "70"}
        live.settle([unit(name) for name in (*energies, "Mudo")])
        live.settle([totals(name, energy_mwh=mwh) for name, mwh in energies.items()])
        yield Gateway(live)


def subjects(gateway, **asked):
    found, cursor = [], ""
    while cursor is not None:
        page = gateway.get("results", **MONTHS, limit=1, cursor=cursor, **asked)
        found, cursor = found + [each["subject"] for each in page["results"]], page["next"]
    assert page["total"] == len(found)
    return found


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"sort": "energy"}, ["alto", "Ñandú 2", "Zonda", "Nandu 1", "Mudo"]),
        ({"sort": "-energy"}, ["Nandu 1", "Ñandú 2", "Zonda", "alto", "Mudo"]),
        ({"sort": "-headline"}, ["Nandu 1", "Ñandú 2", "Zonda", "alto", "Mudo"]),
        ({"sort": "-subject"}, ["Zonda", "Ñandú 2", "Nandu 1", "Mudo", "alto"]),
        ({"sort": "-status"}, ["Mudo", "alto", "Nandu 1", "Ñandú 2", "Zonda"]),
        ({"sort": "energy", "search": "ÑANDU"}, ["Ñandú 2", "Nandu 1"]),
        ({"search": "2 nan"}, ["Ñandú 2"]),
        ({"search": "*"}, []),
        ({"status": "provisional"}, ["Mudo"]),
    ],
)
def test_pages_and_the_library_give_every_row_in_order(fleet, asked, expected):
    assert subjects(fleet, **asked) == expected
    assert [each.subject for each in fleet.live.client.results(**MONTHS, **asked)] == expected


@pytest.mark.parametrize(
    ("asked", "code"),
    [
        ({"sort": "totl"}, "unknown-sort"),
        ({"status": "final"}, "unknown-status"),
        ({"sort": "total", "cursor": "ñ"}, "wrong-cursor"),
    ],
)
def test_a_slip_is_refused_with_a_code(fleet, asked, code):
    response = fleet.http.get("results", params=MONTHS | asked)

    assert (response.status_code, response.json()["error_code"]["code"]) == (400, code)


@pytest.mark.parametrize(("first", "then"), [("", "total"), ("total", ""), ("total", "-total")])
def test_a_cursor_serves_only_its_own_order(fleet, first, then):
    cursor = fleet.get("results", **MONTHS, sort=first, limit=1)["next"]

    response = fleet.http.get("results", params=MONTHS | {"sort": then, "cursor": cursor})

    assert response.json()["error_code"]["code"] == "wrong-cursor"


@pytest.mark.parametrize("wanted", [Arrangement("total"), Arrangement(search="nobody")])
def test_more_rows_than_can_be_read_are_refused_until_narrowed(fleet, monkeypatch, wanted):
    monkeypatch.setattr(tables, "MOST_READ", 4)
    with Backend(fleet.live.url, fleet.live.namespace) as backend:
        with pytest.raises(GridsettleError, match=r"at most 4 rows.*choose a subject"):
            routes._arranged(backend, filters(**MONTHS), wanted, None, 10, None)
        narrowed = filters(**MONTHS, subject="alto")
        assert routes._arranged(backend, narrowed, wanted, None, 10, None).next is None


def test_adjustments_sort_by_their_change(settling):
    settle = settling.live.settle
    settle([unit("U1"), totals("U1")])
    settling.live.client.close(REGIME, "2023-09")
    for version, energy_mwh in enumerate(["101", "111", "109"], 1):
        settle([totals("U1", energy_mwh=energy_mwh, version=version)])
    asked = {"regime": REGIME, "search": "u1", "sort": "-delta.energy", "limit": 2}

    first = settling.get("adjustments", **asked)
    rest = settling.get("adjustments", **asked, cursor=first["next"])

    # 10, 1 and -2 MWh, at annex II's 1,151
    moves = [each["delta"]["energy"] for each in first["adjustments"] + rest["adjustments"]]
    assert (moves, rest["total"]) == (["11510.00", "1151.00", "-2302.00"], 3)


def row(subject, period="2023-09", revision=1, total="1"):
    values = {"total": total}
    return Result(
        REGIME, "unit-month", subject, period, revision, "complete", values, {}, (), (), ""
    )


def test_a_change_between_pages_neither_skips_nor_repeats_another_row():
    wanted = Arrangement("total")
    first = tables.page_of([row("a"), row("b"), row("c")], wanted, None, 2)

    second = tables.page_of([row("b", revision=2), row("c")], wanted, first.next, 2)

    assert [each.subject for each in first.rows + second.rows] == ["a", "b", "c"]


def test_the_repeated_hour_of_a_long_day_sorts_by_its_instant():
    hours = ["2023-10-29T02:00+02:00", "2023-10-29T02:00+01:00", "2023-10-29T03:00+01:00"]

    page = tables.page_of([row("a", each) for each in sorted(hours)], Arrangement("period"), "", 9)

    assert [each.period for each in page.rows] == hours


def test_only_a_change_to_what_was_complete_is_a_restatement(settling):
    def restated():
        found = settling.get("restatements", summary=True)["restatements"]
        return sorted((each["result"]["kind"], each["result"]["subject"]) for each in found)

    settle = settling.live.settle
    settle([unit("U1", agent="A"), totals("U1")])
    settle([unit("U2", agent="A"), totals("U2")])  # the complete sums grow
    settle([unit("U3", agent="B", valid_from="2023-10-01")])
    for hour in range(3):  # October fills up
        settle([reading("U3", hour=720 + hour)])
    assert settling.get("results", kind="market-month")["results"][0]["status"] == "complete"
    assert restated() == []

    settle([unit("U4", agent="A"), totals("U4"), totals("U1", energy_mwh="90", version=1)])
    sums = [("agent-month", "A"), ("market-month", "all")]
    assert restated() == [*sums, ("unit-month", "U1")]

    settle([parameter("price.operated.thermal", "500")])  # new, and yet it changes the past
    assert {("unit-month", "U2"), ("unit-month", "U4")} < set(restated())
