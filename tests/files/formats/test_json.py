"""JSON Lines, arrays and records."""

import json

import pytest

EVENTS = [
    {
        "type": "co-losses.demand",
        "bus": "Peña",
        "day": "2023-09-01",
        "period": n,
        "demand_mw": "1.151",
    }
    for n in (1, 2)
]
LINES = "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in EVENTS)


@pytest.mark.parametrize(
    "content",
    [
        LINES.encode("utf-8-sig"),
        LINES.encode("utf-16"),
        LINES.replace("\n", "\r  \r"),
        json.dumps(EVENTS),
        json.dumps(EVENTS, indent=2),
        "".join(json.dumps(each, indent=2) for each in EVENTS),
        LINES.replace(", ", ",\n "),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("name", ["f.json", "f"])
def test_each_form_of_json(read, content, name):
    found = read(content, name)

    assert found.clean("demand_mw") == ["1.151", "1.151"]
    assert found.texts("bus") == ["Peña", "Peña"]


@pytest.mark.parametrize("written", ["1.151", '"1.151"', "0.12345678901234567890123"])
def test_a_number_is_never_reinterpreted(read, written):
    found = read(LINES.replace('"1.151"', written), "f.jsonl", decimal="comma")

    assert found.clean("demand_mw") == [written.strip('"')] * 2


@pytest.mark.parametrize(
    "bad", ["{oops", "[1]", '{"type": "co-losses.bus", "zone": 1}', "x" * 2**21], ids=range(4)
)
def test_a_bad_line_costs_only_itself(read, bad):
    found = read(f"{bad}\n{LINES}", "f.jsonl")

    assert len(found.events) == 2
    assert found.refusal.startswith("f.jsonl:1: ")


def test_a_refusal_in_an_array_says_where(read):
    events = [EVENTS[0], EVENTS[1] | {"period": 25}]

    assert read(json.dumps(events, indent=1), "f.json").refusal.startswith("f.json:9: period:")
    assert read(json.dumps(events), "f.json").refusal.startswith("f.json:1: event 2: period:")


@pytest.mark.parametrize("lost", [1, 10])
def test_an_array_that_is_cut_short_is_reported(read, lost):
    assert "bad JSON" in read(json.dumps(EVENTS)[:-lost], "f.json").refusal


def test_an_array_longer_than_the_buffer(read):
    events = [EVENTS[0] | {"bus": f"B{n}", "source": "x" * 5000} for n in range(700)]

    assert read(json.dumps(events), "f.json").clean("bus") == [each["bus"] for each in events]


@pytest.mark.parametrize("options", [{}, {"date_order": "dmy"}])
def test_a_later_line_replaces_an_earlier_one_with_a_remark(read, options):
    found = read(LINES + json.dumps(EVENTS[0] | {"demand_mw": 7}), "f.jsonl", **options)

    assert found.clean("demand_mw") == ["1.151", "1.151", "7"]
    assert found.remark.startswith("f.jsonl:1: demand Peña 2023-09-01 1 ")
    assert "line 3" in found.remark


def test_records_with_an_operators_keys_are_a_table(read):
    records = [{"FECHA": "13/09/2023", "HORA": 19, "GRUPO": "A", "ENERGIA": 1.151}]
    found = read(json.dumps(records), "f.json")

    assert found.clean("start") == ["2023-09-13T18:00"]
    assert found.texts("energy_mwh") == ["1.151"]
