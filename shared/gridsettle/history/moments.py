"""Which revision of a figure stood at a moment, and how far the log had been counted by then."""

import re
from collections.abc import Iterator
from datetime import datetime, tzinfo
from typing import NamedTuple

import msgspec

from gridsettle.engine.records import StoredResult
from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError, NotKeptError, UnknownFigureError
from gridsettle.history.revisions import STREAM_ID, Trail, last_id_at
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.streams.keys import DATA
from gridsettle.streams.log import Log

START = "0-0"
_LAST_SEQUENCE = 2**64 - 1


class Upgraded(NamedTuple):
    """A revision that new rules caused."""

    edition: str
    before: Trail | None
    after: Trail


class Moment(NamedTuple):
    stood: Trail | None
    """None if the figure had no revision yet."""
    cursors: list[str]
    """The last event counted by then. A time does not tell it for sure, as a service may lag: then
    the last one sent comes first, and the last one that the revision counted second."""
    upgrades: list[Upgraded]
    """Those that have revised the figure since, the oldest first."""


class _Caused(msgspec.Struct):
    cause: str


def moment_of(
    when: datetime | int | str, zone: tzinfo, head: StoredResult, results: Log, statements: Log
) -> Moment:
    """`when` is a time, a day, a revision's number, or the id of a revision or a statement."""
    number = _number(when, head.result)
    last_id = (0, 0) if number else _last_id(when, zone)
    upgrades: list[Upgraded] = []
    stood = following = None
    for each in _backwards(head, results):
        if following and following.upgrade:
            upgrades.append(Upgraded(following.upgrade, each, following))
        if each.result.revision == number or entry_order(each.id) <= last_id:
            stood = each
            break
        following = each
    if stood is None and following and following.upgrade:
        upgrades.append(Upgraded(following.upgrade, None, following))

    counted = stood.result.cause if stood else START
    if number:
        cursors = [counted]
    elif cause := _cause_of_entry(when, statements, results):
        cursors = [cause, counted]
    elif following and any(entry_order(each) <= last_id for each in following.causes):
        cursors = [counted]
    else:
        sent = f"{max(0, last_id[0])}-{min(last_id[1], _LAST_SEQUENCE)}"
        cursors = [max(sent, counted, key=entry_order), counted]
    return Moment(stood, list(dict.fromkeys(cursors)), upgrades[::-1])


def _number(when: datetime | int | str, latest: Result) -> int | None:
    if not (isinstance(when, int) or (isinstance(when, str) and re.fullmatch("[0-9]{1,18}", when))):
        return None
    if not 1 <= int(when) <= latest.revision:
        raise UnknownFigureError(
            message(
                "no-such-revision",
                "{figure} has no revision {number}: its latest is {latest}",
                figure=figure_name(latest),
                number=int(when),
                latest=latest.revision,
            )
        )
    return int(when)


def _last_id(when: object, zone: tzinfo) -> tuple[int, int]:
    try:
        return last_id_at(when if isinstance(when, datetime) else str(when), zone)
    except (GridsettleError, OverflowError):
        raise GridsettleError(
            message(
                "not-a-moment",
                "{value} is not a time such as 2023-10-05T18:00-03:00, a day, a revision number "
                "or a statement's id",
                value=shown(when),
            )
        ) from None


def _cause_of_entry(when: object, *logs: Log) -> str | None:
    for log in logs if isinstance(when, str) and STREAM_ID.fullmatch(when) else ():
        if fields := log.get([str(when)])[0]:
            return msgspec.json.decode(fields[DATA], type=_Caused).cause
    return None


def _backwards(head: StoredResult, results: Log) -> Iterator[Trail]:
    entry_id: str | None = head.entry
    while entry_id:
        if (fields := results.get([entry_id])[0]) is None:
            if entry_id == head.entry:  # the state has it, though not what came before it
                yield Trail(entry_id, head.result, None, 0, [])
                if head.result.revision == 1:
                    return
            raise NotKeptError(
                message(
                    "revisions-not-kept",
                    "the revisions of {figure} up to {id} are no longer kept, so what it was then "
                    "cannot be told",
                    figure=figure_name(head.result),
                    id=entry_id,
                )
            )
        yield (trail := Trail.of(entry_id, fields))
        entry_id = trail.previous


def figure_name(result: Result) -> str:
    return f"{result.kind} {result.subject} {result.period}"
