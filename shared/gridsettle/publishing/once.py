"""Publishing once under an id, however many senders try it and wherever they run.

They agree through notes in the register, which any publisher may write: the first to claim an
attempt makes it, and the others wait for its end. If it falls silent, one of them makes the next.
"""

import hashlib
import json
import re
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from msgspec import structs
from redis.exceptions import NoPermissionError, RedisError

from gridsettle.errors import GridsettleError, ServerError
from gridsettle.model.events import Event
from gridsettle.model.messages import message
from gridsettle.model.origins import InputFile
from gridsettle.model.results import Refusal
from gridsettle.publishing.receipts import Receipt
from gridsettle.publishing.register import Attempt, Opened, Register, Sent

SILENCE_SECONDS = 15.0
_PATIENCE_SECONDS = 120


class Once:
    def __init__(self, register: Register, name: str, *chosen: bool) -> None:
        """`chosen` are the options that make the same events another order."""
        if not re.fullmatch(r"[\w.:-]{1,100}", name, re.ASCII):
            raise GridsettleError(
                message("bad-upload-id", "id: must be 1 to 100 letters, digits or any of . : _ -")
            )
        self._register = register
        self._name = name
        self._digest = hashlib.sha256(repr(chosen).encode())
        self._files: dict[InputFile, str] = {}
        self._numbers: dict[str, int] = {}

    def publish(
        self,
        events: Iterable[Event],
        refused: list[Refusal],
        send: Callable[[Iterable[Event]], Receipt],
    ) -> Receipt:
        """Reading `events` fills `refused`. A repeat reads them too, to know that it is one."""
        events = self._digested(events)
        try:
            turn = self._turn()
        except NoPermissionError:  # its files go as no import either, and the receipt says so
            return send(events)
        if turn.sent:
            return self._repeated(turn.sent, events, refused)
        with self._alive(turn):
            receipt = send(events)
        numbers = [each.number for each in receipt.imports]
        sent = Sent(self._digest.hexdigest(), receipt.stretches, numbers)
        self._register.add(structs.replace(turn, over=True, sent=sent))
        return receipt

    def open(self, file: InputFile, note: Opened, above: int) -> int:
        """The number of a file's import, which is the same in every attempt."""
        part = self._files[file]
        return self._numbers.get(part) or self._register.open(
            structs.replace(note, id=self._name, part=part), above
        )

    def _digested(self, events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            if not event.origin:
                self._digest.update(event.to_json())
            elif (file := event.origin.file) not in self._files:
                told = json.dumps([file.sha256, file.options], sort_keys=True, default=str)
                self._digest.update(told.encode())
                self._files[file] = self._digest.hexdigest()
            yield event

    def _turn(self) -> Attempt:
        """An attempt that is this sender's to make, or else the one that has sent it all."""
        sender, last = uuid.uuid4().hex, Attempt(self._name, 0, "", over=True)
        started = heard = time.monotonic()
        for notes in self._register.follow(self._name):
            for number, note in notes:
                if isinstance(note, Opened):
                    self._numbers.setdefault(note.part, number)
                elif note.sent:
                    return note
                elif note.attempt > last.attempt or note.sender == last.sender:
                    last, heard = note, time.monotonic()
            if last.sender == sender:
                return last
            if last.over or time.monotonic() - heard > SILENCE_SECONDS:
                self._register.add(Attempt(self._name, last.attempt + 1, sender))
            elif time.monotonic() - started > _PATIENCE_SECONDS:
                break
            else:
                time.sleep(0.1)
        raise ServerError(
            message("still-being-sent", "this upload is still being stored: ask again later")
        )

    @contextmanager
    def _alive(self, turn: Attempt) -> Iterator[None]:
        """From a thread, since reading a workbook may give no event for a long while."""
        done = threading.Event()

        def tell(note: Attempt) -> None:
            with suppress(RedisError, ServerError):
                self._register.add(note)

        def beat() -> None:
            while not done.wait(SILENCE_SECONDS / 3):
                tell(turn)

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        except Exception:
            tell(structs.replace(turn, over=True))
            raise
        finally:
            done.set()

    def _repeated(self, sent: Sent, events: Iterable[Event], refused: list[Refusal]) -> Receipt:
        for _ in events:
            pass
        if self._digest.hexdigest() != sent.digest:
            raise GridsettleError(
                message(
                    "upload-id-reused",
                    "id: {id} was used for other events or options, so nothing was stored",
                    id=self._name,
                )
            )
        return Receipt(
            sum(each.entries for stretches in sent.stretches.values() for each in stretches),
            refused,
            {regime: stretches[-1].last for regime, stretches in sent.stretches.items()},
            sent.stretches,
            imports=self._register.read(set(sent.imports)) if sent.imports else [],
        )
