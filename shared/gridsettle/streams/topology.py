"""What a URL says: one server, a cluster, or a primary that Sentinel names; with or without TLS."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode

from redis.connection import parse_url

from gridsettle.errors import GridsettleError

# RESP2 gives replies the same shape on every server. The timeout outlasts the largest commit.
OPTIONS: dict[str, Any] = {"protocol": 2, "socket_timeout": 30, "socket_connect_timeout": 3}

_URL = re.compile(
    r"(?P<scheme>unix|rediss?(?:\+(?P<kind>cluster|sentinel))?)://(?:(?P<login>[^/?#]*)@)?"
    r"(?P<nodes>[^/?#@]*)(?P<path>/[^?#@]*)?(?:\?(?P<query>[^#]*))?",
    re.IGNORECASE,
)
_NODE = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<host>[^]:[]+))(?::(?P<port>[0-9]{1,5}))?")
_LOGIN_OPTIONS = ("db", "username", "password", "client_name")
_TIMEOUTS = ("socket_timeout", "socket_connect_timeout")
_TLS_OPTIONS = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile", "ssl_password")
_TLS_CHECKS = ("ssl_cert_reqs", "ssl_check_hostname")
_SENTINEL_OPTIONS = ("sentinel_username", "sentinel_password")
_EXAMPLES = {
    "": "redis://127.0.0.1:6379",
    "cluster": "redis+cluster://HOST:6379,HOST:6379",
    "sentinel": "redis+sentinel://HOST:26379,HOST:26379/PRIMARY",
}


@dataclass(frozen=True)
class Topology:
    kind: str
    """Either cluster or sentinel; empty for one server."""
    nodes: list[tuple[str, int]]
    """Where to ask first: some of the cluster's nodes, or the sentinels."""
    primary: str
    """The name by which the sentinels know the primary."""
    options: dict[str, Any] = field(repr=False)
    """For redis-py's clients, sync or async."""
    sentinel_options: dict[str, Any] = field(repr=False)


def topology_of(url: str) -> Topology:
    """No error quotes the URL, which may hold a password."""
    parts = _URL.fullmatch(url)
    kind = ((parts and parts["kind"]) or "").lower()
    try:
        if parts is None:
            raise ValueError
        return _read(parts, kind)
    except ValueError:
        raise GridsettleError(
            f"the server's URL cannot be read: write it like {_EXAMPLES[kind]}, "
            "with any / ? # or @ in a password percent-encoded"
        ) from None


def without_secrets(url: str) -> str:
    """A URL that is safe to print."""
    parts = _URL.fullmatch(url)
    return f"{parts['scheme']}://{parts['nodes']}{parts['path'] or ''}" if parts else "its URL"


def _read(parts: re.Match[str], kind: str) -> Topology:
    scheme, path = parts["scheme"].lower(), parts["path"] or ""
    tls = scheme.startswith("rediss")
    query = dict(parse_qsl(parts["query"] or "", strict_parsing=True))
    _check_options(query, kind, tls)
    logins = {
        name.partition("_")[2]: query.pop(name) for name in _SENTINEL_OPTIONS if name in query
    }

    # redis-py reads the login and gives each option its type.
    options = OPTIONS | parse_url(f"redis://{parts['login'] or ''}@?{urlencode(query)}")  # type: ignore[no-untyped-call]
    if tls:
        options["ssl"] = True
    if scheme == "unix":
        return Topology("", [], "", options | {"unix_socket_path": unquote(path)}, {})

    default_port = 26379 if kind == "sentinel" else 6379
    nodes = [_node(text, default_port) for text in (parts["nodes"] or "localhost").split(",")]
    primary, database = "", path.strip("/")
    if kind == "sentinel":
        primary, _, database = database.partition("/")
    if database:
        options.setdefault("db", int(database))
    if kind == "sentinel":
        if not primary:
            raise ValueError
    elif kind == "cluster":
        if options.pop("db", 0):
            raise GridsettleError("a cluster has only database 0: use a namespace instead")
    else:
        ((options["host"], options["port"]),) = nodes

    # A sentinel that is silent for a second is passed over for the next.
    sentinel_options = {name: value for name, value in options.items() if name.startswith("ssl")}
    sentinel_options |= {**OPTIONS, **logins, "socket_timeout": 1, "socket_connect_timeout": 1}
    return Topology(kind, nodes, unquote(primary), options, sentinel_options)


def _check_options(query: dict[str, str], kind: str, tls: bool) -> None:
    known = [*_LOGIN_OPTIONS, *_TIMEOUTS]
    known += (*_TLS_OPTIONS, *_TLS_CHECKS) if tls else ()
    known += _SENTINEL_OPTIONS if kind == "sentinel" else ()
    if not tls and any(name.startswith("ssl_") for name in query):
        raise GridsettleError("the server's URL has TLS options: start it with rediss, not redis")
    if query.keys() - set(known):
        raise GridsettleError(
            f"the server's URL has an unknown option: it takes {', '.join(known)}"
        )


def _node(text: str, default_port: int) -> tuple[str, int]:
    node = _NODE.fullmatch(text)
    if node is None or int(node["port"] or 0) > 65535:
        raise ValueError
    return node["ipv6"] or node["host"], int(node["port"] or default_port)
