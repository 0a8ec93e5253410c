"""The namespace's register of imports: a stream of senders' notes, which gives out the numbers.

What an import did is each regime's to say, and is read from its pages.
"""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, Literal

import msgspec
from msgspec import Struct

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredImport, digest_key, import_key
from gridsettle.engine.revisions import entry_order
from gridsettle.errors import UnknownFigureError
from gridsettle.model.imports import FactList, Import, Undone
from gridsettle.model.messages import message
from gridsettle.model.outcomes import Counts
from gridsettle.regimes import registry
from gridsettle.streams.connection import Connection, script
from gridsettle.streams.keys import DATA, Keys, imports_key
from gridsettle.streams.log import Log
from gridsettle.streams.outcomes import Stretch
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore

_RECENT_NOTES = 300
_NOTES_SEARCHED = 10_000
"""For an id. A file sent under one leaves about five."""


class Opened(Struct, tag="opened", omit_defaults=True):
    file: str
    sha256: str
    time_ms: int
    sender: str
    options: dict[str, Any]
    repeats: int | None
    id: str = ""
    """Its sender's name for all that went with it."""
    part: str = ""
    """Which file of those it is."""


class Reached(Struct, tag="reached"):
    """Written before any event goes to the regime, so that an undo knows where to look."""

    number: int
    regime: str


class Ended(Struct, tag="ended"):
    number: int
    refused: int
    """By the sender's own checks."""
    last_ids: dict[str, str]


class Sent(Struct):
    digest: str
    stretches: dict[str, list[Stretch]]
    imports: list[int]


class Attempt(Struct, tag="attempt", omit_defaults=True):
    """A sender claims the sending of an id, is still at it, or has done with it."""

    id: str
    attempt: int
    sender: str
    over: bool = False
    sent: Sent | None = None


_decode_note = msgspec.json.Decoder(Opened | Reached | Ended | Attempt).decode


class _Noted(Struct):
    opened: Opened
    regimes: list[str] = []
    ended: Ended | None = None


