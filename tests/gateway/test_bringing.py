"""Seeing how a file is read, mappings over HTTP, and publishing once."""

import io
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import openpyxl
import pytest

from gridsettle.files import ReadOptions
from tests.gateway.serving import READ, TOKENS, WRITE, Gateway, bearer
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live

pytestmark = pytest.mark.long

TOTALS = f"{REGIME}.month_totals"
READINGS = "unit;start;energy_mwh\nU1;2023-09-30T23:00;1,5\nU1;2023-10-01T00:00;2\nU1;x;3\n"


@pytest.fixture(scope="module")
def gateway(embedded_server):
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        made = Gateway(live, TOKENS)
        made.http.headers.update(bearer(WRITE))
        live.settle([unit()])
        yield made


def post(gateway, mode, content, mapping=None, name="a.csv", **query):
    files = {"file": (name, content)} | ({"mapping": ("m.toml", mapping)} if mapping else {})
    modes = {} if mode == "publish" else {mode: True}
    return gateway.http.post("events", files=files, params=query | modes)


def test_a_reading_quotes_refused_rows_and_counts_what_is_of_another_period(gateway):
    stored = len(gateway.stored(REGIME))

    found = post(gateway, "describe", READINGS, period="2023-09").json()

    assert (found["taken"], found["reading"]["tables"][0]["decimal"]) == (2, "comma")
    assert found["reading"]["rows"] == {"a.csv:4": ["U1", "x", "3"]}
    assert found["reading"]["outside"] == {"count": 1, "first": "2023-10-01", "last": "2023-10-01"}
    assert post(gateway, "describe", READINGS, period="2023").json()["reading"]["outside"] is None
    assert post(gateway, "describe", READINGS, period="soon").status_code == 400
    assert post(gateway, "publish", READINGS, period="2023-09").status_code == 400
    assert len(gateway.stored(REGIME)) == stored


def test_a_refused_row_is_quoted_without_its_personal_cells(gateway):
    rows = "id,month,email\n1,never,someone@example.org\n"
    given = ["operator=A", "request=x", "question=x"]

    answer = post(gateway, "describe", rows, type="co-losses.observation", set=given)

    assert answer.json()["reading"]["rows"] == {"a.csv:2": ["1", "never", ""]}
    assert "someone" not in answer.text


def test_a_mapping_is_held_against_the_next_file_and_the_query_beats_it(gateway, tmp_path):
    given = {"type": TOTALS, "map": ["Planta=unit", "Neta=energy_mwh"], "unit": "energy_mwh=kWh"}
    first = post(gateway, "describe", "Planta;Neta\nU1;1,5\n", set="month=2023-07", **given).json()
    ReadOptions(**first["reading"]["mapping"]).save(tmp_path / "m.toml")
    mapping = (tmp_path / "m.toml").read_bytes()

    def refusals(mode, content, **query):
        found = post(gateway, mode, content, mapping, **query).json()["refused"]
        return [each["reason_code"]["code"] for each in found]

    for mode in ("describe", "preview", "publish"):
        assert refusals(mode, "Planta;Neta\nU1;2,5\n") == ["date-saved-for-another-file"]
        assert refusals(mode, "Planta;Neta\nU1;2.5\n", set="month=2023-08") == ["mapping-belied"]
    assert not refusals("publish", "Planta;Neta\nU1;2,5\n", set="month=2023-08")
    last = gateway.stored(REGIME)[-1]
    assert (last["month"], last["energy_mwh"]) == ("2023-08", "0.0025")


@pytest.mark.parametrize("mapping", [b"a;b\n", b"\xff\xfe", b"colour = 1", b"a = " + b"[" * 5000])
def test_what_is_no_mapping_is_refused_without_naming_the_gateways_folders(gateway, mapping):
    answer = post(gateway, "publish", READINGS, mapping)

    assert (answer.status_code, answer.json()["error_code"]["code"]) == (400, "bad-mapping")
    assert "gridsettle-" not in answer.text


def test_an_upload_sent_at_once_to_two_gateways_and_again_later_is_one_import(gateway):
    other = Gateway(gateway.live, TOKENS)
    other.http.headers.update(bearer(WRITE))
    stored = len(gateway.stored(REGIME))

    def send(to):
        return post(to, "publish", READINGS, name="once.csv", id="one", wait=True).json()

    with ThreadPoolExecutor() as pool:
        first, *repeats = pool.map(send, [gateway, other] * 2)

    assert [*repeats, send(other)] == [first] * 4
    assert (first["counts"]["new"], len(first["refused"])) == (2, 1)
    assert len(gateway.stored(REGIME)) == stored + 2
    assert gateway.get("imports", search="ONCE")["imports"] == first["imports"]
    assert gateway.get("imports", regime="pe-vad")["imports"] == []
    for changed in ({"content": READINGS + "\n"}, {"content": READINGS, "merge": True}):
        reused = post(other, "publish", id="one", **changed)
        assert reused.json()["error_code"]["code"] == "upload-id-reused"
    assert len(gateway.stored(REGIME)) == stored + 2


def test_loose_events_are_sent_once_too(gateway):
    stored = len(gateway.stored(REGIME))

    for hour, status in ((5, 200), (5, 200), (6, 400)):
        answer = gateway.http.post("events?id=loose", content=json.dumps([reading(hour=hour)]))
        assert answer.status_code == status

    assert len(gateway.stored(REGIME)) == stored + 1


def test_filtered_imports_come_in_pages(gateway):
    for name in ("page-1.csv", "other.csv", "page-2.csv"):
        post(gateway, "publish", READINGS, name=name)

    first = gateway.get("imports", search="page", limit=1)
    second = gateway.get("imports", search="page", limit=1, cursor=first["next"])

    assert [each["imports"][0]["file"] for each in (first, second)] == ["page-2.csv", "page-1.csv"]
    assert second["next"] is None


def test_a_template_shows_spanish_headers_and_is_read_back_with_no_option(gateway):
    answer = gateway.http.get("template", params={"type": TOTALS, "language": "es"})
    book, filled = openpyxl.load_workbook(io.BytesIO(answer.content)), io.BytesIO()
    assert book.active["C1"].number_format.endswith('"Energía (MWh)"')
    book.active.append(["U1", "2023-09", 1.5])
    book.save(filled)

    found = post(gateway, "describe", filled.getvalue(), name="a.xlsx").json()

    assert (found["types"], found["refused"], found["notes"]) == ({TOTALS: 1}, [], [])
    assert gateway.http.get("template", params={"type": f"{REGIME}.close"}).status_code == 400


def test_the_read_token_neither_publishes_nor_undoes(gateway):
    for route in ("events?id=x", "imports/1/undo"):
        assert gateway.http.post(route, content="[]", headers=bearer(READ)).status_code == 403


def test_only_routes_that_take_events_are_described_with_their_body(gateway):
    paths = gateway.get(f"{gateway.url}/openapi.json")["paths"]

    assert "requestBody" in paths["/api/v1/what-if"]["post"]
    assert "requestBody" not in paths["/api/v1/imports/{number}/undo"]["post"]
