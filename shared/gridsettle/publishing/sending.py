"""Sending events: each file's as an import, and any others loose."""

import getpass
import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from redis.exceptions import NoPermissionError

from gridsettle.engine.records import META
from gridsettle.errors import ServerError
from gridsettle.inputs import Input
from gridsettle.model.events import KEPT, Event
from gridsettle.model.frames import Frame
from gridsettle.model.imports import Place
from gridsettle.model.messages import message
from gridsettle.model.origins import InputFile, Origin
from gridsettle.model.results import Refusal
from gridsettle.model.statements import Close
from gridsettle.publishing.marking import Marker, taken
from gridsettle.publishing.once import Once
from gridsettle.publishing.receipts import Receipt
from gridsettle.publishing.register import Ended, Opened, Reached, Register
from gridsettle.streams.connection import Connection, script, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.marks import marked_event, marked_undo
from gridsettle.streams.outcomes import Stretch
from gridsettle.streams.state import read_state, takes_imports

_EVENTS_PER_APPEND = 2000
# An earlier release would store the words themselves.
_CANNOT_KEEP = message("cannot-keep", "has a cell {kept}, which only an import can take", kept=KEPT)


@dataclass
class _Open:
    """An import that is being sent."""

    marker: Marker
    regimes: set[str] = field(default_factory=set)
    """Those that it has reached since it last ended: files may come interleaved."""
    last_ids: dict[str, str] = field(default_factory=dict)
    refused: int = 0


