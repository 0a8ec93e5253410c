"""Child processes that cannot outlive this one, and the ports that they listen on."""

import socket
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

from gridsettle.errors import GridsettleError
from gridsettle.local import watchdog


def spawn(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a child under a watchdog, in its own session, so that Ctrl-C misses it."""
    return subprocess.Popen(
        [sys.executable, "-I", "-S", watchdog.__file__, *command],
        stdin=subprocess.PIPE,
        start_new_session=True,
        **options,
    )


def stop(*children: subprocess.Popen[bytes]) -> None:
    """Ask children to end, and wait until they have. One that will not is killed."""
    for child in children:
        assert child.stdin is not None
        child.stdin.close()
    for child in children:
        try:
            child.wait(watchdog.GRACE_SECONDS + 1)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def choose_port(asked: int | None, default: int, flag: str, host: str = "127.0.0.1") -> int:
    """The port asked for, which must be free; else the default if it is free, or any other."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    problem = ""
    for port in (default, 0) if asked is None else (asked,):
        try:
            with socket.create_server((host, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            problem = f"cannot listen on {host}:{port} ({str(error.strerror).partition(' (')[0]})"
    raise GridsettleError(f"{problem}: choose another port with {flag}")
