"""Summing the intervals of a table to the periods of its facts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Context, Decimal
from typing import Any

from gridsettle.errors import EventError
from gridsettle.files.events.repeats import key_in_words
from gridsettle.files.tables.row_types import RowType
from gridsettle.model.events import Event
from gridsettle.model.fields import MAX_DIGITS, in_field
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_fields

_EXACT = Context(prec=3 * MAX_DIGITS)
_PLACES_OF_A_MEAN = Decimal("1e-20")
_MARK = "\0"


def mark_interval(event: Event, minute: str) -> None:
    """Give a partial event of its period the key of one interval, so that repeats are found."""
    if minute != "0":
        event.row += _MARK + minute


class Sums:
    """Holds a period only until its last interval has come."""

    def __init__(
        self,
        intervals: Mapping[str, tuple[RowType, int]],
        where: Callable[[int], str],
        *,
        in_part: bool,
        has_repeats: bool,
    ) -> None:
        """`intervals` has the minutes of a row, for each type of event that is to be summed."""
        self._intervals = intervals
        self._where = where
        self._in_part = in_part
        self._open: dict[tuple[object, ...], dict[int, Event]] = {}
        self._closed: set[tuple[object, ...]] | None = set() if has_repeats else None

    def add(self, outcomes: Iterable[Event | Refusal]) -> Iterator[Event | Refusal]:
        for each in outcomes:
            if isinstance(each, Refusal) or each.table.event_type not in self._intervals:
                yield each
                continue
            row, _, minute = each.row.partition(_MARK)
            key = each.table, each.book, row, each.version, each.partial
            if self._closed and key in self._closed:
                continue  # it says what an earlier row did, or it would have been a conflict
            parts = self._open.setdefault(key, {})
            parts.setdefault(int(minute or 0), each)
            if len(parts) == len(self._minutes(each)):
                del self._open[key]
                if self._closed is not None:
                    self._closed.add(key)
                yield self._whole(parts)

    def incomplete(self) -> Iterator[Refusal]:
        for parts in self._open.values():
            first = next(iter(parts.values()))
            yield self._refusal(first, self._lacks(first, parts))

    def _minutes(self, event: Event) -> range:
        row_type, minutes = self._intervals[event.table.event_type]
        return range(0, row_type.minutes or 60, minutes)

    def _whole(self, parts: dict[int, Event]) -> Event | Refusal:
        first = next(iter(parts.values()))
        fields: dict[str, Any] = {"type": first.table.event_type, "retract": not first.partial}
        fields |= {"version": first.version, "source": first.source}
        for name, field in first.table.fields.items():
            given = {at: part.values[name] for at, part in parts.items() if name in part.values}
            if not given:
                continue
            if field.unit and field.unit.is_electric:
                if len(given) < len(parts):
                    return self._refusal(first, in_field(name, self._lacks(first, given)))
                fields[name] = _combined(list(given.values()), mean=field.unit.is_power)
            elif len({part.values.get(name) for part in parts.values()}) == 1:
                fields[name] = first.values[name]
            else:
                differs = message(
                    "differs-within-period",
                    "differs between the intervals of {key}, which has room for only one",
                    key=key_in_words(first),
                )
                return self._refusal(first, in_field(name, differs))
        try:
            return parse_fields(fields, first.origin, self._in_part)
        except EventError as error:
            return self._refusal(first, cause_of(error))

    def _lacks(self, first: Event, given: Mapping[int, object]) -> str:
        row_type, minutes = self._intervals[first.table.event_type]
        start = first.values[row_type.hour_number or row_type.start or ""]
        if isinstance(start, datetime):
            since = start.hour * 60 + start.minute
        else:
            since = (start - 1) * (row_type.minutes or 60)
        absent = [divmod(since + each, 60) for each in self._minutes(first) if each not in given]
        return message(
            "incomplete-period",
            "{key} is not sent, as it lacks the {minutes} minutes from {times}",
            key=key_in_words(first),
            minutes=minutes,
            times=[f"{hour:02}:{minute:02}" for hour, minute in absent],
        )

    def _refusal(self, first: Event, reason: str) -> Refusal:
        return Refusal(self._where(first.origin.line if first.origin else 0), reason)


def _combined(figures: list[Decimal], *, mean: bool) -> str:
    total = Decimal(0)
    for figure in figures:
        total = _EXACT.add(total, figure)
    if mean:
        total = _EXACT.divide(total, len(figures))
        if len(total.as_tuple().digits) > MAX_DIGITS:  # a third has no exact decimal
            total = _EXACT.quantize(total, _PLACES_OF_A_MEAN)
    return f"{total:f}"
