"""The `parameters/facts/*.toml` files, in which a regime ships facts that its regulation gives."""

import tomllib
from importlib.resources import files
from typing import Any

from gridsettle.errors import GridsettleError
from gridsettle.model.events import EventParser
from gridsettle.model.facts import RESERVED_FIELDS
from gridsettle.model.rulebook import Rulebook


def load_shipped_facts(rulebook: Rulebook) -> None:
    """Check each fact as an event would be checked, and add it to the rulebook."""
    package = rulebook.regime.package
    folder = files(package) / "parameters" / "facts"
    paths = [p for p in folder.iterdir() if p.name.endswith(".toml")] if folder.is_dir() else []
    for path in sorted(paths, key=lambda each: each.name):
        try:
            for name, tables in tomllib.loads(path.read_text("utf-8"), parse_float=str).items():
                _ship(rulebook, name, tables)
        except (ValueError, GridsettleError) as error:
            raise GridsettleError(f"{package}/parameters/facts/{path.name}: {error}") from None


def _ship(rulebook: Rulebook, name: str, tables: Any) -> None:
    if not (isinstance(tables, list) and all(isinstance(each, dict) for each in tables)):
        raise ValueError(f"{name}: write each fact under [[{name}]]")
    parser = EventParser(rulebook)
    for fields in tables:
        if reserved := fields.keys() & set(RESERVED_FIELDS):
            raise ValueError(f"{name}: {min(reserved)} is for events, not for shipped facts")
        citation = fields.pop("citation", None)
        event = parser.parse({"type": f"{rulebook.name}.{name}", **fields, "source": citation})
        if not event.source:
            raise ValueError(f"{name}: every shipped fact needs a citation")
        assert event.fact is not None
        rulebook.ship(event.fact, event.book, event.row, event.source)
