"""The library's way to a running gridsettle: publish events, then read and defend results."""

import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Self, TypeVar

from msgspec import structs

from gridsettle.compare.answers import Reconciliation, WhatIf
from gridsettle.config.address import server_url
from gridsettle.config.settings import Settings
from gridsettle.engine.closing import checklist
from gridsettle.engine.confirming import confirmation
from gridsettle.engine.gaps import gaps
from gridsettle.engine.listings import parameter_entries
from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection, current_results, stored_results
from gridsettle.engine.records import decode_result
from gridsettle.engine.revisions import MAX_CAUSES
from gridsettle.engine.store import Store
from gridsettle.engine.unmatched import unmatched
from gridsettle.errors import EventError, ServerError
from gridsettle.explain.answers import Explanation, Link
from gridsettle.explain.parameter_steps import StandingStep, standing_steps
from gridsettle.history import lookup, revisions, statements
from gridsettle.history.answers import History
from gridsettle.model.gaps import Checklist, Gap
from gridsettle.model.imports import Import, Preview
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.results import Result
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.publishing.receipts import Receipt as Receipt
from gridsettle.publishing.receipts import await_settlement, with_counts
from gridsettle.publishing.register import Register
from gridsettle.publishing.sending import Sending, send_undo
from gridsettle.regimes import registry
from gridsettle.regimes.inputs import Input
from gridsettle.regimes.translations import Translator
from gridsettle.streams.backlog import is_behind
from gridsettle.streams.connection import connect, last_id, read_after, server_errors
from gridsettle.streams.entries import Rejected, decode_rejected
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.log import Log
from gridsettle.streams.reruns import rerun
from gridsettle.streams.snapshot import consistently
from gridsettle.streams.state import read_state
from gridsettle.streams.status import RegimeStatus, regime_status
from gridsettle.streams.store import RedisStore

if TYPE_CHECKING:
    from gridsettle.files import NamedFile, ReadOptions

T = TypeVar("T")


