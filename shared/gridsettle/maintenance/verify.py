"""Comparing what is stored and what was published with a calculation from scratch."""

import time
from collections.abc import Callable
from typing import Any

from msgspec import Struct

from gridsettle.engine.arrivals import number_of
from gridsettle.engine.listings import faults
from gridsettle.engine.records import META, StoredFact, StoredResult, import_key, statement_key
from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError
from gridsettle.maintenance.published import Published, identity
from gridsettle.maintenance.replay import Replay
from gridsettle.maintenance.stored import (
    RESULT_PAGES,
    Checkpoint,
    PageReader,
    in_chunks,
    listings,
    read_checkpoint,
    stored_pages,
)
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.connection import Connection
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.log import Log
from gridsettle.streams.state import read_state, unfinished_rebuild
from gridsettle.streams.store import RedisStore, index_member

DIFFERENCES_LISTED = 1000
_PATIENCE_SECONDS = 600


class Difference(Struct, frozen=True):
    check: str
    where: str
    detail: str


class Verification(Struct):
    """What one regime's verification covered, and what it found."""

    regime: str
    cursor: str
    """The id of the last entry of the events stream that it covers."""
    events: int = 0
    results: int = 0
    revisions: int = 0
    statements: int = 0
    differences: int = 0
    listed: list[Difference] = []
    """The first 1,000 differences."""


def verify(
    rulebook: Rulebook,
    connection: Connection,
    keys: Keys,
    progress: Callable[[int], object] = lambda _: None,
) -> Verification:
    """Writes nothing, and the service may go on meanwhile."""
    return _Verifier(rulebook, connection, keys, progress).run()


