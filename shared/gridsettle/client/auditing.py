"""How `Client` defends a figure: its explanation, its history, and comparisons."""

import operator
from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridsettle.client.base import BaseClient
from gridsettle.compare.answers import Reconciliation, WhatIf
from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection
from gridsettle.engine.revisions import MAX_CAUSES
from gridsettle.explain.answers import Explanation, Link
from gridsettle.history import lookup, revisions
from gridsettle.history.answers import History
from gridsettle.inputs import Input
from gridsettle.model.frames import Frame
from gridsettle.regimes import registry

if TYPE_CHECKING:
    from gridsettle.files import NamedFile, ReadOptions


class Auditing(BaseClient):
    def explain(
        self,
        regime: str,
        kind: str,
        subject: str,
        period: str,
        *,
        value: str | None = None,
        open: Collection[str] = (),  # noqa: A002
        as_of: datetime | int | str | None = None,
        since: datetime | int | str | None = None,
    ) -> Explanation:
        """Why a result, or just one `value` of it, is what it is. Raises `UnknownFigureError`.

        `open` holds the paths of folded nodes to show whole; "all" stands for every one.

        `as_of` explains the figure as it stood at a time, a revision number or a statement's id.
        `since` takes the same, and adds what has moved it. Both may raise `NotKeptError`.
        """
        from gridsettle.explain.explanation import explain, once_settled

        rulebook = lookup.rulebook_with(regime, kind)
        figure = Link(kind, subject, period)
        if as_of is not None or since is not None:
            from gridsettle.explain.past import Retrospect

            past = Retrospect(rulebook, self._connection, self._keys(regime), figure, value, open)
            return past.explain(partial(self._rerun, regime), as_of, since)
        work = partial(explain, rulebook, figure, value=value, opened=open)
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
        pages = Pages(rulebook, self._store(regime))
        head = lookup.latest(rulebook, pages, kind, subject, period)
        logs = self._log(keys.results), self._log(keys.events)
        return revisions.history_page(
            rulebook, pages, *logs, head, start=start, limit=limit, causes=causes
        )

    def what_if(
        self,
        events: Iterable[Input] | Frame,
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
        limit: int | None = None,
        isolate: Callable[..., Iterable[Any]] = operator.call,
    ) -> Reconciliation:
        """Compare a table of regime, kind, subject, period and values with the current results.

        A difference of up to `tolerance` is none. The file is read as `read_events` reads one.
        With the regime in `options.set`, its labels serve as headers, in any language.

        For files from others: `limit` refuses more values or results than that, and
        `isolate(read, file, **keywords)` calls the file's reader, as in another process.
        """
        from gridsettle.compare.reconcile import reconcile
        from gridsettle.compare.statement_rows import statement_rows
        from gridsettle.files import ReadOptions

        tell = notify or (lambda remark: None)
        rows = isolate(statement_rows, file, options=options or ReadOptions(), notify=tell)
        return reconcile(rows, tolerance, self._read, limit)
