"""Live, exact settlement of regulated electricity payments.

The names here and in `gridsettle.rules` are the library, with those that the manual gives for a
regime's own package. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridsettle.audit.answers import Citation as Citation
    from gridsettle.audit.answers import ClosingRefusedError as ClosingRefusedError
    from gridsettle.audit.answers import Difference as Difference
    from gridsettle.audit.answers import Explanation as Explanation
    from gridsettle.audit.answers import History as History
    from gridsettle.audit.answers import HistoryEntry as HistoryEntry
    from gridsettle.audit.answers import Link as Link
    from gridsettle.audit.answers import Node as Node
    from gridsettle.audit.answers import NotKeptError as NotKeptError
    from gridsettle.audit.answers import Origin as Origin
    from gridsettle.audit.answers import Reconciliation as Reconciliation
    from gridsettle.audit.answers import UnknownFigureError as UnknownFigureError
    from gridsettle.audit.answers import WhatIf as WhatIf
    from gridsettle.audit.export import export_results as export_results
    from gridsettle.audit.export import export_statement as export_statement
    from gridsettle.client import Client as Client
    from gridsettle.client import Receipt as Receipt
    from gridsettle.errors import GridsettleError as GridsettleError
    from gridsettle.errors import ServerError as ServerError
    from gridsettle.files import NamedFile as NamedFile
    from gridsettle.files import ReadOptions as ReadOptions
    from gridsettle.files import read_events as read_events
    from gridsettle.model.results import Refusal as Refusal
    from gridsettle.model.results import Result as Result
    from gridsettle.model.statements import Adjustment as Adjustment
    from gridsettle.model.statements import Statement as Statement
    from gridsettle.settlement import Settlement as Settlement
    from gridsettle.settlement import settle as settle

# Imported on first use, so that the command line starts quickly and rules pull in no I/O.
_HOMES = {
    "Adjustment": "model.statements",
    "Citation": "audit.answers",
    "Client": "client",
    "ClosingRefusedError": "audit.answers",
    "Difference": "audit.answers",
    "Explanation": "audit.answers",
    "GridsettleError": "errors",
    "History": "audit.answers",
    "HistoryEntry": "audit.answers",
    "Link": "audit.answers",
    "NamedFile": "files",
    "Node": "audit.answers",
    "NotKeptError": "audit.answers",
    "Origin": "audit.answers",
    "ReadOptions": "files",
    "Receipt": "client",
    "Reconciliation": "audit.answers",
    "Refusal": "model.results",
    "Result": "model.results",
    "ServerError": "errors",
    "Settlement": "settlement",
    "Statement": "model.statements",
    "UnknownFigureError": "audit.answers",
    "WhatIf": "audit.answers",
    "export_results": "audit.export",
    "export_statement": "audit.export",
    "read_events": "files",
    "settle": "settlement",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridsettle' has no attribute {name!r}")
    return getattr(import_module(f"gridsettle.{_HOMES[name]}"), name)