def _settled_point(connection: Connection, keys: Keys) -> Checkpoint:
    """In the middle of a restatement, results are not yet what the events give."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        state, point = read_state(connection, keys), read_checkpoint(connection, keys)
        if not point.due and not state.rebuilding:
            return point
        if state.rebuilding and not state.writer:
            raise GridsettleError(unfinished_rebuild(keys))
        if not state.writer or time.monotonic() > deadline:
            raise GridsettleError(
                f"{keys.regime} is in the middle of a restatement: let its service finish it"
            )
        time.sleep(0.05)


class _Verifier:
    def __init__(
        self,
        rulebook: Rulebook,
        connection: Connection,
        keys: Keys,
        progress: Callable[[int], object],
    ) -> None:
        self._rulebook = rulebook
        self._connection = connection
        self._keys = keys
        self._point = _settled_point(connection, keys)
        self._found = Verification(rulebook.name, self._point.cursor)
        self._published = Published(connection, keys, self._report)
        # Against other rules' state, this shows what a rebuild would do.
        self._new_rules = read_state(connection, keys).is_of_another(edition_of(keys.regime))
        self._replay = Replay(
            rulebook, connection, keys, self._published, progress, recount=self._new_rules
        )
        self._results = Log(connection, keys.results)
        self._decode = PageReader(rulebook).decode
        self._undone_since: set[int] = set()

    def run(self) -> Verification:
        self._replay.advance(self._point)
        self._check_log()
        self._check_rejects()
        self._check_results()
        self._published.check_statements(self._rulebook)
        self._check_pages()
        self._check_statement_pages()
        self._check_listings()
        found, counts = self._found, self._published.counts
        found.events = self._replay.entries
        found.revisions, found.statements = (
            counts[self._keys.results],
            counts[self._keys.statements],
        )
        return found

    def _report(self, check: str, where: str, detail: str) -> None:
        self._found.differences += 1
        if len(self._found.listed) < DIFFERENCES_LISTED:
            self._found.listed.append(Difference(check, where.replace(SEPARATOR, " "), detail))

    def _check_log(self) -> None:
        if shortfall := self._replay.shortfall(self._point):
            self._report("stream", self._keys.events, shortfall)
        known = set(faults(RedisStore(self._connection, self._keys)))
        for fault in faults(self._replay.store):
            if fault not in known:
                self._report("rule", self._rulebook.name, fault)

    def _check_rejects(self) -> None:
        """Once restated, only events that had been replaced can be refused and not reported."""
        if self._new_rules and self._published.is_whole(self._keys.rejected, self._point.rejected):
            for each in self._replay.rejects:
                if each.id not in self._published.rejected:
                    self._report("event", each.id, f"was counted, but is refused: {each.reason}")

    def _check_results(self) -> None:
        """The last revisions against the calculation from scratch."""
        latest, pages = self._published.latest, self._replay.pages
        for key in sorted({*latest, *(key for key in pages if key.startswith(RESULT_PAGES))}):
            said, computed = _standing(latest.get(key, {})), _standing(self._fresh(key))
            self._found.results += len(computed)
            for period, result in (said | computed).items():
                if detail := _mismatch(said.get(period), computed.get(period)):
                    self._report("result", " ".join(identity(result)), detail)

    def _fresh(self, key: str) -> dict[str, Any]:
        return dict(self._decode(key, self._replay.pages.get(key)))

    def _check_pages(self) -> None:
        facts = tuple(table.prefix for table in self._rulebook.facts.values())
        unseen = {*self._published.latest, *(k for k in self._replay.pages if k.startswith(facts))}
        for key, data in stored_pages(self._connection, self._keys):
            if key.startswith((RESULT_PAGES, *facts)):
                unseen.discard(key)
                self._check_page(key, data)
        for key in sorted(unseen):
            self._check_page(key, None)

    def _check_page(self, key: str, data: bytes | None) -> None:
        page = self._decode(key, data)
        if page is None:
            self._report("stored", key, "cannot be read")
        elif key.startswith(RESULT_PAGES):
            self._check_stored_results(key, page)
        else:
            fresh, cursor = self._fresh(key), entry_order(self._point.cursor)
            for row in page | fresh:
                moved_on = row in page and entry_order(page[row].event) > cursor
                if not (
                    moved_on
                    or page.get(row) == fresh.get(row)
                    or self._is_undone_since(fresh.get(row))
                ):
                    self._report("stored", f"{key} {row}".strip(), "is not the fact on the log")

    def _is_undone_since(self, fact: StoredFact[Any] | None) -> bool:
        """An undo puts back an older fact, or none, so the row does not show that it moved."""
        if fact is None or (number := number_of(fact.origin)) is None:
            return False
        if number not in self._undone_since:
            key = import_key(number)
            stored = self._decode(key, RedisStore(self._connection, self._keys).read([key])[0])
            if stored and entry_order(stored.undone_by or "0-0") > entry_order(self._point.cursor):
                self._undone_since.add(number)
        return number in self._undone_since

    def _check_stored_results(self, key: str, page: dict[str, StoredResult]) -> None:
        """What queries answer against the stream. One revised meanwhile has its own entry there."""
        said = {
            period: (each.entry, bytes(each.json))
            for period, each in self._published.latest.get(key, {}).items()
        }
        end = entry_order(self._point.results.id)
        newer = {
            period: each.entry for period, each in page.items() if entry_order(each.entry) > end
        }
        entries = self._results.get(list(newer.values())) if newer else []
        for (period, entry), fields in zip(newer.items(), entries, strict=True):
            said[period] = entry, (fields or {}).get(DATA, b"")
        for period in sorted({*page, *said}):
            where = " ".join([*key.split(SEPARATOR)[1:-1], period])
            if period not in page:
                self._report("stored", where, "was published, but is not stored")
            elif (page[period].entry, bytes(page[period].json)) != said.get(period):
                self._report("stored", where, "is not the last revision on the results stream")

    def _check_statement_pages(self) -> None:
        store = RedisStore(self._connection, self._keys)
        meta = self._decode(META, store.read([META])[0])
        if meta is None:
            self._report("stored", META, "cannot be read")
        for period, issued in self._published.statements.items():
            if meta is not None and meta.closed.get(period, 0) < max(issued):
                self._report(
                    "stored", META, f"does not know of statement {max(issued)} of {period}"
                )
            for number, statement in issued.items():
                key = statement_key(period, number)
                page = self._decode(key, store.read([key])[0])
                if page is None or page.statement != statement:
                    self._report("stored", key, "is not the statement that was issued")
        if not self._published.is_whole(self._keys.statements, self._point.statements):
            self._report("stream", self._keys.statements, "has lost entries")

    def _check_listings(self) -> None:
        entries = ((key, each) for key in self._published.latest for each in listings(key))
        for chunk in in_chunks(entries, 2000):
            members = [index_member(*entry) for _, entry in chunk]
            scores = self._connection.zmscore(self._keys.index, members)
            for (key, (index, _)), score in zip(chunk, scores, strict=True):
                if score is None:
                    where = key.removeprefix(RESULT_PAGES)
                    self._report("stored", where, f"is not in the index {index}")


def _standing(page: dict[str, StoredResult]) -> dict[str, Result]:
    results = ((period, current.result) for period, current in page.items())
    return {period: result for period, result in results if result.status != "withdrawn"}


def _mismatch(said: Result | None, computed: Result | None) -> str:
    if said is None:
        return "follows from the events, but is not published"
    if computed is None:
        return "is published, but does not follow from the events"
    words = "{} is published as {}, and recomputed as {}"
    details = [
        words.format(
            name, *(each.values.get(name, "absent") or "null" for each in (said, computed))
        )
        for name in said.values | computed.values
        if said.values.get(name, "absent") != computed.values.get(name, "absent")
    ]
    details += (
        words.format(name, *(_shown(getattr(each, name)) for each in (said, computed)))
        for name in ("status", "missing", "notes")
        if getattr(said, name) != getattr(computed, name)
    )
    return "; ".join(details)


def _shown(part: str | tuple[str, ...]) -> str:
    return part if isinstance(part, str) else f"[{', '.join(part)}]"
