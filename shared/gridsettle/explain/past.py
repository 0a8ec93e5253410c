"""Explaining a figure as it stood, and what has moved it since.

Either settles the figure again from the facts of then, and checks it against the revision of then.
"""

import time
from collections.abc import Callable, Collection
from datetime import datetime
from functools import partial
from typing import TypeAlias

from msgspec import Raw, structs

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, StoredResult, encode, results_key
from gridsettle.engine.revisions import delta
from gridsettle.engine.store import Changes, MemoryStore, Store
from gridsettle.errors import GridsettleError, ServerError, UnknownFigureError
from gridsettle.explain.answers import Explanation, Link, Movement, Past
from gridsettle.explain.changes import Differences, upgrade_change
from gridsettle.explain.explanation import RESTATEMENT_PATIENCE_SECONDS, explain
from gridsettle.explain.rewinding import Rewinding, is_known
from gridsettle.explain.tree import EVERYTHING
from gridsettle.history import lookup
from gridsettle.history.moments import Moment, figure_name, moment_of
from gridsettle.history.past_facts import PastFacts
from gridsettle.history.revisions import time_of
from gridsettle.model.messages import message
from gridsettle.model.results import Kind, Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.log import Log
from gridsettle.streams.state import read_state

When: TypeAlias = datetime | int | str
CHANGES_LISTED = 1000


class Retrospect:
    """One question about one figure. It keeps what it reads of the log, in case the state moves."""

    def __init__(
        self,
        rulebook: Rulebook,
        connection: Connection,
        keys: Keys,
        figure: Link,
        value: str | None,
        opened: Collection[str],
    ) -> None:
        self._rulebook = rulebook
        self._connection = connection
        self._keys = keys
        self._figure = figure
        self._opened = [opened] if isinstance(opened, str) else opened
        self._explain = partial(explain, rulebook, figure, value=value, opened=opened)
        self._period = lookup.period_text(rulebook, figure.period)
        self._page = results_key(figure.kind, figure.subject, self._period)
        self._facts: dict[str, PastFacts] = {}

    def explain(
        self,
        read: Callable[[Callable[[Store], Explanation | None]], Explanation | None],
        as_of: When | None,
        since: When | None,
    ) -> Explanation:
        """`read` gives what its argument does for one consistent state."""
        when, answer = (since, self._since) if as_of is None else (as_of, self._as_of)
        if when is None or (as_of is not None and since is not None):
            raise GridsettleError(message("as-of-or-since", "give as-of or since, but not both"))

        def if_settled(store: Store) -> Explanation | None:
            pages, figure = Pages(self._rulebook, store), self._figure
            head = lookup.latest(self._rulebook, pages, figure.kind, figure.subject, figure.period)
            logs = (Log(self._connection, it) for it in (self._keys.results, self._keys.statements))
            moment = moment_of(when, self._rulebook.regime.zone, head, *logs)
            return None if pages.get(META).due else answer(store, head, moment)

        deadline = time.monotonic() + RESTATEMENT_PATIENCE_SECONDS
        while (found := read(if_settled)) is None:
            if time.monotonic() > deadline:
                raise ServerError(
                    message(
                        "past-while-restating",
                        "{regime} is in the middle of a restatement: try again when it is done",
                        regime=self._rulebook.name,
                    )
                )
            time.sleep(0.2)
        return found

    def _as_of(self, store: Store, head: StoredResult, moment: Moment) -> Explanation:
        if (stood := moment.stood) is None:
            raise UnknownFigureError(
                message(
                    "not-published-by-then",
                    "{figure} had not been published by then",
                    figure=figure_name(head.result),
                )
            )
        scratch, run, faults = MemoryStore(store), head.run, []
        if stood.result.status != "withdrawn":
            scratch, _, again = self._rewound(store, head, moment)
            run, faults = again.run or run, _disagreements(stood.result, again.result)
        pages = Pages(self._rulebook, scratch)
        pages.edit(self._page)[self._period] = StoredResult(
            Raw(encode(stood.result)), stood.id, run
        )
        scratch.commit(Changes(pages.flush()))
        if is_known(self._rulebook, run) or stood.result.status == "withdrawn":
            found = self._explain(scratch)
        else:  # its rule is no more
            found = Explanation(stood.result, self._rulebook.regime.regulation, "", "", [], [], [])
        changed = bool(moment.upgrades) or self._upgraded_after(stood.id)
        past = Past(stood.id, time_of(stood.id, self._rulebook.regime.zone), changed)
        return structs.replace(found, as_of=past, discrepancies=faults or found.discrepancies)

    def _since(self, store: Store, head: StoredResult, moment: Moment) -> Explanation:
        found, now = self._explain(store), head.result
        then = moment.stood.result if moment.stood else None
        changes = list(map(upgrade_change, moment.upgrades))
        count, faults = len(changes), []
        kind = self._rulebook.kinds.get(now.kind) or Kind(now.kind, now.kind, {}, "")
        moved = delta(kind, then.values if then else {}, now.values)
        if then is None or then.revision != now.revision:
            scratch, facts, again = self._rewound(store, head, moment)
            differences = Differences(self._rulebook, scratch, store, facts)
            count += differences.find(self._page, self._period)
            limit = None if EVERYTHING in self._opened else max(0, CHANGES_LISTED - len(changes))
            changes += differences.changes(limit)
            if not moment.upgrades:  # else they are why today's rules give another figure
                faults = _disagreements(then, again.result)
        return structs.replace(
            found,
            since=Movement(then, moved, count, changes),
            discrepancies=found.discrepancies + faults,
        )

    def _rewound(
        self, store: Store, head: StoredResult, moment: Moment
    ) -> tuple[MemoryStore, PastFacts, StoredResult]:
        """The cheapest way back that gives the published revision, or else the most thorough."""
        published = moment.stood.result if moment.stood else None
        for cursor in moment.cursors:
            if cursor not in self._facts:
                self._facts[cursor] = PastFacts(
                    self._rulebook, self._connection, self._keys, cursor
                )
            facts = self._facts[cursor]
            rewinding = Rewinding(self._rulebook, store, facts, self._page, head)
            rewinding.settle()
            if _said((again := self._again(rewinding)).result) == _said(published):
                break
        else:
            rewinding.settle(everything=True)
            again = self._again(rewinding)
        return rewinding.store, facts, again

    def _again(self, rewinding: Rewinding) -> StoredResult:
        page: dict[str, StoredResult] = Pages(self._rulebook, rewinding.store).get(self._page)
        return page[self._period]

    def _upgraded_after(self, revision_id: str) -> bool:
        with server_errors():
            upgraded_ms = read_state(self._connection, self._keys).upgraded_ms
        return upgraded_ms > int(revision_id.partition("-")[0])


def _said(result: Result | None) -> object:
    if result is None or result.status == "withdrawn":
        return None
    return result.status, result.values, result.missing, result.notes


def _disagreements(published: Result | None, again: Result) -> list[str]:
    old = {**published.values, "status": published.status} if published else {"status": "withdrawn"}
    new = {**again.values, "status": again.status}
    return [
        message(
            "differs-from-then",
            "{name} was {published}, but today's rules give {again} from the facts of then",
            name=name,
            published=old.get(name) or "null",
            again=new.get(name) or "null",
        )
        for name in old | new
        if old.get(name) != new.get(name)
    ]
