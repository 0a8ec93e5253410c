"""From the needs that a regime names to the events that a user is asked to send."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta, tzinfo
from typing import Any

from gridsettle.model.facts import FactTable
from gridsettle.model.fields import Field
from gridsettle.model.gaps import Wanted
from gridsettle.model.periods import key_text
from gridsettle.model.remedies import Need, Span

_STEPPED = ("hour", "minute", "day", "month", "integer")


def wanted(table: FactTable, needs: Iterable[Need]) -> Iterator[Wanted]:
    """Needs of one type of fact and the same fields, with each run of neighbours joined."""
    runs: dict[tuple[Any, ...], list[tuple[Any, Any]]] = {}
    for each in needs:
        spanned = [name for name, part in each.key.items() if isinstance(part, Span)]
        stepped = [name for name in table.fact.key if name in each.key and _steps(table, name)]
        axis = (spanned or stepped[-1:] or [""])[0]
        fixed = tuple(
            (name, "" if name == axis else key_text(_value(table.fields[name], each.key[name])))
            for name in table.fact.key
            if name in each.key
        )
        spans = runs.setdefault((fixed, axis, each.fields), [])
        if axis:
            part = each.key[axis]
            first, last = part if isinstance(part, Span) else (part, part)
            spans.append((_value(table.fields[axis], first), _value(table.fields[axis], last)))
    for (fixed, axis, fields), spans in runs.items():
        if not axis:
            yield Wanted(table.event_type, dict(fixed), {}, 1, fields)
            continue
        field = table.fields[axis]
        for first, last in _joined(field, spans):
            key = dict(fixed) | {axis: key_text(first)}
            count = _ordinal(field, last) - _ordinal(field, first) + 1
            yield Wanted(
                table.event_type, key, {axis: key_text(last)} if count > 1 else {}, count, fields
            )


def keys_in(table: FactTable, events: Wanted, zone: tzinfo) -> Iterator[dict[str, str]]:
    """The key of each of these events."""
    if not events.until:
        yield events.key
        return
    (axis,) = events.until
    field = table.fields[axis]
    first = field.parse(events.key[axis])
    for step in range(events.count):
        yield events.key | {axis: key_text(_after(field, first, step, zone))}


def place_of(table: FactTable, key: Mapping[str, str]) -> tuple[str, str] | None:
    """The page and the row of the fact with this key. None if a part of the key is unknown."""
    if any(table.fields[name].required and name not in key for name in table.fact.key):
        return None
    values = {name: table.fields[name].parse(text) for name, text in key.items()}
    table.fact.normalise(values)
    return table.prefix + table.book_of(values), table.row_of(values)


def _steps(table: FactTable, name: str) -> bool:
    """An entry of a register holds until the next, so two on neighbouring days are no run."""
    return table.fields[name].kind in _STEPPED and name != "valid_from"


def _value(field: Field, part: Any) -> Any:
    return field.parse(key_text(part))


def _joined(field: Field, spans: list[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
    (first, last), *others = sorted(spans)
    for start, end in others:
        if _ordinal(field, start) > _ordinal(field, last) + 1:
            yield first, last
            first = start
        last = max(last, end)
    yield first, last


def _minutes(field: Field) -> int:
    return field.every.minutes if field.every else 60


def _ordinal(field: Field, value: Any) -> int:
    """Neighbours differ by 1."""
    if isinstance(value, datetime):
        return int(value.timestamp()) // (60 * _minutes(field))
    if field.kind == "month":
        return int(value.year * 12 + value.number)
    return int(value.toordinal() if field.kind == "day" else value)


def _after(field: Field, value: Any, steps: int, zone: tzinfo) -> Any:
    if isinstance(value, datetime):
        return (value + timedelta(minutes=steps * _minutes(field))).astimezone(zone)
    if field.kind == "month":
        return value.shift(steps)
    return value + (timedelta(days=steps) if field.kind == "day" else steps)
