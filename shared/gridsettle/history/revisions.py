"""The past of results. Each revision on the stream names the one before it, and its causes."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import islice
from typing import NamedTuple

from msgspec import structs

from gridsettle.engine.arrivals import Undo
from gridsettle.engine.fact_changes import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredResult, decode_result
from gridsettle.engine.revisions import BY_UPGRADE, entry_order
from gridsettle.errors import EventError, GridsettleError, NotKeptError
from gridsettle.history.answers import History, HistoryEntry, Origin
from gridsettle.history.origins import origin, undo_origin
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.streams.entries import event_fields
from gridsettle.streams.keys import DATA
from gridsettle.streams.log import Log
from gridsettle.streams.marks import read_mark

MAX_PAGE = 1000
_RESULTS_AT_ONCE = 1000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
STREAM_ID = re.compile("[0-9]{13,15}-[0-9]{1,18}")


class Trail(NamedTuple):
    """A revision as the stream has it, with the one before it and its causes."""

    id: str
    result: Result
    previous: str | None
    event_count: int
    causes: list[str]
    upgrade: str | None = None

    @classmethod
    def of(cls, entry_id: str, fields: dict[bytes, bytes]) -> "Trail":
        previous, count, *causes = fields[b"trail"].decode().split()
        result = decode_result(fields[DATA])
        by_upgrade = causes and causes[-1].startswith(BY_UPGRADE)
        upgrade = causes.pop().removeprefix(BY_UPGRADE) if by_upgrade else None
        before = None if previous == "-" else previous
        return cls(entry_id, result, before, int(count), causes, upgrade)


def time_of(entry_id: str, zone: tzinfo) -> datetime:
    """When a stream entry was written."""
    return (_EPOCH + entry_order(entry_id)[0] * _MILLISECOND).astimezone(zone)


def history_page(
    rulebook: Rulebook,
    pages: Pages,
    results: Log,
    events: Log,
    head: StoredResult,
    *,
    start: str | None,
    limit: int,
    causes: int,
) -> History:
    """Up to `limit` revisions, going back from the latest or from the one with the id `start`."""
    if not 1 <= limit <= MAX_PAGE:
        raise GridsettleError(f"limit: a page holds from 1 to {MAX_PAGE} revisions, not {limit}")
    if causes < 1:
        raise GridsettleError(f"causes: at least 1 is listed for each revision, not {causes}")
    latest = head.result
    if start is not None:
        _check_start(results, start, latest)
    entries: list[Trail] = []
    following: str | None = start or head.entry
    not_kept = 0
    while following and len(entries) < limit:
        (fields,) = results.get([following])
        if fields is not None:
            entries.append(Trail.of(following, fields))
            following = entries[-1].previous
            continue
        if not entries:  # the state still has the latest revision, though not its causes
            entries.append(Trail(head.entry, latest, None, 0, []))
        following, not_kept = None, entries[-1].result.revision - 1
    if following and results.get([following]) == [None]:
        following, not_kept = None, entries[-1].result.revision - 1

    listed = {each.id: sorted(each.causes, key=entry_order)[-causes:] for each in entries}
    origins = _origins(rulebook, pages, events, [each for ids in listed.values() for each in ids])
    revisions = [
        HistoryEntry(
            **structs.asdict(each.result),
            id=each.id,
            published=time_of(each.id, rulebook.regime.zone),
            event_count=each.event_count,
            events=[origins[event] for event in listed[each.id]],
            upgrade=each.upgrade,
        )
        for each in entries
    ]
    return History(revisions, following, not_kept)


def _check_start(results: Log, start: str, latest: Result) -> None:
    if STREAM_ID.fullmatch(start) and (fields := results.get([start])[0]):
        found = decode_result(fields[DATA])
        if _identity(found) == _identity(latest):
            return
    raise GridsettleError(f"start: {shown(start)} is not the id of a kept revision of this result")


def _identity(result: Result) -> tuple[str, str, str]:
    return result.kind, result.subject, result.period


def _origins(
    rulebook: Rulebook, pages: Pages, events: Log, ids: Sequence[str]
) -> dict[str, Origin]:
    parse = registry.parser(rulebook.name).parse
    found = {event_id: Origin(event_id, None, {}, {}) for event_id in ids}
    for event_id, entry in zip(list(found), events.get(list(found)), strict=True):
        if entry is None:
            continue
        try:
            mark, merge = read_mark(entry)
            if isinstance(mark, Undo):
                found[event_id] = undo_origin(rulebook.name, pages, event_id, mark.number)
                continue
            event = parse(event_fields(entry), None, merge)
        except EventError:  # this release cannot tell which of its fields are personal
            continue
        found[event_id] = origin(
            event.table,
            event.values,
            event_id,
            event.version,
            event.source,
            place_of(pages, mark.origin if mark else None),
            retract=event.fact is None and not event.partial,
        )
    return found


def last_id_at(moment: datetime | str, zone: tzinfo) -> tuple[int, int]:
    """The highest id that an entry written by then can have. A day stands for its end."""
    if isinstance(moment, str):
        if STREAM_ID.fullmatch(moment):
            return entry_order(moment)
        moment = _parsed(moment)
    aware = moment if moment.tzinfo else moment.replace(tzinfo=zone)
    return (aware - _EPOCH) // _MILLISECOND, 2**64


def _parsed(text: str) -> datetime:
    try:
        if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return datetime.combine(date.fromisoformat(text), time.max)
        if ":" in text:
            return datetime.fromisoformat(text)
    except ValueError:
        pass
    raise GridsettleError(
        f"as of: {shown(text)} is not a time such as 2023-10-05T18:00-03:00, a day or a stream id"
    )


def results_as_of(
    latest: Iterator[StoredResult], results: Log, last_id: tuple[int, int]
) -> Iterator[Result]:
    """Walk each result back to the revision that stood then, many results a round trip."""
    while chunk := list(islice(latest, _RESULTS_AT_ONCE)):
        stood = {position: each.result for position, each in enumerate(chunk)}
        walking = {
            n: each.entry for n, each in enumerate(chunk) if entry_order(each.entry) > last_id
        }
        while walking:
            found = results.get(list(walking.values()))
            for (position, entry_id), fields in zip(list(walking.items()), found, strict=True):
                if fields is None:
                    raise NotKeptError(
                        message(
                            "revision-not-kept",
                            "revision {id} of {figure} is no longer kept, so what was known then "
                            "cannot be told",
                            id=entry_id,
                            figure=" ".join(_identity(stood[position])),
                        )
                    )
                entry = Trail.of(entry_id, fields)
                if entry_order(entry_id) <= last_id:
                    stood[position] = entry.result
                    del walking[position]
                elif entry.previous is None:
                    del stood[position], walking[position]
                else:
                    walking[position] = entry.previous
        yield from (result for result in stood.values() if result.status != "withdrawn")
