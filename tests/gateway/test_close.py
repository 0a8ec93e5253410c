"""The routes that close a period, list the periods, and say whether a token may write."""

import pytest

from tests.gateway.serving import READ, TOKENS, WRITE, Gateway, bearer
from tests.support.events import REGIME, reading, unit

ORDER = {"regime": REGIME, "period": "2023-09"}


def test_an_order_needs_a_reason_to_force_and_is_carried_out_once(settling):
    def close(**more):
        return settling.http.post("close", params=ORDER | more)

    settling.live.settle([unit(), reading()])

    assert close(force=True, source="late meter").status_code == 400  # it has no id
    assert close(id="a").json()["error_code"]["code"] == "period-not-ready"
    unexplained = close(id="b", force=True, source=" ")
    assert unexplained.json()["error_code"]["code"] == "forcing-needs-reason"
    first = close(id="c", force=True, source="late meter").json()
    settling.live.settle([reading(hour=1)])

    assert (first["number"], first["forced"], first["source"]) == (1, True, "late meter")
    assert close(id="c", force=True, source="late meter").json() == first
    assert settling.get("periods", regime=REGIME) == {
        "types": ["month", "year"],
        "periods": ["2023-09"],
        "closed": {"2023-09": 1},
    }


def test_only_the_write_token_may_close(live):
    gateway = Gateway(live, TOKENS)

    refused = gateway.http.post("close", params=ORDER | {"id": "a"}, headers=bearer(READ))

    assert (refused.status_code, refused.json()["error_code"]["code"]) == (403, "token-only-reads")
    assert not gateway.stored(REGIME)
    for token, may in ((READ, False), (WRITE, True)):
        assert gateway.http.get("access", headers=bearer(token)).json() == {"may_write": may}


@pytest.mark.parametrize(
    ("regime", "types"),
    [
        ("co-losses", ["month", "year", "day"]),
        ("it-equalisation", ["year", "bimester"]),
        ("pe-vad", ["month", "years", "day", "year"]),
    ],
)
def test_an_empty_installation_says_which_types_of_period_close(bare, regime, types):
    assert bare.get("periods", regime=regime) == {"types": types, "periods": [], "closed": {}}
