import gzip
import io
import json
import socket

import openpyxl
import pytest

from tests.support.events import REGIME, reading, unit

DIGITS = "123456789.123456789012345678901"
CSV = (
    "unit;start;energy_mwh\nU1;2023-09-01T00:00;1.234,5\nU1;2023-09-01T01:00;lots\n"
    "U1;2023-09-01T02:00;7,25\n"
)


def post(gateway, content, media_type="application/json", **parameters):
    headers = {"Content-Type": media_type}
    return gateway.http.post("events", content=content, headers=headers, params=parameters)


def positions(answer):
    return [each["position"] for each in answer["refused"]]


def test_an_array_is_stored_before_the_answer_and_refusals_have_their_positions(bare):
    events = [unit(), reading(energy_mwh="lots"), 7, reading(), reading(energy_mwh=float("nan"))]

    answer = post(bare, json.dumps(events)).json()

    assert answer["taken"] == 2
    assert positions(answer) == [2, 3, 5]
    assert answer["refused"][0]["reason"].startswith("energy_mwh: 'lots' is not a number")
    assert answer["types"] == {"ar-generation.unit": 1, "ar-generation.reading": 1}
    assert [each["type"] for each in bare.stored(REGIME)] == list(answer["types"])


def test_json_lines_are_refused_by_line(bare):
    lines = [json.dumps(unit()), "", "{not json", json.dumps(reading())]

    answer = post(bare, "\n".join(lines), "application/x-ndjson").json()

    assert (answer["taken"], positions(answer)) == (2, [3])


@pytest.mark.parametrize("form", ["[{}]", "{}", "\ufeff \n[\n{}\n]\n"])
def test_a_json_number_keeps_every_digit(bare, form):
    event = json.dumps(reading(energy_mwh="?")).replace('"?"', DIGITS)

    assert post(bare, form.format(event)).json()["taken"] == 1
    assert bare.stored(REGIME)[0]["energy_mwh"] == DIGITS


@pytest.mark.parametrize("ending", ["", ",", ",]", "] []", " 1]", ", " + "[" * 100_000], ids=len)
def test_an_array_that_is_not_json_stores_nothing(bare, ending):
    response = post(bare, f"[{json.dumps(unit())}{ending}")

    assert response.status_code == 400
    assert "nothing was stored" in response.json()["error"]
    assert bare.stored(REGIME) == []


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_uploaded_file_is_read_as_publish_reads_it(bare, pack):
    files = {"file": ("../lecturas.csv", pack(CSV.encode("cp1252")))}
    options = {"type": "ar-generation.reading", "set": ["source=Made up", "version=3"]}

    answer = bare.http.post("events", files=files, params=options).json()

    assert [(each["where"], each["position"]) for each in answer["refused"]] == [
        ("../lecturas.csv:3", 3)
    ]
    stored = [(each["energy_mwh"], each["version"]) for each in bare.stored(REGIME)]
    assert stored == [("1234.5", 3), ("7.25", 3)]


def test_a_workbook_and_a_second_file_come_in_one_form(bare):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(list(unit()))
    book.active.append(list(unit().values()))
    book.save(saved)
    files = [("file", ("units.xlsx", saved.getvalue())), ("file", ("r", json.dumps(reading())))]

    answer = bare.http.post("events", files=files).json()

    assert (answer["taken"], answer["refused"]) == (2, [])


def test_a_table_under_a_title_in_brackets_is_no_array(bare):
    assert post(bare, f"[September]\n{CSV}", "text/csv").json()["taken"] == 2


def test_a_check_stores_nothing(bare):
    answer = post(bare, CSV, "text/csv", type="ar-generation.reading", check=True).json()

    assert (answer["taken"], positions(answer), answer["last_ids"]) == (2, [3], {})
    assert bare.stored(REGIME) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"decimal": "dot"}, "decimal"),
        ({"type": "ar-generation.redding"}, "ar-generation.reading"),
        ({"map": "no-equals-sign"}, "COLUMN=FIELD"),
        ({"mapping": "options.toml"}, "not a parameter"),
    ],
)
def test_a_bad_option_is_named(bare, options, cause):
    response = post(bare, CSV, "text/csv", **options)

    assert response.status_code == 400
    assert cause in response.json()["error"]


def test_an_option_sent_as_a_form_field_is_not_silently_dropped(bare):
    response = bare.http.post("events", files={"file": ("a.csv", CSV)}, data={"decimal": "point"})

    assert response.status_code == 400
    assert "options go in the query" in response.json()["error"]


def test_reading_stops_after_ten_thousand_refusals_and_says_where(bare):
    answer = post(bare, json.dumps([unit(), *[0] * 10_050, reading()])).json()

    assert (answer["taken"], len(answer["refused"])) == (1, 10_001)
    assert answer["refused"][-1]["where"] == "event 10002"
    assert "nothing from here on was read" in answer["refused"][-1]["reason"]


def test_a_body_that_is_cut_short_stores_nothing(bare):
    line = json.dumps(unit()) + "\n"
    head = "POST /api/v1/events HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9999\r\n\r\n"
    with socket.create_connection(("127.0.0.1", bare.port), timeout=60) as sender:
        sender.sendall((head + line).encode())
        sender.shutdown(socket.SHUT_WR)
        sender.recv(4096)

    assert post(bare, json.dumps([reading()])).json()["taken"] == 1
    assert [each["type"] for each in bare.stored(REGIME)] == ["ar-generation.reading"]


def test_wait_answers_with_what_the_events_did(bare):
    bare.live.serve(REGIME)
    events = [unit(), unit(), reading(version=2), reading(version=1), reading("U9"), 7]

    answer = post(bare, json.dumps(events), wait="true").json()

    expected = {"new": 3, "changed": 0, "unchanged": 1, "older": 1, "kept": 0, "refused": 1}
    assert answer["counts"] == expected | {"waiting": 1}


def test_a_table_is_an_import_and_a_json_body_is_not(bare):
    post(bare, json.dumps(unit()), "application/x-ndjson")
    post(bare, json.dumps(unit()), "text/plain")
    bare.http.post("events", files={"file": ("hours.csv", CSV)}, params={"type": reading()["type"]})

    (found,) = bare.live.client.imports()
    assert (found.file, found.counts.refused) == ("hours.csv", 1)
    assert found.sender.startswith("gateway")
