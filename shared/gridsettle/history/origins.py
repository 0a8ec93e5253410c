"""Events as explanations and histories show them. No personal field gets through."""

from collections.abc import Mapping

from gridsettle.history.answers import Origin
from gridsettle.model.facts import FactTable
from gridsettle.model.imports import shown_fields


def origin(
    table: FactTable,
    values: Mapping[str, object],
    event: str,
    version: int,
    source: str | None,
    *,
    retract: bool = False,
) -> Origin:
    key, texts = shown_fields(table, values)
    return Origin(event, table.event_type, key, texts, version, source, retract)
