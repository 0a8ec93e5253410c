"""The routes of the step that fills the gaps, on a real server."""

import json

import pytest

from gridsettle import read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.regimes.forms import form_labels
from gridsettle.regimes.translations import translations
from tests.gateway.serving import READ, TOKENS, Gateway, bearer
from tests.support.events import REGIME, parameter, reading, totals, unit

pytestmark = pytest.mark.long

SEPTEMBER = {"regime": REGIME, "period": "2023-09"}
UNREAD, DOUBTED = 16 * 24 + 14, 2 * 24 + 5  # the 17th at 14:00, and the 3rd at 05:00


def month(name, without=()):
    return [unit(name), *(reading(name, hour) for hour in range(720) if hour not in without)]


def marked(coverage):
    return {
        (row["subject"], column): cell["state"]
        for row in coverage["rows"]
        for column, cell in zip(coverage["columns"], row["cells"], strict=True)
        if cell["state"] != "covered"
    }


def draft(gateway, event_type, **key):
    return gateway.get("facts/draft", type=event_type, key=[f"{n}={v}" for n, v in key.items()])


@pytest.fixture
def holed(settling):
    outlier = reading("Ñandú", DOUBTED, "9000")
    settling.live.settle([*month("A"), *month("Z", [UNREAD]), *month("Ñandú"), outlier])
    return settling


def test_one_hour_is_found_from_the_year_down(holed):
    year = holed.get("coverage", regime=REGIME, period="2023")
    days = holed.get("coverage", **SEPTEMBER)
    hours = holed.get("coverage", **SEPTEMBER, within="2023-09-17")

    states = [cell["state"] for cell in year["rows"][0]["cells"]]
    assert states == ["none"] * 8 + ["missing"] + ["none"] * 3
    assert [(row["subject"], row["complete"]) for row in days["rows"]] == [
        ("Z", False),
        ("Ñandú", False),
        ("A", True),
    ]
    assert marked(days) == {("Z", "2023-09-17"): "missing", ("Ñandú", "2023-09-03"): "doubt"}
    assert marked(hours) == {("Z", "2023-09-17T14:00-03:00"): "missing"}
    assert (days["divisible"], hours["divisible"]) == (True, False)
    assert days["rows"][2]["cells"][0]["figure"]["period"] == "2023-09"
    assert hours["rows"][2]["cells"][1]["figure"]["period"] == "2023-09-17T01:00-03:00"

    second = holed.get("coverage", **SEPTEMBER, start=1, limit=1)
    assert (second["rows"], second["subjects"], second["incomplete"]) == (days["rows"][1:2], 3, 2)
    assert holed.get("coverage", **SEPTEMBER, search="NANDU")["rows"] == days["rows"][1:2]
    agents = holed.get("coverage", **SEPTEMBER, kind="agent-month")
    assert [cell["state"] == "covered" for cell in agents["rows"][0]["cells"]] == [False] * 30

    for bad, code in [
        ({"within": "2023-10-01"}, "not-within-period"),
        ({"within": "soon"}, "not-a-period"),
        ({"kind": "unit-hour"}, "not-a-summary-kind"),
    ]:
        answer = holed.http.get("coverage", params=SEPTEMBER | bad)
        assert answer.status_code == 400
        assert code in answer.text


def test_gaps_are_filtered_and_a_doubt_is_confirmed_once(holed):
    def found(**filters):
        return [each["type"] for each in holed.get("gaps/search", **SEPTEMBER, **filters)["gaps"]]

    assert found() == ["fact", "doubt"]
    assert found(start=1) == found(type="doubt") == found(within="2023-09-03") == ["doubt"]
    assert found(search="confirmacion", language="es") == ["doubt"]
    assert found(subject="Z", within="2023-09-17T14:00-03:00") == ["fact"]
    assert found(subject="Z", within="2023-09-17T15:00-03:00") == []
    page = holed.get("gaps/search", **SEPTEMBER, type="doubt")
    assert (page["total"], page["types"]) == (1, {"fact": 1, "doubt": 1})
    (gap,) = page["gaps"]
    key = {"unit": "Ñandú", "start": "2023-09-03T05:00-03:00"}
    assert gap["doubted"] == [{"type": "ar-generation.reading", "key": key}]

    def confirm(**changes):
        asked = {"regime": REGIME, "doubt": gap["doubt"], "reason": "made up"}
        return holed.http.post("confirm", params=asked | changes)

    assert confirm(reason=" ").json()["error_code"]["code"] == "reason-blank"
    assert confirm(doubt="above-capacity-000000000000").status_code == 404
    assert confirm().json()["counts"]["new"] == 1
    assert confirm().json()["counts"]["unchanged"] == 1
    assert found() == ["fact"]


def test_a_draft_starts_from_what_stands(settling):
    retracted = totals(month="2023-08", version=7, retract=True)
    settling.live.settle(
        [unit(), reading(energy_mwh="1.234", version=3, source="meter"), retracted]
    )

    stands = draft(settling, "ar-generation.reading", unit=" U1", start="2023-09-01 00:00")
    assert (stands["basis"], stands["version"], stands["source"]) == ("fact", 3, "meter")
    assert stands["values"]["energy_mwh"] == "1.234"
    gone = draft(settling, "ar-generation.month_totals", unit="U1", month="2023-08")
    assert (gone["basis"], gone["version"], list(gone["values"])) == ("none", 7, ["unit", "month"])
    entry = draft(settling, "ar-generation.unit", unit="U1", valid_from="2023-09-15")
    assert entry["basis"] == "earlier"
    assert (entry["values"]["valid_from"], entry["values"]["agent"]) == ("2023-09-15", "A1")
    assert draft(settling, "unit", unit="U1", valid_from="2022-01-01")["basis"] == "none"

    shipped = settling.live.client.parameters(REGIME)[0]
    key = {"name": shipped.name, "valid_from": str(shipped.valid_from)}
    assert draft(settling, "ar-generation.parameter", **key)["source"] == shipped.citation
    settling.live.settle([parameter(value="1", **key)])
    assert draft(settling, "ar-generation.parameter", **key)["values"]["value"] == "1"

    for key, start in [("start=2023-09-01", "start: "), ("energy_mwh=1", "'energy_mwh': ")]:
        asked = {"type": "ar-generation.reading", "key": ["unit=U1", key]}
        assert settling.http.get("facts/draft", params=asked).json()["error"].startswith(start)


