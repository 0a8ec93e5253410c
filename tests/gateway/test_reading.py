import csv
import io
import json
from decimal import Decimal

import msgspec
import openpyxl
import pytest

from tests.gateway.serving import Gateway
from tests.support.events import REGIME, parameter, reading, unit
from tests.support.live import eventually

MONTH = {"regime": REGIME, "kind": "unit-month", "subject": "DEMO-CC1", "period": "2023-09"}
# The demo's correction adds 12.3 MWh and 12.6 MWh operated in a peak hour of September. Annex II
# pays 1,151 a MWh, the same again for the peak, and 401 a MWh operated.
CORRECTION = Decimal("12.3") * 1151 * 2 + Decimal("12.6") * 401


def plain(structs):
    return json.loads(msgspec.json.encode(list(structs)))


def paged(gateway, path, **parameters):
    found, cursor = [], ""
    while cursor is not None:
        page = gateway.get(path, cursor=cursor, **parameters)
        assert len(page[path]) <= parameters["limit"]
        found, cursor = found + page[path], page["next"]
    return found


@pytest.mark.parametrize(
    ("filters", "limit"),
    [
        ({}, 333),
        ({"period": "2019"}, 3),
        ({"kind": "unit-hour", "period": "2023-09-02"}, 7),
        ({"regime": "co-losses", "subject": "demo-costa"}, 10),
    ],
)
def test_pages_add_up_to_the_librarys_results(demo, filters, limit):
    expected = plain(demo.live.client.results(**filters))

    assert len(expected) > limit
    assert paged(demo, "results", limit=limit, **filters) == expected


@pytest.mark.parametrize("filters", [{"regime": REGIME}, {"period": "2019"}])
def test_summary_leaves_out_only_the_detail(demo, filters):
    whole = plain(demo.live.client.results(**filters))

    found = paged(demo, "results", limit=2, summary=True, **filters)

    assert found == [each for each in whole if each["kind"] != "unit-hour"]


def test_an_empty_filter_is_no_filter(demo):
    page = demo.get("results", regime="", kind="market-month", subject="", period="")

    assert ([each["subject"] for each in page["results"]], page["next"]) == (["all"], None)


@pytest.mark.parametrize(
    ("request_line", "status", "cause"),
    [
        ("results?subjet=DEMO-CC1", 400, "did you mean subject?"),
        ("results?regime=ar-generatoin", 400, "did you mean ar-generation?"),
        ("results?kind=unit-month&kind=unit-hour", 400, "kind: is given twice"),
        ("results?subject=a%00b", 400, "control character"),
        ("results?cursor=%C3%B1", 400, "cursor"),
        ("results?limit=5001", 400, "limit"),
        ("results?as_of=yesterday", 400, "yesterday"),
        ("parameters", 400, "regime"),
        (f"explain?regime={REGIME}&kind=unit-month&subject=X&period=2023-09", 404, "'X'"),
        ("export?regime=ar-transmission&period=2019&statement=2", 404, "no statement 2"),
        ("export?statement=1", 400, "needs a regime and a period"),
        ("nothing", 404, "Not Found"),
    ],
)
def test_a_bad_request_is_told_its_cause(demo, request_line, status, cause):
    response = demo.http.get(request_line)

    assert response.status_code == status
    assert cause in response.json()["error"]


def test_history_restatements_and_as_of_agree_on_a_correction(demo):
    corrected, original = demo.get("history", **MONTH)["revisions"][:2]
    restated = demo.get("restatements", **MONTH)["restatements"][0]
    (then,) = demo.get("results", as_of=original["id"], **MONTH)["results"]

    assert Decimal(corrected["delta"]["total"]) == CORRECTION
    assert corrected["events"][0]["fields"]["energy_mwh"] == "248.5"
    assert (restated["id"], restated["result"]["delta"]) == (corrected["id"], corrected["delta"])
    assert Decimal(then["values"]["total"]) + CORRECTION == Decimal(corrected["values"]["total"])


