"""The rules on how a regime is running: its feed, its rejects, its service and its parameters."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta, tzinfo

from gridsettle.model.messages import Message, message, plural
from gridsettle.model.parameters import ParameterEntry
from gridsettle_alerts.durations import duration_text, local_time
from gridsettle_alerts.findings import Finding, Observation
from gridsettle_alerts.rules import Expiry, Rejects, Silence, Stall


def silence(rule: Silence, observed: Observation, zone: tzinfo) -> Iterator[Finding]:
    last_ms = observed.last_event_ms
    if last_ms is not None and observed.now_ms - last_ms > rule.longer_than_ms:
        last = local_time(last_ms, zone).isoformat(timespec="seconds")
        quiet = duration_text(rule.longer_than_ms)
        summary = message(
            "alert-silence",
            "No event has arrived for more than {length}, since {last}.",
            length=quiet,
            last=last,
        )
        yield Finding("feed", summary)


def rejects(
    rule: Rejects, observed: Observation, seen: Sequence[tuple[int, int]]
) -> Iterator[Finding]:
    """`seen` pairs a time with how many rejects were read then. Their text may be personal."""
    count = sum(count for seen_ms, count in seen if observed.now_ms - seen_ms < rule.window_ms)
    if count >= rule.count:
        summary = plural(
            "alert-rejects",
            "{count:,} event rejected within {window}; `gridsettle status` gives the reasons.",
            "{count:,} events rejected within {window}; `gridsettle status` gives the reasons.",
            count=count,
            window=duration_text(rule.window_ms),
        )
        yield Finding("rejects", summary)


def stall(rule: Stall, observed: Observation) -> Iterator[Finding]:
    length = duration_text(rule.for_ms)
    if observed.last_event_ms is None:  # nobody uses this regime, so nobody need run it
        return
    if not observed.has_writer:
        summary = message(
            "alert-no-service",
            "No service has been settling this regime for {length}.",
            length=length,
        )
        yield Finding("service", summary)
    elif observed.has_work and not observed.progressed:
        summary = message(
            "alert-no-commit",
            "Events wait, and the writer has committed nothing for {length}.",
            length=length,
        )
        yield Finding("service", summary)


def expiry(rule: Expiry, observed: Observation, zone: tzinfo) -> Iterator[Finding]:
    """One finding a last day. It outlasts that day, since running out does not put it right."""
    today, reach = local_time(observed.now_ms, zone).date(), timedelta(milliseconds=rule.within_ms)
    ending: dict[date, list[ParameterEntry]] = {}
    for entry in observed.parameters:
        last_day = entry.valid_to
        if last_day and abs(last_day - today) <= reach and rule.takes_parameter(entry.name):
            ending.setdefault(last_day, []).append(entry)
    for last_day, entries in sorted(ending.items()):
        summary = _running_out(last_day, entries[0], len(entries) - 1)
        yield Finding(str(last_day), summary, subject=entries[0].name, period=str(last_day))


def _running_out(day: date, first: ParameterEntry, others: int) -> Message:
    parameter = first.name
    if first.subject:
        parameter = message(
            "alert-parameter-of", "{name} for {subject}", name=first.name, subject=first.subject
        )
    if not others:
        return message(
            "alert-expiry",
            "After {day} nothing is in force for {parameter}.",
            day=day,
            parameter=parameter,
        )
    return plural(
        "alert-expiries",
        "After {day} nothing is in force for {parameter}, nor for {count:,} other value.",
        "After {day} nothing is in force for {parameter}, nor for {count:,} other values.",
        count=others,
        day=day,
        parameter=parameter,
    )


def last_entries(entries: Sequence[ParameterEntry]) -> list[ParameterEntry]:
    """The entries after whose last day their subject has no value: neither its own nor general."""
    timelines: dict[tuple[str, str | None], list[ParameterEntry]] = {}
    for entry in entries:
        timelines.setdefault((entry.name, entry.subject), []).append(entry)
    return [
        entry
        for entry in entries
        if entry.valid_to
        and not any(
            successor.covers(entry.valid_to + timedelta(days=1))
            for whom in (entry.subject, None)
            for successor in timelines.get((entry.name, whom), ())
        )
    ]
