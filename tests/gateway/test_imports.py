"""Imports over HTTP. A wind farm earns 8,050 ARS/MWh (Res. 750/2023, annex III §6.1)."""

import gzip
import hashlib
import json
from contextlib import closing

import pytest

from tests.gateway.serving import READ, TOKENS, WRITE, Gateway, bearer
from tests.publishing.conftest import Desk
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live

pytestmark = pytest.mark.long

HEADER = "unit,month,energy_mwh,version\n"
TOTALS = f"{REGIME}.month_totals"


@pytest.fixture(scope="module")
def gateway(embedded_server):
    """With a service and tokens. Each test keeps to a wind farm of its own."""
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        made = Gateway(live, TOKENS)
        made.http.headers.update(bearer(WRITE))
        wind = {"technology": "wind", "installed_mw": "20", "fuel": None}
        live.settle(unit(f"W{number}", **wind) for number in range(1, 6))
        yield made


def upload(gateway, name, content, **options):
    answer = gateway.http.post("events", files={"file": (name, content)}, params=options)
    assert answer.status_code == 200, answer.text
    return answer.json()


def undo(gateway, number, **options):
    return gateway.http.post(f"imports/{number}/undo", params=options)


def energy(gateway, subject):
    (month,) = gateway.get("results", kind="unit-month", subject=subject)["results"]
    return month["values"]["energy"]


def test_an_old_file_sent_again_names_the_correction_that_it_undoes(gateway):
    old, correction = (f"{HEADER}W1,2023-09,{mwh},\n" for mwh in (100, 120))
    (first,) = upload(gateway, "totals.csv", old, wait=True)["imports"]
    assert "warnings" not in upload(gateway, "correction.csv", correction, wait=True)

    assert upload(gateway, "again.csv", old, keep_later=True, wait=True)["counts"]["kept"] == 1
    assert energy(gateway, "W1") == "966000.00"

    answer = upload(gateway, "again.csv", old, wait=True)
    said = f"the bytes of again.csv were imported before, as import {first['number']}."
    assert answer["warnings"] == [said]
    assert answer["warning_codes"][0]["arguments"]["file"] == "again.csv"
    (undone,) = answer["imports"][0]["reverted"]["listed"]
    assert (undone["key"]["unit"], undone["origin"]["file"]) == ("W1", "correction.csv")
    assert energy(gateway, "W1") == "805000.00"


def test_a_wrong_file_with_a_higher_version_is_previewed_published_traced_and_undone(gateway):
    upload(gateway, "right.csv", f"{HEADER}W2,2023-09,100,\n", wait=True)
    before, listed = gateway.get("results")["results"], gateway.get("imports")
    wrong = gzip.compress(f"{HEADER}W9,2023-09,lots,\nW2,2023-09,1000,9\n".encode())

    tried = upload(gateway, "año.csv.gz", wrong, preview=True)
    assert (tried["taken"], [each["position"] for each in tried["refused"]]) == (1, [2])
    assert tried["preview"]["results"][0]["delta"]["energy"] == "7245000.00"
    assert (gateway.get("imports"), gateway.get("results")["results"]) == (listed, before)

    (sent,) = upload(gateway, "año.csv.gz", wrong, wait=True)["imports"]
    assert gateway.get("imports", limit=1)["imports"] == [sent]
    assert (sent["file"], sent["sha256"]) == ("año.csv.gz", hashlib.sha256(wrong).hexdigest())
    number = sent["number"]
    (fact,) = gateway.get("facts", type=TOTALS, where="unit=W2")["facts"]
    assert (fact["values"]["energy_mwh"], fact["version"]) == ("1000", 9)
    assert fact["origin"] == {"number": number, "file": "año.csv.gz", "sheet": "", "line": 3}

    (moved, *_) = undo(gateway, number, preview=True).json()["preview"]["results"]
    assert (moved["delta"]["energy"], energy(gateway, "W2")) == ("-7245000.00", "8050000.00")
    (undone,) = undo(gateway, number, wait=True).json()["imports"]
    assert (undone["status"], undone["undone"]["restored"]) == ("undone", 1)
    after = gateway.get("results")["results"]
    assert [each["values"] for each in after] == [each["values"] for each in before]
    assert "last_ids" not in undo(gateway, number).json()
    assert Desk(gateway.live, None).verify().listed == []


