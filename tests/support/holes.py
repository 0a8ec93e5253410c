"""Making one hole at a time in a whole period, which must never close on another figure.

found = check_holes("ar-generation", events, "2023-09", seed=1, lawful=a_shorter_list)
assert found.named > 0
assert without_remedy("ar-generation", found.codes) == []
"""

import json
import random
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from gridsettle.engine.engine import Engine
from gridsettle.engine.gaps import gaps
from gridsettle.engine.listings import waiting_reasons
from gridsettle.engine.needs import keys_in
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.store import MemoryStore
from gridsettle.errors import EventError
from gridsettle.model.doubts import DOUBT
from gridsettle.model.events import EventParser
from gridsettle.model.messages import code_of
from gridsettle.model.periods import key_text
from gridsettle.model.results import missing_of
from gridsettle.regimes import registry

_REMEDIED_BY_THE_ENGINE = {DOUBT, "parameter", "unregistered-subject"}
_ids = (f"1-{number}" for number in count(1))


class Hole(NamedTuple):
    fact: str
    """Its type without the regime, such as reading."""
    event: dict
    """The whole event, as JSON has it."""
    field: str | None
    """The optional field that is left out, or None when the fact is retracted."""


@dataclass
class Findings:
    harmless: int = 0
    """How many holes moved no figure, and left the period ready."""
    named: int = 0
    """How many held the closing up, were named by a gap, and were mended by the event."""
    excused: list[Hole] = field(default_factory=list)
    """Those that would have failed, had they not been lawful."""
    codes: set[str] = field(default_factory=set)
    """Of everything that a summary result awaited, or that facts waited for."""


def check_holes(regime, events, period, *, seed, lawful=lambda hole: False, draws=3):
    """Try `draws` facts of each type, and as many for each optional field. Fails with every fault.

    `regime` is a name or a `Rulebook`, and `events` are mappings or what `read_events` yields.
    `lawful` says of a `Hole` that it may move a figure unnamed, as where a list may be shorter.
    """
    rulebook = registry.rulebook(regime) if isinstance(regime, str) else regime
    standing = _standing(rulebook, events)
    whole = _Trial(rulebook, period, MemoryStore())
    whole.send(*standing)
    figures = whole.figures()
    assert whole.refusal() is None, f"the whole period does not close: {whole.refusal()}"
    assert whole.gaps() == [], f"the whole period has gaps: {whole.gaps()}"

    found, faults = Findings(), []
    for hole in _drawn(rulebook, standing, random.Random(seed), draws):
        trial = _Trial(rulebook, period, MemoryStore(whole.store))
        trial.send(_holed(hole))
        found.codes |= awaited_codes(rulebook, trial.store)
        refusal, fault = trial.refusal(), None
        if refusal is None and trial.figures() == figures:
            found.harmless += 1
        elif refusal is None:
            moved = {key for key, _ in trial.figures().items() ^ figures.items()}
            fault = f"it closes, though these moved: {sorted(moved)[:3]}"
        elif any(_names(rulebook, gap.send, hole) for gap in trial.gaps()):
            found.named += 1
        else:
            fault = f"no gap names it: {[(gap.summary, gap.send) for gap in trial.gaps()[:3]]}"
        if fault and lawful(hole):
            found.excused.append(hole)
        elif fault:
            faults.append(f"without {hole.field or 'all'} of {hole.event}, {fault}")
        trial.send(hole.event)
        if trial.refusal() or trial.figures() != figures:
            faults.append(f"sending {hole.event} again does not mend it: {trial.refusal()}")
    assert not faults, "\n".join([f"With the seed {seed}:", *faults])
    return found


def awaited_codes(rulebook, store):
    """What the summary results in a store await, and its facts wait for. Plain text is itself."""
    reasons = list(waiting_reasons(store))
    for result in _summaries(rulebook, store, None):
        reasons += missing_of(result)
    return {coded.code if (coded := code_of(each)) else str(each) for each in reasons}


def without_remedy(regime, codes):
    """Those of these codes for which the regime declares neither a remedy nor a roll-up."""
    rulebook = registry.rulebook(regime) if isinstance(regime, str) else regime
    declared = {code for each in rulebook.regime.remedies for code in each.codes}
    return sorted(set(codes) - declared - _REMEDIED_BY_THE_ENGINE)


class _Trial:
    def __init__(self, rulebook, period, store):
        self.store = store
        self._rulebook = rulebook
        self._period = period
        self._parse = EventParser(rulebook).parse

    def send(self, *events):
        self._settle(self.store, events)

    def refusal(self):
        """Why an order to close is refused. It is sent to a copy."""
        order = {"type": f"{self._rulebook.name}.close", "period": self._period}
        changes = self._settle(MemoryStore(self.store), [order])
        return None if changes.statements else changes.refusals[0].reason

    def gaps(self):
        return gaps(self._rulebook, self._period, None, self.store)

    def figures(self):
        return {
            (each.kind, each.subject, each.period): tuple(each.values.items())
            for each in _summaries(self._rulebook, self.store, self._period)
        }

    def _settle(self, store, events):
        batch = [(next(_ids), self._parse(each)) for each in events]
        for changes in Engine(self._rulebook, store).settle(batch):
            store.commit(changes)
        return changes


def _summaries(rulebook, store, period):
    for kind in rulebook.kinds.values():
        if kind.summary:
            yield from current_results(rulebook, store, Selection(kind.name, None, period))


def _standing(rulebook, events):
    """The facts that these events leave, without their versions."""
    parse, latest = EventParser(rulebook).parse, {}
    for each in events:
        event = parse(each) if isinstance(each, dict) else each
        key = event.table.name, event.book, event.row
        if key not in latest or event.version >= latest[key].version:
            latest[key] = event
    return [
        {name: value for name, value in json.loads(event.to_json()).items() if name != "version"}
        for event in latest.values()
        if event.fact is not None and event.table.name != "close"
    ]


def _drawn(rulebook, standing, chance, draws):
    """Drawn by type and field, or a month's readings would crowd out its one register."""
    parse, alike = EventParser(rulebook).parse, defaultdict(list)
    for event in standing:
        table = _table(rulebook, event)
        optional = [
            name
            for name, each in table.fields.items()
            if name in event and not each.required and name not in table.fact.key
        ]
        for name in (None, *optional):
            alike[table.name, name].append(Hole(table.name, event, name))
    for holes in alike.values():
        for hole in chance.sample(holes, min(draws, len(holes))):
            try:
                parse(_holed(hole))
            except EventError:  # the fact is refused without that field, which is no silence
                continue
            yield hole


def _holed(hole):
    return hole.event | ({hole.field: None} if hole.field else {"retract": True})


def _table(rulebook, event):
    return next(each for each in rulebook.facts.values() if each.event_type == event["type"])


def _names(rulebook, send, hole):
    """An entry of a register may be asked for from a later day, and a parameter for a subject."""
    if not send or send.event_type != hole.event["type"]:
        return False
    if hole.field and hole.field not in send.fields:
        return False
    table = _table(rulebook, hole.event)
    own = {
        name: key_text(table.fields[name].parse(hole.event[name]))
        for name in table.fact.key
        if name in hole.event and name != "valid_from"
    }
    return any(
        all(key_text(table.fields[name].parse(key[name])) == own[name] for name in own.keys() & key)
        for key in keys_in(table, send, rulebook.regime.zone)
    )
