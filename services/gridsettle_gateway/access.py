"""Who may ask what: Host, Origin and tokens, checked before anything is routed or read."""

import hashlib
import hmac
import re
from ipaddress import ip_address
from urllib.parse import parse_qs

from litestar.datastructures import Headers
from litestar.exceptions import HTTPException
from pydantic import SecretStr

from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle_gateway.settings import GatewaySettings

PROBES = ("/healthz", "/readyz")
_OPEN = ("/", "/openapi.json", "/asyncapi.json", "/api/v1/translations", *PROBES)
_READING_POSTS = ("/api/v1/what-if", "/api/v1/reconcile")
_PREVIEWING_POSTS = re.compile(r"/api/v1/(events|imports/[0-9]+/undo)")
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::[0-9]{1,5})?")


def is_open(path: str) -> bool:
    """Whether a path holds no figures, and so needs no token."""
    return path in _OPEN or path.startswith("/static/")


class Access:
    def __init__(self, settings: GatewaySettings, host: str) -> None:
        names = ["localhost", host, *settings.allowed_hosts.split(",")]
        self._names = {name.strip().lower() for name in names}
        self._read = _digest_of(settings.read_token)
        self._write = _digest_of(settings.write_token)

    def check(self, method: str, path: str, headers: Headers, query: bytes = b"") -> None:
        """Raises the `HTTPException` to answer with."""
        if path in PROBES:
            return
        host = headers.get("host", "").lower()
        self._check_host(host)
        safe = method in ("GET", "HEAD", "OPTIONS")
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise _refusal(403, f"a page at {shown(origin)} may not use this gateway")
        if not safe and headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
            raise _refusal(403, "a page of another site may not use this gateway")
        if not is_open(path):
            writes = not safe and path not in _READING_POSTS and not _is_preview(path, query)
            self._check_token(headers.get("authorization", ""), writes)

    def may_write(self, headers: Headers) -> bool:
        try:
            self._check_token(headers.get("authorization", ""), writes=True)
        except HTTPException:
            return False
        return True

    def _check_host(self, host: str) -> None:
        """A hostile page can point its own name at this machine, but cannot be an address."""
        parts = _HOST.fullmatch(host)
        name = (parts["ipv6"] or parts["name"]) if parts else ""
        if not name or not (name in self._names or _is_address(name)):
            advice = "add the name to GRIDSETTLE_ALLOWED_HOSTS"
            raise _refusal(403, f"this gateway is not known as {shown(host)}: {advice}")

    def _check_token(self, authorization: str, writes: bool) -> None:
        if (self._write if writes else self._read) is None:
            return
        scheme, _, token = authorization.partition(" ")
        given = _digest(token.strip() if scheme.lower() == "bearer" else "")
        # Digests are all one length, and both are always compared, so timing tells nothing.
        reader = hmac.compare_digest(given, self._read or b"")
        writer = hmac.compare_digest(given, self._write or b"")
        if writer or (reader and not writes):
            return
        if reader:
            only_reads = message(
                "token-only-reads", "this token only reads: publishing needs the write token"
            )
            raise _refusal(403, only_reads)
        needed = "write" if writes else "read"
        raise HTTPException(
            status_code=401,
            detail=message(
                "send-a-token",
                "send the {needed} token in the header Authorization: Bearer TOKEN",
                needed=needed,
            ),
            headers={"WWW-Authenticate": "Bearer"},
        )


def _is_preview(path: str, query: bytes) -> bool:
    asked = parse_qs(query.decode(errors="replace"), keep_blank_values=True).get("preview")
    return asked == ["true"] and bool(_PREVIEWING_POSTS.fullmatch(path))


def _refusal(status: int, detail: str) -> HTTPException:
    return HTTPException(status_code=status, detail=detail)


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()


def _digest_of(token: SecretStr | None) -> bytes | None:
    return _digest(token.get_secret_value()) if token else None