class Sending:
    """One call's events."""

    def __init__(
        self,
        connection: Connection,
        url: str,
        namespace: str,
        *,
        keep_later: bool,
        merge: bool,
        sender: str | None,
    ) -> None:
        self._connection = connection
        self._url = url
        self._namespace = namespace
        self._keep_later = keep_later
        self._merge = merge
        self._sender = sender
        self._append = script(connection, "append")
        self._register = Register(connection, namespace)
        self._queues: dict[str, list[bytes]] = {}
        self._stretches: dict[str, list[Stretch]] = {}
        self._refused: list[Refusal] = []
        self._unclaimed = 0
        self._imports: dict[InputFile, _Open] = {}
        self._importable: dict[str, bool] = {}
        self._warnings: list[str] = []
        self._once: Once | None = None

    def send(self, events: Iterable[Input] | Frame, name: str | None = None) -> Receipt:
        good = taken(events, self._refused.append, keep_later=self._keep_later, merge=self._merge)
        if name is None:
            return self._send(good)
        self._once = Once(self._register, name, self._keep_later, self._merge)
        with server_errors(self._url):
            return self._once.publish(good, self._refused, self._send)

    def _send(self, events: Iterable[Event]) -> Receipt:
        refuse = self._refused.append
        try:
            with server_errors(self._url):
                for event in events:
                    entry = (
                        self._entry(event, event.origin.file) if event.origin else event.to_json()
                    )
                    if event.keeps and event.origin and not self._importable[event.regime]:
                        refuse(Refusal(_where(event.origin), _CANNOT_KEEP))
                        continue
                    queue = self._queues.setdefault(event.regime, [])
                    queue.append(entry)
                    if len(queue) == _EVENTS_PER_APPEND:
                        self._flush(event.regime)
                self._end_imports()
                numbers = {each.marker.number for each in self._imports.values()}
                imports = self._register.read(numbers) if numbers else []
        except ServerError as error:
            if not (stored := self._stored()):
                raise
            advice = f"{stored} events were stored first; it is safe to publish them all again."
            raise ServerError(f"{error} {advice}") from error
        last_ids = {regime: each[-1].last for regime, each in self._stretches.items()}
        return Receipt(
            self._stored(), self._refused, last_ids, self._stretches, None, imports, self._warnings
        )

    def _stored(self) -> int:
        return sum(each.entries for stretches in self._stretches.values() for each in stretches)

    def _flush(self, regime: str) -> None:
        queue = self._queues.pop(regime)
        first, last = self._append([Keys(self._namespace, regime).events], queue)
        stretch = Stretch(first.decode(), last.decode(), len(queue))
        self._stretches.setdefault(regime, []).append(stretch)

    def _entry(self, event: Event, file: InputFile) -> bytes:
        its, regime = self._imports.get(file), event.regime
        if not (its and regime in its.regimes):
            its = (its or self._open(file, regime)) if self._may_import(regime) else None
            if its is None:
                return event.to_json()
            self._register.add(Reached(its.marker.number, regime))
            its.regimes.add(regime)
        if event.table.fact is Close:  # no undo takes it back
            return event.to_json()
        return marked_event(its.marker.mark(event))

    def _may_import(self, regime: str) -> bool:
        if regime not in self._importable:
            self._importable[regime] = True
            if not takes_imports(self._connection, Keys(self._namespace, regime)):
                reason = message(
                    "imports-unknown",
                    "no service of this release has taken over {regime} yet",
                    regime=regime,
                )
                self._send_loose(regime, reason)
        return self._importable[regime]

    def _send_loose(self, regime: str, reason: str) -> None:
        if self._keep_later or self._merge:
            raise ServerError(
                message(
                    "needs-an-import",
                    "{cause}, so a file can neither be merged nor keep later changes.",
                    cause=reason,
                )
            )
        self._importable[regime] = False
        self._warnings.append(
            message(
                "sent-loose",
                "{cause}, so the events went as no import, and cannot be undone",
                cause=reason,
            )
        )

    def _open(self, file: InputFile, regime: str) -> _Open | None:
        self._end_imports()
        chosen = {"keep_later": self._keep_later, "merge": self._merge}
        try:
            note = Opened(
                file.name,
                file.sha256,
                read_state(self._connection, Keys(self._namespace, regime)).now_ms,
                self._sender or _this_user(),
                {**file.options, **{name: True for name in chosen if chosen[name]}},
                self._register.first_of(file.sha256, regime),
            )
            above, once = self._register.pages(regime).get(META).last_import, self._once
            number = once.open(file, note, above) if once else self._register.open(note, above)
        except NoPermissionError:
            reason = message("imports-forbidden", "this user may not write the list of imports")
            self._send_loose(regime, reason)
            return None
        its = self._imports[file] = _Open(Marker(number, file, self._keep_later))
        return its

    def _end_imports(self) -> None:
        for regime in list(self._queues):
            self._flush(regime)
        for file, its in self._imports.items():
            if its.regimes:
                its.last_ids |= {name: self._stretches[name][-1].last for name in its.regimes}
                its.refused += self._claim_refusals(file)
                self._register.add(Ended(its.marker.number, its.refused, its.last_ids))
                its.regimes.clear()

    def _claim_refusals(self, file: InputFile) -> int:
        """A refusal only names its file. Those after the last of this one's are the next file's."""
        names_it = re.compile(rf"(^|\W){re.escape(file.name)}($|[:\[])").search
        rest = range(self._unclaimed, len(self._refused))
        own = [position for position in rest if names_it(self._refused[position].where)]
        self._unclaimed = own[-1] + 1 if own else self._unclaimed
        return len(own)


def send_undo(connection: Connection, namespace: str, number: int) -> Receipt:
    found = Register(connection, namespace).get(number)
    append = script(connection, "append")
    last_ids = {
        regime: append([Keys(namespace, regime).events], [marked_undo(regime, number)])[1].decode()
        for regime in (found.regimes if found.status != "undone" else ())
    }
    return Receipt(0, [], last_ids, imports=[found])


def _where(origin: Origin) -> str:
    return str(Place(0, origin.file.name, origin.sheet, origin.line))


def _this_user() -> str:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return f"{getpass.getuser()}@{socket.gethostname()}"
    return socket.gethostname()
