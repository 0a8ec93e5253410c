"""Inject faults into a server and services started here, then check that nothing was lost."""

import argparse
import os
import random
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.faults.run import run

MAX_FAULTS = 2000
TAKEOVER_LIMIT_SECONDS = 10


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="how many; default 200")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), help="default random")
    parser.add_argument("--lease-seconds", type=float, help="default: the services' own")
    parser.add_argument("--server", help="a server's program; default: the embedded one")
    parser.add_argument("--torn", action="store_true", help="use a commit that is not atomic")
    given = parser.parse_args()
    if not 1 <= given.faults <= MAX_FAULTS:
        parser.error(f"--faults must be from 1 to {MAX_FAULTS}")
    return given


def report(outcome):
    measures = outcome.measures
    print(f"\n{outcome.faults.total()} faults")
    for kind, count in sorted(outcome.faults.items()):
        print(f"{count:6}  {kind}")
    print(
        f"{measures.signals_with_backlog} of {measures.signals} signals met a writer in mid-batch"
    )
    print(f"{outcome.acknowledged:,} events acknowledged; {outcome.revisions:,} revisions")
    print(f"{outcome.stored_twice:,} copies stored of events sent again after a lost reply")
    for name, seconds in (
        ("takeovers", measures.takeover_seconds),
        ("recoveries", outcome.recovery_seconds),
    ):
        if seconds:
            spread = f"median {median(seconds):.1f} s, longest {max(seconds):.1f} s"
            print(f"{len(seconds)} {name}: {spread}")


def main():
    given, started = arguments(), time.monotonic()
    for name in [name for name in os.environ if name.startswith("GRIDSETTLE_")]:
        del os.environ[name]
    folder = Path(tempfile.mkdtemp(prefix="gridsettle-faults-"))
    print(f"Seed {given.seed}; logs and data in {folder}", flush=True)
    outcome = run(
        folder,
        given.faults,
        given.seed,
        lease_seconds=given.lease_seconds,
        server=given.server,
        torn=given.torn,
        say=lambda line: print(line, flush=True),
    )
    report(outcome)
    if max(outcome.measures.takeover_seconds, default=0) > TAKEOVER_LIMIT_SECONDS:
        outcome.problems.append(f"a takeover took more than {TAKEOVER_LIMIT_SECONDS} s")
    if outcome.problems:
        print(*outcome.problems, f"FAILED with --seed {given.seed}; see {folder}", sep="\n")
        return 1
    shutil.rmtree(folder)
    print(f"Nothing lost and nothing doubled, in {time.monotonic() - started:.0f} s.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
