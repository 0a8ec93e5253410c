"""How `Client` takes a period to its statement: gaps, confirmations and closing."""

import uuid
from collections.abc import Iterator
from functools import partial
from typing import IO

from gridsettle.client.publishing import Publishing
from gridsettle.engine.closing import checklist, next_statement
from gridsettle.engine.confirming import confirmation
from gridsettle.engine.gaps import MOST_ALIKE, gaps
from gridsettle.errors import EventError, ServerError
from gridsettle.history import statements
from gridsettle.model.gaps import Checklist, Gap
from gridsettle.model.statements import Adjustment, NextStatement, Statement
from gridsettle.publishing.receipts import Receipt
from gridsettle.regimes import registry
from gridsettle.regimes.translations import Translator


class Closing(Publishing):
    def close(
        self,
        regime: str,
        period: str,
        *,
        force: bool = False,
        source: str | None = None,
        timeout: float | None = None,
        id: str | None = None,  # noqa: A002
        digest: str | None = None,
    ) -> Statement:
        """Publish the order to close a period, and wait for its statement or re-settlement.

        Raises `ClosingRefusedError` if nothing has changed, or if the period is not ready and
        `force` is not set. After a `ServerError` from waiting, the order still stands: a call with
        the same `id` then gives its outcome, and issues nothing more.

        With the `digest` of `next_statement`, it issues that very statement or is refused.
        """
        (name,) = registry.regime_names(regime)
        order = {"type": f"{name}.close", "period": period, "force": force, "source": source}
        order |= {"id": id or uuid.uuid4().hex, "digest": digest}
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

    def next_statement(self, regime: str, period: str) -> NextStatement:
        """What `close` would issue now. It changes nothing."""
        rulebook, behind = registry.rulebook(regime), self._is_behind(regime)
        return self._rerun(regime, partial(next_statement, rulebook, period, behind=behind))

    def gaps(
        self, regime: str, period: str | None = None, *, subject: str | None = None
    ) -> list[Gap]:
        """All that stands between a period, or every period, and its closing.

        Past 1,000 alike gaps, a result has one of the type more. Ask for its `subject` to see them.
        """
        rulebook, behind = registry.rulebook(regime), self._is_behind(regime)
        most = None if subject else MOST_ALIKE
        work = partial(gaps, rulebook, period, subject, behind=behind, most_alike=most)
        return self._rerun(regime, work)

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
