"""Events as explanations and histories show them. No personal field gets through."""

from collections.abc import Mapping

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import import_key
from gridsettle.history.answers import Origin
from gridsettle.model.facts import FactTable
from gridsettle.model.imports import Place, shown_fields


def origin(
    table: FactTable,
    values: Mapping[str, object],
    event: str,
    version: int,
    source: str | None,
    place: Place | None,
    *,
    retract: bool = False,
) -> Origin:
    key, texts = shown_fields(table, values)
    return Origin(event, table.event_type, key, texts, version, source, retract, place)


def undo_origin(regime: str, pages: Pages, event: str, number: int) -> Origin:
    file = pages.get(import_key(number)).file
    return Origin(event, f"{regime}.undo", {"import": str(number)}, {"file": file} if file else {})