def test_a_merge_names_the_rows_that_are_not_whole(gateway):
    upload(gateway, "a.csv", f"{HEADER}W3,2023-09,100,\n", wait=True)
    rows = "unit,month,maintenance_hours\nW3,2023-09,5\nW3,2023-10,5\n"

    for how in ("preview", "wait"):
        answer = upload(gateway, "b.csv", rows, type=TOTALS, merge=True, **{how: True})
        assert [(each["where"], each["position"]) for each in answer["refused"]] == [("b.csv:3", 3)]

    (fact,) = gateway.get("facts", type=TOTALS, where="unit=W3")["facts"]
    assert (fact["values"]["energy_mwh"], fact["values"]["maintenance_hours"]) == ("100", "5")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_file_of_facts_can_be_posted_back(gateway, ending):
    upload(gateway, "a.csv", f"{HEADER}W4,2023-09,1.234,2\n", wait=True)
    asked = {"type": TOTALS, "where": "unit=W4", "format": ending}

    file = gateway.http.get("facts", params=asked)

    assert f'filename="{TOTALS}.{ending}"' in file.headers["content-disposition"]
    answer = upload(gateway, f"facts.{ending}", file.content, wait=True)
    assert (answer["taken"], answer["counts"]["unchanged"]) == (1, 1)


def test_only_the_write_token_undoes_and_a_misspelt_preview_is_no_order(gateway):
    (sent,) = upload(gateway, "a.csv", f"{HEADER}W5,2023-09,100,\n", wait=True)["imports"]
    path, orders = f"imports/{sent['number']}/undo", len(gateway.stored(REGIME))

    assert gateway.http.get("imports", headers=bearer(READ)).status_code == 200
    assert gateway.http.post(path, headers=bearer(READ)).status_code == 403
    assert gateway.http.post(f"{path}?preview=true", headers=bearer(READ)).status_code == 200
    for query, status in (("preview=true", 200), ("preview=true&preview=false", 403), ("", 403)):
        tried = gateway.http.post(f"events?{query}", json=[unit()], headers=bearer(READ))
        assert tried.status_code == status
    for query in ("previw=true", "preview=true&preview=false", "preview=perhaps"):
        assert gateway.http.post(f"{path}?{query}").status_code == 400
    assert len(gateway.stored(REGIME)) == orders
    assert undo(gateway, 10**30).status_code == 404


def pages(gateway, path, **options):
    found = [gateway.get(path, **options)]
    while found[-1]["next"]:
        found.append(gateway.get(path, cursor=found[-1]["next"], **options))
    return [each[path] for each in found]


def test_facts_and_imports_come_a_page_at_a_time(bare, tmp_path):
    desk, hours = Desk(bare.live, tmp_path), (0, 1, 2, 24, 25)
    assert pages(bare, "imports") == [[]]
    for name in ("U10", "U1", "U1 b"):
        desk.publish(desk.file(*(reading(name, hour, str(hour)) for hour in hours)))

    found = pages(bare, "facts", type=reading()["type"], limit=4)

    assert list(map(len, found)) == [4, 4, 4, 3]
    values = [(it["values"]["unit"], it["values"]["energy_mwh"]) for page in found for it in page]
    assert values == [(name, str(hour)) for name in ("U1", "U1 b", "U10") for hour in hours]
    numbers = [[each["number"] for each in page] for page in pages(bare, "imports", limit=2)]
    assert numbers == [[3, 2], [1]]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"type": "co-losses.observation", "where": "email=a"}, "is personal"),
        ({"type": TOTALS, "where": "unit"}, "FIELD=TEXT"),
        ({"type": TOTALS, "cursor": "é"}, "cursor"),
        ({"type": "nonsense", "format": "csv"}, "is not a type"),
    ],
)
def test_a_bad_question_about_facts_is_named(bare, asked, cause):
    answer = bare.http.get("facts", params=asked)
    assert (answer.status_code, cause in answer.json()["error"]) == (400, True)


def test_a_json_body_cannot_be_merged(bare):
    answer = bare.http.post("events?merge=true", content=json.dumps([reading()]))
    assert (answer.status_code, bare.stored(REGIME)) == (400, [])
