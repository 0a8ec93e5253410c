"""What `Client` reads: results, parameters and the services' status."""

import time
from collections.abc import Callable, Iterator
from datetime import date, datetime

from gridsettle.client.base import BaseClient
from gridsettle.engine.listings import parameter_entries
from gridsettle.engine.query import Selection, stored_results
from gridsettle.engine.records import decode_result
from gridsettle.engine.sorting import Arrangement
from gridsettle.engine.unmatched import unmatched
from gridsettle.explain.parameter_steps import StandingStep, standing_steps
from gridsettle.history import revisions
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.streams.connection import last_id, read_after, server_errors
from gridsettle.streams.entries import Rejected, decode_rejected
from gridsettle.streams.keys import DATA
from gridsettle.streams.status import RegimeStatus, regime_status


class Reading(BaseClient):
    def results(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
        as_of: datetime | str | None = None,
        sort: str | None = None,
        search: str | None = None,
        status: str | None = None,
    ) -> Iterator[Result]:
        """Current results, less the withdrawn. With a kind, a period takes in those within it.

        `as_of` gives what was known at a time (local to each regime unless it has an offset), at
        the end of a day, or at a stream id. Raises `NotKeptError` if that is no longer kept.

        `search` keeps the subjects that hold all its words, and `status` the results that have it.
        `sort` is "subject", "period", "status", a value's name or "headline", or "delta." and one
        of the last two. A "-" before it reverses the order, and missing values come last either
        way. A sort holds all the results in memory.
        """
        selection, wanted = Selection(kind, subject, period), Arrangement(sort, search, status)
        kinds = {n: registry.rulebook(n).kinds for n in registry.regimes_with(regime, kind)}
        wanted.check(k for of in kinds.values() for k in of.values() if kind in (None, k.name))
        is_sought = wanted.subject_test() if search else None
        found = wanted.found(
            result for name in kinds for result in self._results(name, selection, as_of, is_sought)
        )
        yield from wanted.in_order(found, lambda r: kinds[r.regime].get(r.kind)) if sort else found

    def _results(
        self,
        regime: str,
        selection: Selection,
        as_of: datetime | str | None,
        is_sought: Callable[[str], bool] | None,
    ) -> Iterator[Result]:
        rulebook = registry.rulebook(regime)
        stored = stored_results(rulebook, self._store(regime), selection, None, is_sought)
        if as_of is None:
            results = (each.result for each in stored)
            return (result for result in results if result.status != "withdrawn")
        last_id = revisions.last_id_at(as_of, rulebook.regime.zone)
        return revisions.results_as_of(stored, self._log(self._keys(regime).results), last_id)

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
