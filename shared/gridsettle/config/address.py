"""Where the server that `up` runs can be found."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridsettle.config.settings import Settings

DEFAULT_REDIS_PORT = 7379
DEFAULT_GATEWAY_PORT = 8750


def _note() -> Path:
    home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state"
    return Path(home) / "gridsettle" / "server"


def running_url() -> str | None:
    """The URL that a live `up` or `demo` has announced."""
    try:
        pid, url = _note().read_text().split()
        os.kill(int(pid), 0)  # signal 0 only asks whether the process exists
    except (OSError, ValueError):
        return None
    return url


def server_url(settings: Settings) -> str:
    port = settings.redis_port or DEFAULT_REDIS_PORT
    return settings.redis_url or running_url() or f"redis://127.0.0.1:{port}"


@contextmanager
def announced(url: str) -> Iterator[None]:
    """Let other commands find this server while the block runs."""
    text = f"{os.getpid()} {url}\n"
    with suppress(OSError):  # with no writable home, --redis still works
        _note().parent.mkdir(parents=True, exist_ok=True)
        _note().write_text(text)
    try:
        yield
    finally:
        with suppress(OSError):
            if _note().read_text() == text:
                _note().unlink()