def test_an_explanation_is_the_librarys(demo):
    expected = demo.live.client.explain(*MONTH.values(), value="peak", open=["all"])

    assert [demo.get("explain", value="peak", open="all", **MONTH)] == plain([expected])


@pytest.mark.parametrize("asked", [{"as_of": "1"}, {"since": "2020-01-01"}])
def test_an_explanation_of_the_past_is_the_librarys(demo, asked):
    expected = demo.live.client.explain(*MONTH.values(), **asked)

    assert expected.as_of or expected.since.changes
    assert [demo.get("explain", **asked, **MONTH)] == plain([expected])


def test_a_what_if_gives_deltas_and_writes_nothing(demo):
    before = demo.stored(REGIME)
    (month,) = demo.get("results", **MONTH)["results"]
    events = [parameter("price.energy.cc_large.gas", "1152"), parameter("no.such", "1")]

    answer = demo.http.post("what-if", json=events, params={"summary": True, "limit": 1}).json()

    assert answer["changed"] == 3  # the unit, its agent and the market
    (tried,) = answer["results"]
    assert Decimal(tried["delta"]["energy"]) == Decimal(month["values"]["energy_mwh"])
    assert [each["position"] for each in answer["refused"]] == [2]
    assert demo.stored(REGIME) == before


def test_a_statement_plus_its_adjustments_is_the_current_figure(demo):
    (statement,) = demo.get("statements", regime="ar-transmission")["statements"]
    adjustments = paged(demo, "adjustments", regime="ar-transmission", period="2019", limit=5)
    current = demo.get("results", kind="bonus", period="2019")["results"]

    def bonus(lines, part):
        return sum(Decimal(each[part].get("bonus", 0)) for each in lines if each["kind"] == "bonus")

    assert len(adjustments) > 5
    issued = bonus(statement["lines"], "values")
    assert issued + bonus(adjustments, "delta") == bonus(current, "values") != issued


def test_results_export_as_csv_and_a_statement_as_a_workbook(demo):
    (month,) = demo.get("results", **MONTH)["results"]
    table = demo.http.get("export", params=MONTH)
    book = demo.http.get("export?regime=ar-transmission&period=2019&statement=1&format=xlsx")

    (row,) = csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))
    assert row["total"] == month["values"]["total"]
    assert "ar-generation-2023-09-unit-month.csv" in table.headers["content-disposition"]
    assert openpyxl.load_workbook(io.BytesIO(book.content))["bonus"].max_row == 1 + 12


def test_parameters_are_those_in_force_on_a_day(demo):
    def hydro(day):
        entries = demo.get("parameters", regime=REGIME, on=day)["parameters"]
        return next(each for each in entries if each["name"] == "price.energy.hydro")

    assert "750/2023" in hydro("2023-09-20")["citation"]
    assert hydro("2023-09-21")["value"] == "1100"


def test_facets_list_each_subject_and_day_once(settling):
    names = [f"U{number}" for number in range(1, 301)]
    hours = [reading(name, hour) for name in names for hour in (0, 1, 24)]
    settling.live.settle([*map(unit, names), *hours])

    facets = settling.get("facets", regime=REGIME, kind="unit-hour")

    assert facets == {"subjects": sorted(names), "periods": ["2023-09-01", "2023-09-02"]}


def test_a_bad_entry_shows_in_rejects_status_and_alerts(live):
    live.serve(REGIME)
    live.serve("alerts")
    gateway = Gateway(live)

    live.redis.xadd(live.keys(REGIME).events, {"__data__": "{broken"})

    (alert,) = eventually(lambda: gateway.get("alerts", regime=REGIME)["alerts"])

    assert alert["rule"] == "rejected-events"
    assert [each["data"] for each in gateway.get("rejects", regime=REGIME)["rejects"]] == [
        "{broken"
    ]
    assert gateway.get("status", regime=REGIME)["status"][0]["rejected"] == 1
    assert gateway.get("alerts", regime="co-losses") == {"alerts": []}
