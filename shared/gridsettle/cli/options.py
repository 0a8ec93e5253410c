"""Options that several commands share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, TypeAlias

from cyclopts import Parameter

if TYPE_CHECKING:
    from gridsettle.client import Client

Json: TypeAlias = Annotated[
    bool, Parameter(name="--json", help="Print one JSON object a line, and nothing else.")
]
RegimeFilter: TypeAlias = Annotated[str | None, Parameter(help="Only this regime.")]


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Server:
    redis: str | None = None
    """The server's URL. Default: GRIDSETTLE_REDIS_URL, else the one that `up` runs."""
    namespace: str | None = None
    """The market or portfolio. Default: GRIDSETTLE_NAMESPACE, else gridsettle."""

    def client(self) -> "Client":
        from gridsettle.client import Client  # not for commands that need no server

        return Client(self.redis, namespace=self.namespace)


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Filters:
    regime: RegimeFilter = None
    kind: str | None = None
    """Only this kind of result, such as unit-month."""
    subject: str | None = None
    """Only this subject."""
    period: str | None = None
    """Only this period, such as 2023-09. With --kind, also the periods within it."""


DEFAULT_SERVER = Server()
NO_FILTERS = Filters()
