"""POST /reconcile. Made-up units each earn 100 MWh at 1,151 for energy."""

from contextlib import closing

import pytest

from tests.gateway.serving import READ, TOKENS, Gateway, bearer
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live

pytestmark = pytest.mark.long

SEPTEMBER = [f"regime={REGIME}", "kind=unit-month", "period=2023-09"]


@pytest.fixture(scope="module")
def send(embedded_server):
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        gateway = Gateway(live, TOKENS)
        live.settle([unit(), reading(), unit("U2"), reading("U2")])

        def send(*contents, token=READ, **parameters):
            return gateway.http.post(
                "reconcile",
                params={"set": SEPTEMBER, **parameters},
                files=[("file", ("dte.csv", each)) for each in contents],
                headers=bearer(token),
            )

        yield send


def test_the_read_token_compares_a_statement_in_the_operators_layout(send):
    content = "Grupo;Energía;Canon\nU1;115.100,40;1\nU2;115.000,00;1\nU9;5,00;1\n".encode()

    found = send(content, map="Grupo=subject", tolerance="0.5").json()

    assert [(d["type"], d["difference"], d["where"]) for d in found["differences"]] == [
        ("differs", "100.00", "dte.csv:3"),
        ("only_in_file", None, "dte.csv:4"),
    ]
    assert (found["by_value"], found["provisional"]) == ({"energy": 2}, 2)
    assert [each["field"] for each in found["columns"]] == ["subject", "energy", None]
    assert "Canon" in found["notes"][0]
    assert send(content, token="another").status_code == 401


@pytest.mark.parametrize(
    ("contents", "parameters", "cause"),
    [
        ([b"subject,energy\nU1,1\n"] * 2, {}, "one statement at a time"),
        ([b"subject,energy\nU1,1\n"], {"tolerance": "-1"}, "tolerance: "),
        ([b"subject,energy\nU1,1\n"], {"map": "energy=enrgy"}, "did you mean energy"),
        ([b"subject,energy\nU1,1\n"], {"set": "regime=none"}, "none"),
        ([b"subject,energy\n"], {}, "no value to compare"),
        ([b"subject,energy,peak,total\n" + b"U1,1,1,1\n" * 16_667], {}, "50,000 values"),
    ],
    ids=["two", "tolerance", "map", "regime", "empty", "large"],
)
def test_what_cannot_be_compared_is_refused_with_its_cause(send, contents, parameters, cause):
    response = send(*contents, **parameters)

    assert response.status_code == 400
    assert cause in response.json()["error"]
