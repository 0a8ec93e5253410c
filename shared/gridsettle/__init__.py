"""Live, exact settlement of regulated electricity payments.

The names here and in `gridsettle.rules` are the library. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridsettle.client import Client as Client
    from gridsettle.client import Receipt as Receipt
    from gridsettle.errors import GridsettleError as GridsettleError
    from gridsettle.errors import ServerError as ServerError
    from gridsettle.files import read_events as read_events
    from gridsettle.model.results import Refusal as Refusal
    from gridsettle.model.results import Result as Result
    from gridsettle.settlement import Settlement as Settlement
    from gridsettle.settlement import settle as settle

# Imported on first use, so that the command line starts quickly and rules pull in no I/O.
_HOMES = {
    "Client": "client",
    "GridsettleError": "errors",
    "Receipt": "client",
    "Refusal": "model.results",
    "Result": "model.results",
    "ServerError": "errors",
    "Settlement": "settlement",
    "read_events": "files",
    "settle": "settlement",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridsettle' has no attribute {name!r}")
    return getattr(import_module(f"gridsettle.{_HOMES[name]}"), name)
