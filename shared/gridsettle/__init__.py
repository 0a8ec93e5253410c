"""Live, exact settlement of regulated electricity payments.

The names here and in `gridsettle.rules` are the library, with those that the manual gives for a
regime's own package. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridsettle.client import Client as Client
    from gridsettle.client import Receipt as Receipt
    from gridsettle.compare.answers import Difference as Difference
    from gridsettle.compare.answers import Reconciliation as Reconciliation
    from gridsettle.compare.answers import StatementColumn as StatementColumn
    from gridsettle.compare.answers import WhatIf as WhatIf
    from gridsettle.errors import ClosingRefusedError as ClosingRefusedError
    from gridsettle.errors import GridsettleError as GridsettleError
    from gridsettle.errors import NotKeptError as NotKeptError
    from gridsettle.errors import ServerError as ServerError
    from gridsettle.errors import UnknownFigureError as UnknownFigureError
    from gridsettle.explain.answers import Change as Change
    from gridsettle.explain.answers import Citation as Citation
    from gridsettle.explain.answers import Explanation as Explanation
    from gridsettle.explain.answers import Link as Link
    from gridsettle.explain.answers import Movement as Movement
    from gridsettle.explain.answers import Node as Node
    from gridsettle.explain.answers import Past as Past
    from gridsettle.export.exports import export_results as export_results
    from gridsettle.export.exports import export_statement as export_statement
    from gridsettle.export.tables import to_table as to_table
    from gridsettle.files import NamedFile as NamedFile
    from gridsettle.files import ReadOptions as ReadOptions
    from gridsettle.files import read_events as read_events
    from gridsettle.history.answers import History as History
    from gridsettle.history.answers import HistoryEntry as HistoryEntry
    from gridsettle.history.answers import Origin as Origin
    from gridsettle.model.coverage import Coverage as Coverage
    from gridsettle.model.coverage import Draft as Draft
    from gridsettle.model.coverage import GapsPage as GapsPage
    from gridsettle.model.gaps import Checklist as Checklist
    from gridsettle.model.gaps import Gap as Gap
    from gridsettle.model.gaps import Held as Held
    from gridsettle.model.gaps import Obstacle as Obstacle
    from gridsettle.model.gaps import Wanted as Wanted
    from gridsettle.model.imports import FactChange as FactChange
    from gridsettle.model.imports import FactList as FactList
    from gridsettle.model.imports import Import as Import
    from gridsettle.model.imports import Place as Place
    from gridsettle.model.imports import Preview as Preview
    from gridsettle.model.imports import StandingFact as StandingFact
    from gridsettle.model.imports import Undone as Undone
    from gridsettle.model.messages import Coded as Coded
    from gridsettle.model.outcomes import Counts as Counts
    from gridsettle.model.results import Refusal as Refusal
    from gridsettle.model.results import Result as Result
    from gridsettle.model.statements import Adjustment as Adjustment
    from gridsettle.model.statements import NextStatement as NextStatement
    from gridsettle.model.statements import Statement as Statement
    from gridsettle.regimes.catalogues import CatalogueUpdate as CatalogueUpdate
    from gridsettle.regimes.catalogues import update_catalogue as update_catalogue
    from gridsettle.regimes.translations import Translator as Translator
    from gridsettle.settlement import Settlement as Settlement
    from gridsettle.settlement import settle as settle

# Imported on first use, so that the command line starts quickly and rules pull in no I/O.
_HOMES = {
    "Adjustment": "model.statements",
    "CatalogueUpdate": "regimes.catalogues",
    "Change": "explain.answers",
    "Checklist": "model.gaps",
    "Citation": "explain.answers",
    "Client": "client",
    "ClosingRefusedError": "errors",
    "Coded": "model.messages",
    "Counts": "model.outcomes",
    "Coverage": "model.coverage",
    "Difference": "compare.answers",
    "Draft": "model.coverage",
    "Explanation": "explain.answers",
    "FactChange": "model.imports",
    "FactList": "model.imports",
    "Gap": "model.gaps",
    "GapsPage": "model.coverage",
    "GridsettleError": "errors",
    "Held": "model.gaps",
    "History": "history.answers",
    "HistoryEntry": "history.answers",
    "Import": "model.imports",
    "Link": "explain.answers",
    "Movement": "explain.answers",
    "NamedFile": "files",
    "NextStatement": "model.statements",
    "Node": "explain.answers",
    "NotKeptError": "errors",
    "Obstacle": "model.gaps",
    "Origin": "history.answers",
    "Past": "explain.answers",
    "Place": "model.imports",
    "Preview": "model.imports",
    "ReadOptions": "files",
    "Receipt": "client",
    "Reconciliation": "compare.answers",
    "Refusal": "model.results",
    "Result": "model.results",
    "ServerError": "errors",
    "Settlement": "settlement",
    "StandingFact": "model.imports",
    "Statement": "model.statements",
    "StatementColumn": "compare.answers",
    "Translator": "regimes.translations",
    "Undone": "model.imports",
    "UnknownFigureError": "errors",
    "Wanted": "model.gaps",
    "WhatIf": "compare.answers",
    "export_results": "export.exports",
    "export_statement": "export.exports",
    "read_events": "files",
    "settle": "settlement",
    "to_table": "export.tables",
    "update_catalogue": "regimes.catalogues",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridsettle' has no attribute {name!r}")
    return getattr(import_module(f"gridsettle.{_HOMES[name]}"), name)