class Register:
    def __init__(self, connection: Connection, namespace: str) -> None:
        self._connection = connection
        self._namespace = namespace
        self._stream = imports_key(namespace)
        self._note = script(connection, "note")

    def open(self, note: Opened, above: int) -> int:
        """`above` is the last number that a regime has seen: a failover may have lost it here."""
        return entry_order(self._note([self._stream], [_encoded(note), above]).decode())[0]

    def add(self, note: Reached | Ended | Attempt) -> None:
        self._note([self._stream], [_encoded(note)])

    def follow(self, name: str) -> Iterator[list[tuple[int, Opened | Attempt]]]:
        """The notes about an id, each with the last number then: those so far, then any more."""
        entries = self._connection.xrevrange(self._stream, count=_NOTES_SEARCHED)[::-1]
        after = "0-0"
        while True:
            after = entries[-1][0].decode() if entries else after
            yield [
                (entry_order(entry_id.decode())[0], note)
                for entry_id, fields in entries
                if isinstance(note := _decode_note(fields[DATA]), Opened | Attempt)
                and note.id == name
            ]
            entries = self._connection.xrange(self._stream, f"({after}")

    def matching(self, regime: str | None, search: str) -> list[int]:
        """The imports that reached a regime, with these words in their file or sender."""
        words = search.casefold().split()
        return [
            number
            for number, each in self._noted(None).items()
            if regime is None or regime in each.regimes
            if all(word in f"{each.opened.file} {each.opened.sender}".casefold() for word in words)
        ]

    def last_number(self) -> int:
        last = self._connection.xrevrange(self._stream, count=1)
        return entry_order(last[0][0].decode())[0] if last else 0

    def first_of(self, sha256: str, regime: str) -> int | None:
        """The first import of some bytes: among those settled, or else the latest sent."""
        if settled := self.pages(regime).get(digest_key(sha256)):
            return int(next(iter(settled)))
        for entry_id, fields in reversed(
            self._connection.xrevrange(self._stream, count=_RECENT_NOTES)
        ):
            if isinstance(note := _decode_note(fields[DATA]), Opened) and note.sha256 == sha256:
                return note.repeats or entry_order(entry_id.decode())[0]
        return None

    def pages(self, regime: str) -> Pages:
        store = RedisStore(self._connection, Keys(self._namespace, regime))
        return Pages(registry.rulebook(regime), store)

    def get(self, number: int) -> Import:
        if 0 < number <= self.last_number() and (found := self.read({number})):
            return found[0]
        raise UnknownFigureError(
            message(
                "unknown-import",
                "there is no import {number}: `gridsettle imports` lists them",
                number=number,
            )
        )

    def read(self, numbers: set[int] | None = None) -> list[Import]:
        """These imports or all, the oldest first."""
        noted = self._noted(numbers)
        stored: dict[int, dict[str, StoredImport]] = {number: {} for number in noted}
        cursors: dict[str, str] = {}
        for regime in {name for each in noted.values() for name in each.regimes}:
            cursors[regime] = read_state(self._connection, Keys(self._namespace, regime)).cursor
            if regime in registry.regime_names():
                own = [number for number, each in noted.items() if regime in each.regimes]
                pages = self.pages(regime)
                pages.load(map(import_key, own))
                for number in own:
                    stored[number][regime] = pages.get(import_key(number))
        return [_described(n, each, stored[n], cursors) for n, each in noted.items()]

    def _noted(self, numbers: set[int] | None) -> dict[int, _Noted]:
        noted: dict[int, _Noted] = {}
        after = f"{min(numbers) - 1}-{2**63}" if numbers else "0-0"
        for entry_id, fields in Log(self._connection, self._stream).between(after):
            note = _decode_note(fields[DATA])
            if isinstance(note, Opened):
                number = entry_order(entry_id.decode())[0]
                if numbers is None or number in numbers:
                    noted[number] = _Noted(note)
            elif not isinstance(note, Attempt) and (its := noted.get(note.number)):
                its.ended = note if isinstance(note, Ended) else None
                if isinstance(note, Reached) and note.regime not in its.regimes:
                    its.regimes.append(note.regime)
        return noted


def _encoded(note: Struct) -> bytes:
    """Names and options may hold what is not Unicode."""
    plain = msgspec.to_builtins(note, enc_hook=str)
    return json.dumps(plain, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


def _described(
    number: int, noted: _Noted, stored: dict[str, StoredImport], cursors: dict[str, str]
) -> Import:
    opened, ended = noted.opened, noted.ended
    counts: Counter[str] = Counter(refused=ended.refused if ended else 0)
    reverted, undone = FactList(), Undone()
    parts = [stored[regime] for regime in sorted(stored)]
    for each in parts:
        counts.update(each.counts)
        reverted.extend(each.reverted)
        undone.extend(each.undone or Undone())
    status: Literal["pending", "settled", "undoing", "undone"]
    if was_undone := any(each.undone for each in parts):
        status = "undone" if all(each.undone and not each.pages for each in parts) else "undoing"
    elif ended:
        lasts = ended.last_ids.items()
        behind = any(entry_order(cursors[name]) < entry_order(last) for name, last in lasts)
        status = "pending" if behind else "settled"
    else:
        status = "settled" if any(parts) else "pending"
    return Import(
        number=number,
        file=opened.file,
        sha256=opened.sha256,
        time=datetime.fromtimestamp(opened.time_ms / 1000, UTC),
        sender=opened.sender,
        options=opened.options,
        regimes=noted.regimes,
        status=status,
        cut_short=ended is None,
        counts=Counts(**counts),
        repeats=min((each.repeats for each in parts if each.repeats), default=opened.repeats),
        reverted=reverted,
        undone=undone if was_undone else None,
    )
