"""Reading an upload in a child process, so that no file can end the gateway or hold it up."""

import atexit
import io
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary, WeakValueDictionary

from msgspec import structs

from gridsettle.errors import GridsettleError
from gridsettle.files import NamedFile
from gridsettle.model.events import Event
from gridsettle.model.facts import FactTable
from gridsettle.model.messages import cause_of, message
from gridsettle.model.origins import InputFile
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import rulebook

Reader: TypeAlias = Callable[..., Iterable[Event | Refusal]]

_BATCH = 500
_MOST_IDLE = 2
_RETIRE_AFTER_SECONDS = 5
"""A child that has worked so long at one upload may hold much memory, so it is not kept."""
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class Caps(NamedTuple):
    memory_bytes: int = 2**30
    seconds: float = 300
    """Spent waiting for the child, and so not the time that storing its events takes."""


CAPS = Caps()


def isolated(
    read: Reader, *files: NamedFile, caps: Caps = CAPS, **keywords: Any
) -> Iterator[Event | Refusal]:
    """What `read(*files, **keywords)` gives, where `read` is a function such as `read_events`.

    A keyword that is a function, such as `notify`, is called in this process. If the child dies
    or runs out of time, a refusal is the last thing given.
    """
    callbacks = {name: each for name, each in keywords.items() if callable(each)}
    others = {name: each for name, each in keywords.items() if name not in callbacks}
    child, finished = _Child.take(), False
    try:
        for kind, content in child.answers((read, files, others, list(callbacks), caps), caps):
            if kind == "event":
                event, has_fact = content
                if has_fact:
                    event.fact = event.table.fact(**event.values)
                yield event
            elif kind == "refusal":
                yield content
            elif kind == "call":
                callbacks[content[0]](*content[1])
            elif kind == "failed":
                yield Refusal(", ".join(each.name for each in files), content)
                return
            else:
                finished = True
                if content is not None:
                    raise GridsettleError(content)
                return
    finally:
        child.release(reusable=finished)


class _Child:
    """Starting one takes about a second, so one that ended its work well is used again."""

    _idle: list["_Child"] = []  # noqa: RUF012
    _lock = threading.Lock()

    def __init__(self) -> None:
        self._path, self._waited = list(sys.path), 0.0
        self._folder = tempfile.mkdtemp(prefix="gridsettle-reader-")
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *self._path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"TMPDIR": self._folder},
            start_new_session=True,  # Ctrl-C is for the gateway, which then ends it
        )

    @classmethod
    def take(cls) -> "_Child":
        with cls._lock:
            while cls._idle:
                child = cls._idle.pop()
                if child._process.poll() is None and child._path == sys.path:
                    return child
                child.stop()
        return cls()

    def release(self, *, reusable: bool) -> None:
        if reusable and self._waited < _RETIRE_AFTER_SECONDS:
            with self._lock:
                if len(self._idle) < _MOST_IDLE:
                    self._idle.append(self)
                    return
        self.stop()

    def stop(self) -> None:
        with suppress(OSError), self._process:  # which closes its pipes, and waits for it
            self._process.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    @classmethod
    def stop_idle(cls) -> None:
        while cls._idle:
            cls._idle.pop().stop()

    def answers(self, request: object, caps: Caps) -> Iterator[tuple[str, Any]]:
        process, self._waited = self._process, 0.0
        assert process.stdin
        assert process.stdout
        with suppress(OSError):  # it is dead, which the first read finds
            _send(process.stdin, pickle.dumps(request))
        while True:
            began = time.monotonic()
            alarm = threading.Timer(caps.seconds - self._waited, process.kill)
            alarm.daemon = True
            alarm.start()
            batch = _receive(process.stdout)
            alarm.cancel()
            self._waited += time.monotonic() - began
            if batch is None:
                break
            yield from pickle.loads(batch)
        yield "failed", _too_slow(caps) if self._waited >= caps.seconds else _died(caps)


atexit.register(_Child.stop_idle)


def _too_slow(caps: Caps) -> str:
    return message(
        "reading-too-slow",
        "reading took over the limit of {seconds} s, so the rest was not read: send smaller files",
        seconds=f"{caps.seconds:g}",
    )


def _died(caps: Caps) -> str:
    return message(
        "reader-died",
        "reading failed or needed over {mib:,} MiB of memory, so the rest was not read: "
        "send smaller files, or save them as CSV",
        mib=caps.memory_bytes // 2**20,
    )


def _send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(len(data).to_bytes(8) + data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes | None:
    """None once the other end is gone."""
    size = int.from_bytes(pipe.read(8))
    return data if size and len(data := pipe.read(size)) == size else None


# What the events of a file share stays one object in the gateway, from one batch to the next.

_tokens: WeakKeyDictionary[InputFile, str] = WeakKeyDictionary()
_files: WeakValueDictionary[str, InputFile] = WeakValueDictionary()


def _file(token: str, fields: dict[str, Any]) -> InputFile:
    return _files.setdefault(token, InputFile(**fields))


def _table(regime: str, name: str) -> FactTable:
    return next(each for each in rulebook(regime).facts.values() if each.name == name)


class _Pickler(pickle.Pickler):
    dispatch_table = {  # noqa: RUF012
        FactTable: lambda table: (_table, (table.regime, table.name)),
        InputFile: lambda file: (_file, (_tokens.setdefault(file, uuid.uuid4().hex), vars(file))),
    }


# The child's side.


def _serve() -> None:
    """Answer requests until the gateway is gone. Any other failure ends the process."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a regime prints goes to the log
    try:
        with suppress(BrokenPipeError):
            while request := _receive(sys.stdin.buffer):
                _answer(answers, *pickle.loads(request))
    finally:
        shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)


def _answer(
    pipe: IO[bytes],
    read: Reader,
    files: tuple[NamedFile, ...],
    keywords: dict[str, Any],
    callbacks: list[str],
    caps: Caps,
) -> None:
    batch: list[tuple[str, object]] = []

    def say(kind: str, content: object) -> None:
        batch.append((kind, content))
        if len(batch) == _BATCH or kind == "finished":
            _Pickler(data := io.BytesIO()).dump(batch)
            _send(pipe, data.getvalue())
            batch.clear()

    def call(name: str, *arguments: object) -> None:
        say("call", (name, arguments))

    _impose(caps)
    try:
        for each in read(*files, **keywords, **{name: partial(call, name) for name in callbacks}):
            if isinstance(each, Event):  # a fact is its values again, and need not be sent
                say("event", (structs.replace(each, fact=None), each.fact is not None))
            else:
                say("refusal", each)
    except GridsettleError as error:
        say("finished", cause_of(error))
    else:
        say("finished", None)


def _impose(caps: Caps) -> None:
    """The cap on processor time ends a child whose gateway was killed while it worked."""
    if sys.platform == "win32":
        return
    import resource

    for kind, most in (
        (resource.RLIMIT_AS, caps.memory_bytes),
        (resource.RLIMIT_CPU, int(time.process_time() + 2 * caps.seconds) + 2),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # the system's own is lower, or it has no such limit
            resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))
