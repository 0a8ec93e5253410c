import json
import socket
from contextlib import closing

import pytest

from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle_gateway import server
from gridsettle_gateway.settings import GatewaySettings
from tests.gateway.serving import READ, TOKENS, WRITE, Gateway, bearer
from tests.support.events import REGIME, unit
from tests.support.live import Live

LIMIT = 4096
CLOSE = {"type": f"{REGIME}.close", "period": "2023-09"}


@pytest.fixture(scope="module")
def guarded(embedded_server):
    env = {
        "GRIDSETTLE_ALLOWED_HOSTS": "a.test, Settle.test",
        "GRIDSETTLE_MAX_BODY_BYTES": str(LIMIT),
    }
    with closing(Live(embedded_server.url)) as live:
        yield Gateway(live, TOKENS | env)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "localhost.test"])
def test_off_loopback_it_refuses_to_start_without_both_tokens(monkeypatch, host):
    monkeypatch.setattr(server, "_listen", lambda *_: pytest.fail("it went on to listen"))
    monkeypatch.setenv("GRIDSETTLE_WRITE_TOKEN", WRITE)

    with pytest.raises(GridsettleError, match="without tokens: set GRIDSETTLE_READ_TOKEN"):
        server.serve("redis://127.0.0.1:1", Settings(host=host))


@pytest.mark.parametrize(
    ("tokens", "cause"),
    [
        ({"read_token": READ}, "needs GRIDSETTLE_WRITE_TOKEN"),
        ({"read_token": READ, "write_token": READ}, "must differ"),
        ({"write_token": "made-up"}, "16 to 512"),
    ],
)
def test_weak_tokens_are_refused_and_not_quoted(tokens, cause):
    with pytest.raises(GridsettleError, match=cause) as refusal:
        GatewaySettings.load(**tokens)

    assert "made-up" not in str(refusal.value)


def test_every_route_with_figures_needs_a_token(guarded):
    paths = guarded.get(f"{guarded.url}/openapi.json")["paths"]

    statuses = {
        path: guarded.http.request(method, guarded.url + path).status_code
        for path, methods in paths.items()
        for method in methods
    }

    assert statuses == dict.fromkeys(paths, 401) | dict.fromkeys(
        ("/healthz", "/readyz", "/api/v1/translations"), 200
    )


@pytest.mark.parametrize(
    ("token", "read", "what_if", "write"),
    [(READ, 200, 200, 403), (WRITE, 200, 200, 200), (READ[:-1], 401, 401, 401)],
)
def test_only_the_write_token_publishes_or_closes(guarded, token, read, what_if, write):
    headers, before = bearer(token), len(guarded.stored(REGIME))

    assert guarded.http.get("results", headers=headers).status_code == read
    assert guarded.http.post("what-if", json=[unit()], headers=headers).status_code == what_if
    for path in ("events", "events/"):
        assert guarded.http.post(path, json=[CLOSE], headers=headers).status_code == write
    assert len(guarded.stored(REGIME)) == before + (2 if write == 200 else 0)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Host": "127.0.0.1.other.test"},
        {"Host": "other.test@127.0.0.1"},
    ],
    ids=str,
)
def test_another_page_cannot_write_through_a_browser(bare, headers):
    response = bare.http.post("events", content=json.dumps([unit()]), headers=headers)

    assert response.status_code == 403
    assert bare.stored(REGIME) == []


@pytest.mark.parametrize(
    ("host", "status"),
    [("settle.test", 200), ("localhost:80", 200), ("[::1]:80", 200), ("other.test", 403)],
)
def test_it_answers_only_to_its_own_names(guarded, host, status):
    headers = bearer(READ) | {"Host": host, "Origin": f"https://{host}"}

    assert guarded.http.get("results", headers=headers).status_code == status


def test_a_large_body_is_refused_before_any_of_it_is_sent(guarded):
    head = (
        f"POST /api/v1/events HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {WRITE}\r\n"
        f"Content-Length: {LIMIT + 1}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", guarded.port), timeout=20) as sender:
        sender.sendall(head.encode())
        assert sender.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_of_no_stated_length_is_held_to_the_limit_too(guarded):
    before = guarded.stored(REGIME)
    lines = iter([(json.dumps(unit()) + "\n").encode() * 100])

    response = guarded.http.post("events", content=lines, headers=bearer(WRITE))

    assert response.status_code == 413
    assert "4,096 bytes" in response.json()["error"]
    assert guarded.stored(REGIME) == before


@pytest.mark.parametrize("path", ["/", "/static/js/main.js", "/api/v1/results", "/static/none"])
def test_every_answer_carries_the_policy(guarded, path):
    headers = guarded.http.get(guarded.url + path).headers

    assert "default-src 'none'; script-src 'self';" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"
    assert "access-control-allow-origin" not in headers
