"""The long run: `make fuzz FUZZ_ARGS='--seconds 600 --seed 7'`."""

import argparse
import itertools
import random
import sys
import tempfile
import time
from pathlib import Path

from tests.fuzz.run import fuzz

parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
parser.add_argument("--seed", type=int, default=random.randrange(10**9))
parser.add_argument("--seconds", type=float, default=300)
given = parser.parse_args()

print(f"Seed {given.seed}", flush=True)
folder, end = Path(tempfile.mkdtemp(prefix="gridsettle-fuzz-")), time.monotonic() + given.seconds
cases = itertools.takewhile(lambda _: time.monotonic() < end, itertools.count())
outcomes, faults = fuzz(given.seed, cases, folder)
print(*faults, sep="\n")
print(f"{outcomes['files']:,} files, {outcomes['event']:,} with events, {len(faults)} faults")
if not faults:
    folder.rmdir()
sys.exit(bool(faults))
