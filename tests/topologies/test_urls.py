"""What a URL chooses, and that no message about one shows its password. Nothing here connects."""

import pytest

from gridsettle import GridsettleError
from gridsettle.streams.topology import topology_of, without_secrets


def test_one_server_with_a_login_and_a_database():
    options = topology_of("redis://ana:p%40ss@127.0.0.1:7000/2?socket_timeout=4").options

    wanted = {"host": "127.0.0.1", "port": 7000, "db": 2, "username": "ana", "password": "p@ss"}
    assert options.items() >= {**wanted, "socket_timeout": 4.0}.items()


def test_a_unix_socket():
    assert topology_of("unix:///run/a.sock?db=1").options["unix_socket_path"] == "/run/a.sock"


def test_a_cluster_takes_several_nodes():
    topology = topology_of("rediss+cluster://127.0.0.1:7000,[::1]:7001,localhost")

    assert topology.nodes == [("127.0.0.1", 7000), ("::1", 7001), ("localhost", 6379)]
    assert (topology.kind, topology.options["ssl"]) == ("cluster", True)


def test_sentinels_have_a_login_of_their_own():
    topology = topology_of("redis+sentinel://:one@localhost/main/3?sentinel_password=two")

    assert (topology.nodes, topology.primary) == ([("localhost", 26379)], "main")
    assert (topology.options["password"], topology.options["db"]) == ("one", 3)
    assert topology.sentinel_options["password"] == "two"


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("localhost:6379", "write it like redis://"),
        ("redis://ana:secret/1@localhost", "percent-encoded"),
        ("redis://ana:1?secret=@localhost", "unknown option"),
        ("redis://:secret@localhost:99999", "cannot be read"),
        ("redis://:secret@localhost,localhost:1", "cannot be read"),
        ("redis://:secret@localhost?socket_timeout=soon", "cannot be read"),
        ("redis://:secret@localhost?ssl_ca_certs=ca.pem", "start it with rediss"),
        ("redis+sentinel://:secret@localhost", "/PRIMARY"),
        ("redis+cluster://:secret@localhost/1", "only database 0"),
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url, words):
    with pytest.raises(GridsettleError, match=words) as refusal:
        topology_of(url)
    assert "secret" not in str(refusal.value)


def test_a_printed_url_has_no_login_and_no_options():
    url = "redis+sentinel://ana:secret@localhost:1,localhost:2/main?sentinel_password=se@cret"

    assert without_secrets(url) == "redis+sentinel://localhost:1,localhost:2/main"
    assert "cret" not in repr(topology_of(url))
