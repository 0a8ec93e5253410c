import json
import subprocess
import sys
from contextlib import closing

import pytest

from gridsettle.regimes import registry
from tests.gateway.serving import Gateway, settle_examples
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live, run

pytestmark = pytest.mark.long

jsonschema = pytest.importorskip("jsonschema_rs", reason="needs schemathesis")


def printed(*arguments):
    done = run("schema", *arguments)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def pointed_at(document, reference):
    for part in reference.removeprefix("#/").split("/"):
        document = document[part]
    return document


def references(node):
    if isinstance(node, dict):
        yield from [node["$ref"]] if "$ref" in node else []
        node = list(node.values())
    for each in node if isinstance(node, list) else ():
        yield from references(each)


@pytest.fixture(scope="module")
def schema():
    return printed("--format", "json-schema")


def test_every_entry_of_every_stream_matches_a_message_of_its_channel(demo):
    document = printed("--namespace", demo.live.namespace)
    assert document == demo.get(f"{demo.url}/asyncapi.json")
    seen = set()

    for name, channel in document["channels"].items():
        payloads = [message["payload"] for message in channel["messages"].values()]
        one_of = jsonschema.Draft202012Validator(
            {"oneOf": payloads, "components": document["components"]}
        )
        for _, fields in demo.live.redis.xrange(channel["address"]):
            one_of.validate(json.loads(fields[b"__data__"]))
            seen.add(name)

    assert seen >= {
        f"{name}.{each}" for name in registry.regime_names() for each in ("events", "results")
    }
    assert seen >= {"ar-transmission.statements", "ar-transmission.adjustments"}


@pytest.mark.parametrize(
    ("event", "valid"),
    [
        (reading(energy_mwh=301, source=None), True),
        (
            {"type": f"{REGIME}.unit", "unit": "U1", "valid_from": "2023-01-01", "retract": True},
            True,
        ),
        ({"type": f"{REGIME}.unit", "unit": "U1", "valid_from": "2023-01-01"}, False),
        (reading(energy_mwh="lots"), False),
        (reading(available_mw=-1), False),
        (reading(colour="red"), False),
        (unit(technology="fusion"), False),
        ({"type": f"{REGIME}.close", "period": "2023-09", "retract": True}, False),
    ],
)
def test_the_schema_and_the_parser_agree(bare, schema, event, valid):
    assert jsonschema.is_valid(schema, event) == valid
    assert bare.http.post("events?check=true", json=[event]).json()["taken"] == valid


def test_fields_are_described_by_their_docstrings(schema):
    definitions = schema["$defs"]

    assert "no gap" in definitions["Adjustment"]["properties"]["revision"]["description"]
    assert "first day" in definitions["pe-vad.parameter"]["properties"]["valid_from"]["description"]


def test_one_regime_can_be_asked_for():
    channels = printed("--regime", "co-losses")["channels"]

    assert channels["co-losses.results"]["address"] == "{gridsettle:co-losses}:results"
    assert all(name.startswith("co-losses.") for name in channels)


@pytest.mark.parametrize("name", ["openapi", "asyncapi"])
def test_every_reference_resolves(bare, name):
    document = bare.get(f"{bare.url}/{name}.json")

    found = [pointed_at(document, each) for each in references(document)]

    assert len(found) > 50
    assert all(found)


def test_schemathesis_finds_no_500_and_no_answer_off_its_schema(embedded_server, tmp_path):
    # Most requests name a real figure, or few would get past "no such regime".
    (tmp_path / "schemathesis.toml").write_text(
        f"""
        [dictionaries]
        regime.values = ["{REGIME}"]
        kind.values = ["unit-month", "unit-hour"]
        subject.values = ["DEMO-CC1"]
        period.values = ["2023-09"]
        [parameters]
        """
        + "".join(
            f'"query.{name}" = {{ dictionary = "{name}", probability = 0.8 }}\n'
            for name in ("regime", "kind", "subject", "period")
        )
    )
    with closing(Live(embedded_server.url)) as live:
        settle_examples(live)
        gateway = Gateway(live)
        routes = sum(map(len, gateway.get(f"{gateway.url}/openapi.json")["paths"].values()))
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{gateway.url}/openapi.json"]
        command += ["--checks", "not_a_server_error,response_schema_conformance"]
        command += ["--request-timeout", "120"]  # an upload may wait for its reader to start
        command += ["--phases", "fuzzing", "--max-examples", "10", "--seed", "1"]
        command += ["--exclude-path", "/api/v1/feed"]  # its answer never ends
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert done.returncode == 0, done.stdout + done.stderr
    assert f"Tested: {routes - 1}\n" in done.stdout