class Client:
    """A connection to one namespace of a server. Threads may share it.

    Without arguments it uses GRIDSETTLE_REDIS_URL and GRIDSETTLE_NAMESPACE, and failing those the
    server that `gridsettle up` runs.
    """

    def __init__(self, url: str | None = None, *, namespace: str | None = None) -> None:
        settings = Settings.load(redis_url=url, namespace=namespace)
        self._url = server_url(settings)
        self._namespace = settings.namespace
        self._connection = connect(self._url)
        self._register = Register(self._connection, self._namespace)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def disconnect(self) -> None:
        self._connection.close()

    def publish(
        self,
        events: Iterable[Input],
        *,
        keep_later: bool = False,
        merge: bool = False,
        sender: str | None = None,
    ) -> Receipt:
        """Check events and store the good ones, in order. Those of each file are an import.

        `keep_later` leaves each fact that was changed since the file's bytes were first imported.
        `merge` changes only the fields that a row gives: read the file with `partial=True`.
        `sender` is recorded with an import, in place of this user and host.
        """
        return Sending(
            self._connection,
            self._url,
            self._namespace,
            keep_later=keep_later,
            merge=merge,
            sender=sender,
        ).send(events)

    def preview(
        self, events: Iterable[Input], *, keep_later: bool = False, merge: bool = False
    ) -> Preview:
        """What `publish` would do to the facts and the summary results. Stores nothing."""
        from gridsettle.publishing.previews import preview

        with server_errors(self._url):
            last = self._register.last_number()
        return preview(events, last, self._rerun, keep_later=keep_later, merge=merge)

    def imports(self) -> list[Import]:
        """The files that were published, the newest first."""
        with server_errors(self._url):
            return self._register.read()[::-1]

    def undo(self, number: int) -> Receipt:
        """Order an import taken back. Wait for the receipt: its import then says what was done."""
        with server_errors(self._url):
            return send_undo(self._connection, self._namespace, number)

    def preview_undo(self, number: int) -> Preview:
        """What `undo` would do. Stores nothing."""
        from gridsettle.publishing.previews import preview_undo

        with server_errors(self._url):
            return preview_undo(self._register.get(number), self._rerun)

    def wait(
        self,
        receipt: Receipt,
        *,
        timeout: float | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> Receipt:
        """Once these events are settled, return their receipt with its `counts` and `imports`.

        `progress` is told how many entries are left. Raises `ServerError` after `timeout` seconds,
        or when no service has run for 30.
        """
        with server_errors(self._url):
            await_settlement(self._connection, self._namespace, receipt.last_ids, timeout, progress)
            receipt = with_counts(self._connection, self._namespace, receipt)
            numbers = {each.number for each in receipt.imports}
            imports = self._register.read(numbers) if numbers else []
        return structs.replace(receipt, imports=imports)

    def results(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
        as_of: datetime | str | None = None,
    ) -> Iterator[Result]:
        """Current results, less the withdrawn. With a kind, a period takes in those within it.

        `as_of` gives what was known at a time (local to each regime unless it has an offset), at
        the end of a day, or at a stream id. Raises `NotKeptError` if that is no longer kept.
        """
        selection = Selection(kind, subject, period)
        for name in registry.regimes_with(regime, kind):
            rulebook, store = registry.rulebook(name), self._store(name)
            if as_of is None:
                yield from current_results(rulebook, store, selection)
            else:
                yield from revisions.results_as_of(
                    stored_results(rulebook, store, selection),
                    self._log(self._keys(name).results),
                    revisions.last_id_at(as_of, rulebook.regime.zone),
                )

    def unmatched(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
        as_of: datetime | str | None = None,
    ) -> str | None:
        """When `results` gave nothing: a warning that names the filter to blame, if one is."""
        states = [
            (registry.rulebook(n), self._store(n)) for n in registry.regimes_with(regime, kind)
        ]
        return unmatched(states, Selection(kind, subject, period), regime, as_of)

    def follow(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
        from_start: bool = False,
        idle_seconds: float | None = None,
    ) -> Iterator[Result]:
        """Every revision published after this call, or `from_start` every one still on the stream.

        It ends only when nothing has been published for `idle_seconds`.
        """
        streams = [self._keys(name).results for name in registry.regimes_with(regime, kind)]
        with server_errors(self._url):
            positions = {
                stream: "0-0" if from_start else last_id(self._connection, stream)
                for stream in streams
            }
        return filter(Selection(kind, subject, period).takes, self._follow(positions, idle_seconds))

    def _follow(self, positions: dict[str, str], idle_seconds: float | None) -> Iterator[Result]:
        block_ms = 1000 if idle_seconds is None else max(1, min(1000, int(idle_seconds * 1000)))
        heard = time.monotonic()
        while True:
            with server_errors(self._url):
                batches = read_after(self._connection, positions, 1000, block_ms)
            for stream, entries in batches:
                positions[stream] = entries[-1][0].decode()
                yield from (decode_result(fields[DATA]) for _, fields in entries)
                heard = time.monotonic()
            if (
                not batches
                and idle_seconds is not None
                and time.monotonic() - heard >= idle_seconds
            ):
                return

    def status(self, regime: str | None = None) -> list[RegimeStatus]:
        with server_errors(self._url):
            return [
                regime_status(self._connection, self._keys(name), registry.rulebook(name))
                for name in registry.regime_names(regime)
            ]

    def rejects(self, regime: str, *, limit: int = 100) -> list[Rejected]:
        """The latest entries that a regime's service refused, the newest first."""
        (name,) = registry.regime_names(regime)
        with server_errors(self._url):
            entries = self._connection.xrevrange(self._keys(name).rejected, count=limit)
        return [decode_rejected(fields[DATA]) for _, fields in entries]

    def parameters(self, regime: str, *, on: date | None = None) -> list[ParameterEntry]:
        """The entry of each parameter and subject in force on a day; without one, every entry.

        Each has the value that it was given, which `parameter_steps` may have moved since.
        """
        return parameter_entries(registry.rulebook(regime), self._store(regime), on)

    def parameter_steps(self, regime: str, *, on: date | None = None) -> list[StandingStep]:
        """The steps that move parameters, up to a day or all, oldest first, with their origins."""
        return standing_steps(registry.rulebook(regime), self._store(regime), on)

    def explain(
        self,
        regime: str,
        kind: str,
        subject: str,
        period: str,
        *,
        value: str | None = None,
        open: Collection[str] = (),  # noqa: A002
    ) -> Explanation:
        """Why a result, or just one `value` of it, is what it is. Raises `UnknownFigureError`.

        `open` holds the paths of folded nodes to show whole; "all" stands for every one.
        """
        from gridsettle.explain.explanation import explain, once_settled

        rulebook = lookup.rulebook_with(regime, kind)
        work = partial(explain, rulebook, Link(kind, subject, period), value=value, opened=open)
        return once_settled(lambda: self._rerun(regime, work, lambda it: not it.discrepancies))

    def history(
        self,
        regime: str,
        kind: str,
        subject: str,
        period: str,
        *,
        limit: int = 50,
        start: str | None = None,
        causes: int = MAX_CAUSES,
    ) -> History:
        """A page of up to 1,000 revisions, the newest first. Raises `UnknownFigureError`.

        For the page after it, pass its `next` as `start`. Each revision lists the latest of the
        events behind it: up to `causes` of them, and never over 100.
        """
        rulebook, keys = lookup.rulebook_with(regime, None), self._keys(regime)
        head = lookup.latest(rulebook, Pages(rulebook, self._store(regime)), kind, subject, period)
        logs = self._log(keys.results), self._log(keys.events)
        return revisions.history_page(
            rulebook, *logs, head, start=start, limit=limit, causes=causes
        )

    def close(
        self,
        regime: str,
        period: str,
        *,
        force: bool = False,
        source: str | None = None,
        timeout: float | None = None,
        id: str | None = None,  # noqa: A002
    ) -> Statement:
        """Publish the order to close a period, and wait for its statement or re-settlement.

        Raises `ClosingRefusedError` if nothing has changed, or if the period is not ready and
        `force` is not set. After a `ServerError` from waiting, the order still stands: a call with
        the same `id` then gives its outcome, and issues nothing more.
        """
        (name,) = registry.regime_names(regime)
        order = {"type": f"{name}.close", "period": period, "force": force, "source": source}
        order["id"] = id or uuid.uuid4().hex
        receipt = self.publish([order])
        if receipt.refused:
            raise EventError(receipt.refused[0].reason)
        try:
            self.wait(receipt, timeout=timeout)
        except ServerError as error:
            advice = f"The order stands: {period} will be closed when the service gets to it."
            raise ServerError(f"{str(error).rstrip('.')}. {advice}") from error
        rulebook, log = registry.rulebook(name), self._log(self._keys(name).rejected)
        return statements.outcome(rulebook, self._store(name), log, order)

    def checklist(self, regime: str, period: str) -> Checklist:
        """What `close` would find now. It changes nothing."""
        work = partial(checklist, registry.rulebook(regime), period, behind=self._is_behind(regime))
        return self._rerun(regime, work)

    def gaps(
        self, regime: str, period: str | None = None, *, subject: str | None = None
    ) -> list[Gap]:
        """All that stands between a period, or every period, and its closing."""
        rulebook, behind = registry.rulebook(regime), self._is_behind(regime)
        return self._rerun(regime, partial(gaps, rulebook, period, subject, behind=behind))

    def gaps_template(
        self,
        regime: str,
        period: str | None = None,
        *,
        subject: str | None = None,
        language: str = "en",
    ) -> bytes:
        """A workbook with a row for each event that `gaps` asks for, to fill in and publish."""
        from gridsettle.files.events.gap_template import gap_template

        rulebook, behind = registry.rulebook(regime), self._is_behind(regime)
        return gap_template(
            rulebook, period, subject, language, partial(self._rerun, regime), behind
        )

    def confirm(
        self, regime: str, doubt: str, reason: str, *, source: str | None = None
    ) -> Receipt:
        """Publish that a doubted value is true. Raises `UnknownFigureError` for an unknown id."""
        self._is_behind(regime)  # the doubt may be of an event that was only just sent
        event = self._rerun(regime, partial(confirmation, registry.rulebook(regime), doubt, reason))
        return self.publish([registry.parse_event(event | {"source": source})])

    def statements(self, regime: str, period: str | None = None) -> list[Statement]:
        """The statements of one closed period or of all, by period and number."""
        return statements.issued(registry.rulebook(regime), self._store(regime), period)

    def export_copy(
        self,
        regime: str,
        period: str,
        file: IO[bytes],
        *,
        statement: int | None = None,
        subject: str | None = None,
        language: str = "en",
    ) -> int:
        """Write a statement, by default the latest, as a workbook to send. Returns a line count.

        A `subject`'s copy holds nothing of the others. Raises `UnknownFigureError`.
        """
        from gridsettle.export.copies import copy_of
        from gridsettle.export.copy_workbook import write_copy  # slow to import

        work = partial(copy_of, registry.rulebook(regime), period, statement, subject)
        return write_copy(self._read(regime, work), file, Translator(language))

    def adjustments(
        self, regime: str, period: str | None = None, *, statement: int | None = None
    ) -> Iterator[Adjustment]:
        """The changes since a period was closed, oldest first; or those against one statement."""
        wanted = [
            each for each in self.statements(regime, period) if statement in (None, each.number)
        ]
        return statements.adjustments_against(wanted, self._log(self._keys(regime).adjustments))

    def what_if(
        self,
        events: Iterable[Input],
        *,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
    ) -> WhatIf:
        """The results that these events would change, selected as in `results`. Writes nothing."""
        from gridsettle.compare.what_if import what_if

        registry.regimes_with(None, kind)
        return what_if(events, Selection(kind, subject, period), self._rerun)

    def reconcile(
        self,
        file: "str | Path | NamedFile",
        *,
        tolerance: Decimal | str | int = 0,
        options: "ReadOptions | None" = None,
        notify: Callable[[str], object] | None = None,
    ) -> Reconciliation:
        """Compare a table of regime, kind, subject, period and values with the current results.

        A difference of up to `tolerance` is none. The file is read as `read_events` reads one.
        """
        from gridsettle.compare.reconcile import reconcile, statement_rows

        return reconcile(statement_rows(file, options, notify), tolerance, self._read)

    def _read(self, regime: str, work: Callable[[Store], T]) -> T:
        """What `work` gives for one consistent state of a regime."""
        self._store(regime)
        return consistently(self._connection, self._keys(regime), work)

    def _rerun(
        self, regime: str, work: Callable[[Store], T], agrees: Callable[[T], bool] | None = None
    ) -> T:
        self._store(regime)
        return rerun(self._connection, self._keys(regime), work, agrees)

    def _is_behind(self, regime: str) -> bool:
        return is_behind(self._connection, self._keys(regime))

    def _log(self, stream: str) -> Log:
        return Log(self._connection, stream)

    def _keys(self, regime: str) -> Keys:
        return Keys(self._namespace, regime)

    def _store(self, regime: str) -> RedisStore:
        """A regime's store, once it is known to be in a format that this release reads."""
        with server_errors(self._url):
            read_state(self._connection, self._keys(regime))
        return RedisStore(self._connection, self._keys(regime))
