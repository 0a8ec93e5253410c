"""What `Client` does with inputs: publish, preview, list and undo them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import IO

from msgspec import structs

from gridsettle.client.base import BaseClient
from gridsettle.inputs import Input
from gridsettle.model.frames import Frame
from gridsettle.model.imports import Import, Preview, SheetFormat, StandingFact
from gridsettle.publishing.facts import FactQuery
from gridsettle.publishing.receipts import Receipt, await_settlement, with_counts
from gridsettle.publishing.sending import Sending, send_undo
from gridsettle.regimes.translations import ENGLISH
from gridsettle.streams.connection import server_errors


class Publishing(BaseClient):
    def publish(
        self,
        events: Iterable[Input] | Frame,
        *,
        keep_later: bool = False,
        merge: bool = False,
        sender: str | None = None,
        id: str | None = None,  # noqa: A002  (as a closing names it)
    ) -> Receipt:
        """Check events and store the good ones, in order. Those of each file are an import.

        `keep_later` leaves each fact that was changed since the file's bytes were first imported.
        `merge` changes only the fields that a row gives: read the file with `partial=True`.
        `sender` is recorded with an import, in place of this user and host.
        `id` names this call: a repeat of it, from any client, stores nothing and gives its receipt.
        """
        return Sending(
            self._connection,
            self._url,
            self._namespace,
            keep_later=keep_later,
            merge=merge,
            sender=sender,
        ).send(events, id)

    def preview(
        self, events: Iterable[Input] | Frame, *, keep_later: bool = False, merge: bool = False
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

    def facts(
        self,
        type: str,  # noqa: A002  (as an event and ReadOptions name it)
        *,
        where: Mapping[str, object] | None = None,
    ) -> Iterator[StandingFact]:
        """The facts of a type that stand, in the order of their keys, read as they are asked for.

        `where` gives fields and the value that each must have: "" for none, and for a day or a
        time also the year, month or day that it is in. Raises `GridsettleError` at once for an
        unknown type or field, a personal field, or a value that the field cannot have.
        """
        return (fact for _, fact in self._placed_facts(FactQuery(type, where or {})))

    def export_facts(
        self,
        type: str,  # noqa: A002
        file: IO[bytes],
        file_format: SheetFormat = "csv",
        *,
        where: Mapping[str, object] | None = None,
        language: str = ENGLISH,
    ) -> int:
        """Write those facts as CSV or a workbook, to edit and publish again. Returns how many.

        The ones that ship with the regime are left out: published, they would outlast an upgrade.
        """
        from gridsettle.publishing.fact_files import write_facts

        query = FactQuery(type, where or {})
        given = (fact for _, fact in self._placed_facts(query) if fact.event)
        return write_facts(query.table, given, file, file_format, language)

    def _placed_facts(
        self, query: FactQuery, after: str = ""
    ) -> Iterator[tuple[str, StandingFact]]:
        regime = query.table.regime
        return query.read(self._connection, self._keys(regime), self._store(regime), after)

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