def test_a_correction_neither_shows_nor_erases_a_personal_field(live):
    live.serve("co-losses")
    gateway, kind = Gateway(live), "co-losses.observation"
    asked = {"operator": "O", "month": "2024-03", "request": "method", "question": "Why?"}
    live.settle([{"type": kind, "id": "1", "email": "made-up@example.org", **asked}])

    forms = gateway.get("forms", regime="co-losses")["forms"]
    (form,) = (each for each in forms if each["type"] == kind)
    assert "email" not in [each["name"] for each in form["fields"]]
    start = draft(gateway, kind, id="1")
    assert "example.org" not in json.dumps(start)
    event = {"type": kind, **start["values"], **start["kept"], "answer": "Because."}
    sent = gateway.http.post("events?wait=true", files={"file": ("form.jsonl", json.dumps(event))})

    assert sent.json()["counts"]["changed"] == 1
    again = {"type": kind, "id": "1", "email": "made-up@example.org", "answer": "Because.", **asked}
    assert live.client.wait(live.client.publish([again])).counts.unchanged == 1


def test_a_read_token_sees_the_forms_and_confirms_nothing(live):
    gateway = Gateway(live, TOKENS)
    gateway.http.headers.update(bearer(READ))

    forms = {
        each["type"]: each for each in gateway.get("forms", regime=REGIME, language="es")["forms"]
    }
    energy = forms["ar-generation.reading"]["fields"][2]
    assert [energy[n] for n in ("label", "unit", "key", "required")] == [
        "Energía",
        "MWh",
        False,
        True,
    ]
    assert not {"ar-generation.close", "ar-generation.confirmation"} & forms.keys()
    asked = {"regime": REGIME, "doubt": "above-capacity-000000000000", "reason": "made up"}
    assert gateway.http.post("confirm", params=asked).status_code == 403


@pytest.mark.parametrize("language", ["es", "it"])
@pytest.mark.parametrize("regime", registry.regime_names())
def test_every_form_is_translated(regime, language):
    assert form_labels(registry.rulebook(regime)) <= translations(regime, language).labels.keys()


@pytest.mark.parametrize(
    ("regime", "period", "left_out", "columns"),
    [
        ("ar-transmission", "2020", "ar-transmission.sanction", 12),
        ("co-losses", "2024-04", "co-losses.demand", 30),
        ("it-equalisation", "2019", "it-equalisation.interconnection_invoice", 12),
        ("pe-vad", "2023-2027", "pe-vad.network_cost", 5),
    ],
)
def test_each_marked_cell_of_any_regime_leads_to_a_gap(live, regime, period, left_out, columns):
    live.serve(regime)
    events = list(read_events(*example_files(regime)))
    events.remove([each for each in events if each.table.event_type == left_out][-1])
    live.settle(events)
    client, cells = live.client, 0

    for kind in client.coverage(regime, period).kinds:
        coverage = client.coverage(regime, period, kind=kind)
        assert len(coverage.columns) == columns
        for row in coverage.rows:
            gapped = [
                column
                for column, cell in zip(coverage.columns, row.cells, strict=True)
                if cell.state not in ("covered", "none")
            ]
            assert bool(gapped) != row.complete
            for column in gapped[:2]:
                cells += 1
                assert client.search_gaps(regime, period, subject=row.subject, within=column).total
    assert cells


def doubted(live, regime, period):
    found = live.client.search_gaps(regime, period, type="doubt").gaps
    return [[(each.type, *each.key.values()) for each in gap.doubted] for gap in found]


def test_a_doubted_balance_leads_to_its_fact_though_its_index_is_computed(live):
    live.serve("co-losses")
    balance = {"type": "co-losses.energy_balance", "operator": "o", "month": "2024-03"}
    live.settle([balance | {"imported_mwh": 1000, "exported_mwh": 700}])  # 30 % is over 20 %

    assert doubted(live, "co-losses", "2024-03") == [[tuple(balance.values())]]


def test_a_jump_in_an_index_leads_to_both_of_its_values(live):
    live.serve("pe-vad")
    live.settle(read_events(*example_files("pe-vad")))
    days = sorted(
        str(each.values["date"])
        for each in live.client.facts("pe-vad.index", where={"series": "ipm"})
    )
    spike = {"type": "pe-vad.index", "series": "ipm", "date": days[-1]}
    live.settle([spike | {"value": 99999, "version": 9}])

    (facts,) = doubted(live, "pe-vad", days[-1][:4])
    assert facts == [("pe-vad.index", "ipm", day) for day in (days[-1], days[-2])]


def test_past_40_alike_results_a_page_counts_the_others_and_details_them_on_request(settling):
    names = [f"U{number:02}" for number in range(42)]
    settling.live.settle([*map(unit, names), *map(reading, names)])

    page = settling.get("gaps/search", **SEPTEMBER, limit=1)
    last = settling.get("gaps/search", **SEPTEMBER, subject="U41")

    assert (page["types"], page["fillable"], page["unplaced"]) == ({"fact": 40, "more": 2}, 40, 0)
    assert [gap["send"]["count"] for gap in last["gaps"]] == [719]
