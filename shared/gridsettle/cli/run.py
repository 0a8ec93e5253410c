"""The commands that run services: up and serve."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from cyclopts import Parameter

from gridsettle.cli.options import DEFAULT_SERVER, Server
from gridsettle.config.address import announced, server_url
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.monitoring.logs import configure_logs
from gridsettle.regimes import registry

if TYPE_CHECKING:
    from gridsettle.local.stack import Stack

RedisPort: TypeAlias = Annotated[
    int | None, Parameter(help="The embedded server's port. Default: 7379, or any free one.")
]
GatewayPort: TypeAlias = Annotated[int | None, Parameter(help="The gateway's port. Default: 8750.")]


def interrupt_on_termination() -> None:
    """Treat a request to end, or a closed terminal, as Ctrl-C: once, so that stopping finishes."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        numbers.append(signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)


def addresses(stack: "Stack") -> str:
    lines = [f"Server     {stack.url}", f"Services   {', '.join(stack.names)}"]
    return "\n".join([*lines, f"Dashboard  {stack.dashboard}"] if stack.dashboard else lines)


def up(
    *,
    data: Path | None = None,
    redis_port: RedisPort = None,
    port: GatewayPort = None,
    namespace: str | None = None,
) -> None:
    """Start the embedded server and every service.

    Args:
        data: Where the server keeps its files. Default: ~/.local/share/gridsettle.
        namespace: The market or portfolio. Default: gridsettle.
    """
    from gridsettle.local.stack import Stack

    settings = Settings.load(data=data, redis_port=redis_port, port=port, namespace=namespace)
    interrupt_on_termination()
    with suppress(KeyboardInterrupt):
        stack = Stack(settings)
        with stack.server(), announced(stack.url), stack.services():
            print(f"{addresses(stack)}\nData       {settings.data}", flush=True)
            print("Ready. Ctrl-C stops everything; the data stays.", flush=True)
            stack.supervise(lambda message: print(message, flush=True))


def serve(
    name: str,
    /,
    *,
    server: Server = DEFAULT_SERVER,
    host: str | None = None,
    port: GatewayPort = None,
    metrics_port: int | None = None,
) -> None:
    """Run one service against a server.

    Args:
        name: A regime, gateway or alerts.
        host: The address to listen on. Default: 127.0.0.1.
        metrics_port: A port for metrics and health. Default: none.
    """
    settings = Settings.load(
        redis_url=server.redis,
        namespace=server.namespace,
        host=host,
        port=port,
        metrics_port=metrics_port,
    )
    others = registry.other_services()
    known = [*registry.regime_names(), *others]
    if name not in known:
        raise GridsettleError(f"there is no service named {name!r}; {suggestion(name, known)}")
    configure_logs(name, settings)
    if name in others:
        others[name].load()(server_url(settings), settings)
    else:
        from gridsettle.service.serve import serve_regime  # FastStream is slow to import

        serve_regime(registry.rulebook(name), server_url(settings), settings)
