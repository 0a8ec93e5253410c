"""Which stretch of time a gap is about."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from gridsettle.model.fields import FIRST_YEAR, LAST_YEAR, Between, Field
from gridsettle.model.gaps import Gap, Held, Wanted
from gridsettle.model.messages import Argument, Coded
from gridsettle.model.periods import Period, period_of
from gridsettle.model.rulebook import Rulebook

_YEARS = Between(FIRST_YEAR, LAST_YEAR)


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    """The first instant after it."""

    @property
    def length(self) -> timedelta:
        return self.end - self.start

    def meets(self, other: "Stretch") -> bool:
        return self.start < other.end and other.start < self.end

    def holds(self, other: "Stretch") -> bool:
        return self.start <= other.start and other.end <= self.end


def period_in(rulebook: Rulebook, text: str, kind: str | None = None) -> Period | None:
    """As that kind reads it, or else as any does: a span of years need not start in January."""
    kinds = [rulebook.kinds[kind]] if kind else rulebook.kinds.values()
    declared = (each.period.parse(text) for each in kinds if each.period and (kind or each.summary))
    return next(filter(None, declared), None) or period_of(text)


@lru_cache(maxsize=4096)
def stretch_of(rulebook: Rulebook, text: str, kind: str | None = None) -> Stretch | None:
    period, zone = period_in(rulebook, text, kind), rulebook.regime.zone
    return Stretch(period.start(zone), period.end(zone)) if period else None


def time_of(rulebook: Rulebook, gap: Gap, held: Held | None) -> Stretch | None:
    """The part of a result's period that a gap names, or else all of it. None is any time."""
    whole = stretch_of(rulebook, held.period, held.kind) if held else None
    if gap.doubt:
        texts = cause_of_doubt(gap)
        # A bare year could be a value, and would narrow nothing.
        named = [stretch_of(rulebook, each) for each in texts.values() if "-" in each[1:]]
    else:
        named = list(_keyed(rulebook, gap.send)) if gap.send else []
    inner = [each for each in named if each and (whole is None or each.meets(whole))]
    if not inner:
        return whole
    own = min(inner, key=lambda each: each.length)
    return Stretch(max(own.start, whole.start), min(own.end, whole.end)) if whole else own


def cause_of_doubt(gap: Gap) -> dict[str, str]:
    """The arguments of the message that says why a value is doubted."""
    cause = gap.summary_code.arguments.get("cause") if gap.summary_code else None
    arguments: Mapping[str, Argument] = cause.arguments if isinstance(cause, Coded) else {}
    return {name: str(each) for name, each in arguments.items() if isinstance(each, str | int)}


def _keyed(rulebook: Rulebook, send: Wanted) -> Iterator[Stretch]:
    (table,) = (each for each in rulebook.facts.values() if each.event_type == send.event_type)
    for name, text in send.key.items():
        field = table.fields[name]
        if not _is_dated(field):
            continue
        first, last = stretch_of(rulebook, text), stretch_of(rulebook, send.until.get(name, text))
        if first and last:
            end = last.start + timedelta(minutes=field.every.minutes) if field.every else last.end
            yield Stretch(first.start, end)


def _is_dated(field: Field) -> bool:
    """An entry holds on from its `valid_from`, so that is not the only day which lacks it."""
    dated = field.kind in ("minute", "hour", "day", "month") or field.bounds == _YEARS
    return dated and field.name != "valid_from"
