"""One fault run: load, faults in a seeded order, recovery after each, and the check."""

import random
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field

from gridsettle.engine.revisions import entry_order
from gridsettle.streams.connection import last_id
from tests.faults.check import Check
from tests.faults.faults import Faults, Measures
from tests.faults.load import Load
from tests.faults.stage import Stage, StalledError, until


@dataclass
class Outcome:
    faults: Counter = field(default_factory=Counter)
    measures: Measures = field(default_factory=Measures)
    recovery_seconds: list[float] = field(default_factory=list)
    """From the start of each fault until every regime had settled all that was sent by its end."""
    acknowledged: int = 0
    stored_twice: int = 0
    revisions: int = 0
    problems: list[str] = field(default_factory=list)


def schedule(seed, kinds, regimes, count):
    """Rounds of every kind of fault, each shuffled, so that even a short run has them all."""
    chance, faults = random.Random(seed), []
    while len(faults) < count:
        faults += [(kind, chance.choice(regimes)) for kind in chance.sample(kinds, len(kinds))]
    return faults[:count]


def run(
    folder,
    count,
    seed,
    *,
    regimes=None,
    kinds=None,
    lease_seconds=None,
    server=None,
    torn=False,
    say=lambda _: None,
):
    outcome = Outcome()
    with ExitStack() as stack:
        program = "tests.faults.torn" if torn else "gridsettle"
        stage = Stage(folder, regimes, lease_seconds, server, program)
        stack.callback(stage.close)
        loads = {regime: Load(stage, regime, seed) for regime in stage.regimes}
        faults = Faults(stage, loads, random.Random(seed))
        outcome.measures = faults.measures
        plan = schedule(seed, kinds or list(faults.kinds), stage.regimes, count)
        try:
            with ExitStack() as loading:
                for load in loads.values():
                    loading.callback(load.stop)
                    load.start()
                _recover(stage, loads)
                for number, (kind, regime) in enumerate(plan, start=1):
                    started = time.monotonic()
                    faults.kinds[kind](regime)
                    _recover(stage, loads)
                    outcome.faults[kind] += 1
                    outcome.recovery_seconds.append(seconds := time.monotonic() - started)
                    say(f"{number:4}  {seconds:4.1f} s  {regime:16} {kind}")
            _recover(stage, loads)
            for regime in stage.regimes:
                stage.pair(regime)
        except StalledError as error:
            outcome.problems.append(str(error))
            return outcome
        for load in loads.values():
            check = Check(stage, load).run()
            outcome.acknowledged += len(load.acknowledged)
            outcome.stored_twice += check.stored_twice
            outcome.revisions += len(check.revisions)
            outcome.problems += check.problems
    return outcome


def _recover(stage, loads):
    """Nothing is done for the services here: they must catch up by themselves."""
    for regime, load in loads.items():
        if load.failure:
            raise load.failure
        newest = until(
            "the server answers", lambda load=load: last_id(stage.redis, load.keys.events)
        )

        def caught_up(regime=regime, newest=newest):
            state = stage.state(regime)
            return not state.due and entry_order(state.cursor) >= entry_order(newest)

        until(f"{regime} catches up", caught_up)
