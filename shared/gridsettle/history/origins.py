"""Events as explanations and histories show them. No personal field gets past this module."""

from collections.abc import Mapping
from decimal import Decimal

from gridsettle.history.answers import Origin
from gridsettle.model.amounts import plain
from gridsettle.model.facts import FactTable
from gridsettle.model.periods import key_text


def origin(
    table: FactTable,
    values: Mapping[str, object],
    event: str,
    version: int,
    source: str | None,
    *,
    retract: bool = False,
) -> Origin:
    texts = {
        name: _text(value)
        for name, value in values.items()
        if value is not None and name not in table.fact.private
    }
    key = {name: texts.pop(name) for name in table.fact.key if name in texts}
    return Origin(event, table.event_type, key, texts, version, source, retract)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return plain(value) if isinstance(value, Decimal) else key_text(value)  # type: ignore[arg-type]
