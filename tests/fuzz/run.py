"""Reads each file in a child process, where a traceback, a hang or too much memory shows."""

from collections import Counter
from random import Random

from gridsettle import Refusal
from gridsettle.files import NamedFile, read_events
from gridsettle_gateway.isolation import Caps, isolated
from tests.fuzz.files import make

CAPS = Caps(memory_bytes=500 * 10**6, seconds=60)
FAULTS = ("reader-died", "reading-too-slow")
MOST_OUTCOMES = 2000


def first_outcomes(file):
    """A few bytes of an ods file may rightly stand for a million rows."""
    for _, outcome in zip(range(MOST_OUTCOMES), read_events(file), strict=False):
        yield outcome


def fuzz(seed, cases, folder, read=first_outcomes):
    """How many files gave each outcome, and the faults. A file with a fault stays in `folder`."""
    outcomes, faults = Counter(), []
    for case in cases:
        name, content = make(Random(f"{seed}/{case}"))
        (path := folder / f"{seed}-{case}-{name}").write_bytes(content)
        seen = {
            getattr(each.reason_code, "code", "") if isinstance(each, Refusal) else "event"
            for each in isolated(read, NamedFile(path, name), caps=CAPS)
        }
        outcomes.update({"files", *seen})
        if codes := seen.intersection(FAULTS):
            faults.append(f"{path}: {min(codes)}")
        else:
            path.unlink()
    return outcomes, faults
