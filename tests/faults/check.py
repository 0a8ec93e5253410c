"""After the faults: the server's streams against the run's own record."""

import json
from collections import Counter
from fractions import Fraction
from itertools import groupby

from gridsettle import Client, settle
from gridsettle.engine.revisions import entry_order
from gridsettle.maintenance.verify import verify
from gridsettle.regimes import registry
from gridsettle.streams.log import Log
from tests.faults.stage import NAMESPACE
from tests.support.data import figures, identity
from tests.support.memory import Books


class Check:
    """`problems` is empty if nothing was lost or doubled."""

    def __init__(self, stage, load):
        self.problems = []
        self._stage, self._load, self._keys = stage, load, load.keys
        self._rulebook = registry.rulebook(load.regime)
        log = list(Log(stage.redis, self._keys.events).between())
        self._entries = len(log)
        self._junk = [entry_id for entry_id, fields in log if b"junk" in fields]
        self._sources = [
            (entry_id.decode(), json.loads(fields[b"__data__"])["source"])
            for entry_id, fields in log
            if b"junk" not in fields
        ]
        self._stream = list(Log(stage.redis, self._keys.results).between())
        self.revisions = [json.loads(fields[b"__data__"]) for _, fields in self._stream]
        self.stored_twice = len(self._sources) - len({source for _, source in self._sources})

    def run(self):
        self._events_are_on_the_log()
        self._entries_are_consumed_once()
        self._revisions_count_and_sum()
        self._readers_were_told_the_same()
        self._each_commit_counted_its_events()
        self._results_equal_a_calculation_from_scratch()
        found = verify(self._rulebook, self._stage.redis, self._keys)
        self._expect_none("differences that verify finds", found.listed)
        return self

    def _expect_none(self, what, found):
        if found := list(found):
            self.problems.append(f"{self._load.regime}: {len(found)} {what}, such as {found[0]}")

    def _events_are_on_the_log(self):
        """Twice is right only for an event that was sent again because its reply was lost."""
        stored, attempts = Counter(source for _, source in self._sources), self._load.attempts
        sent = (event["source"] for event in self._load.acknowledged)
        self._expect_none("acknowledged events lost", (each for each in sent if not stored[each]))
        self._expect_none("events stored more often than sent", stored - attempts)
        self._expect_none("acknowledged entries lost", set(self._load.junk) - set(self._junk))

    def _entries_are_consumed_once(self):
        consumed = self._stage.state(self._load.regime).consumed
        if consumed != self._entries:
            self.problems.append(f"{self._load.regime}: consumed {consumed} of {self._entries}")
        entries = Log(self._stage.redis, self._keys.rejected).between()
        rejects = (json.loads(fields[b"__data__"]) for _, fields in entries)
        rejected = Counter(each["id"].encode() for each in rejects if each["data"])
        self._expect_none("bad entries not rejected", Counter(self._junk) - rejected)
        self._expect_none("rejects too many", rejected - Counter(self._junk))

    def _revisions_count_and_sum(self):
        numbers, sums, gaps, drifts = Counter(), {}, [], []
        for each in self.revisions:
            key = identity(each)
            if each["revision"] != numbers[key] + 1:
                gaps.append((*key, numbers[key], each["revision"]))
            numbers[key] = each["revision"]
            running = sums.setdefault(key, Counter())
            running.update({name: Fraction(text) for name, text in each["delta"].items()})
            if running != Counter({name: Fraction(v or 0) for name, v in each["values"].items()}):
                drifts.append(key)
        self._expect_none("gaps or repeats in revisions", gaps)
        self._expect_none("revisions whose deltas do not sum to their values", drifts)

    def _readers_were_told_the_same(self):
        kept = {(entry_id, hash(fields[b"__data__"])) for entry_id, fields in self._stream}
        self._expect_none("revisions read live, then lost", set(self._load.seen) - kept)

    def _each_commit_counted_its_events(self):
        """A later correction can hide a lost event from the final results. So settle the record
        with no faults, and compare wherever the stream says that it had counted up to."""
        recorded = {event["source"]: event for event in self._load.acknowledged}
        waiting = [
            (entry_order(entry_id), recorded[source])
            for entry_id, source in reversed(self._sources)
            if not recorded[source]["type"].endswith(".close")
        ]
        books, live, expected, wrong = Books(self._rulebook), {}, {}, []
        for cause, group in groupby(self.revisions, key=lambda each: each["cause"]):
            events = []
            while waiting and waiting[-1][0] <= entry_order(cause):
                events.append(waiting.pop()[1])
            touched = _note(live, group) | _note(expected, map(_as_dict, books.send(*events)))
            books.revisions.clear()
            wrong += [(cause, *key) for key in touched if live.get(key) != expected.get(key)]
        self._expect_none("figures that were wrong for the events counted by then", wrong)

    def _results_equal_a_calculation_from_scratch(self):
        facts = [each for each in self._load.acknowledged if not each["type"].endswith(".close")]
        settled = settle(facts)
        self._expect_none("failing rules", settled.refused)
        expected, streamed = figures(settled.results()), {}
        _note(streamed, self.revisions)
        with Client(self._stage.url, namespace=NAMESPACE) as client:
            stored = figures(client.results(regime=self._load.regime))
        for name, found in (("stored", stored), ("published", streamed)):
            wrong = (key for key in found | expected if found.get(key) != expected.get(key))
            self._expect_none(f"{name} results unlike a calculation from scratch", wrong)


def _as_dict(result):
    return {name: getattr(result, name) for name in result.__struct_fields__}


def _note(standing, revisions):
    """Bring some figures up to date. Returns the identities that were revised."""
    latest = {identity(each): each for each in revisions}
    for key in latest:
        standing.pop(key, None)
    standing.update(figures(latest.values()))
    return latest.keys()
