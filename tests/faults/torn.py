"""The command line with a commit that is not atomic, to show that the check can fail."""

import time

from gridsettle.cli import main
from gridsettle.engine.store import Changes
from gridsettle.streams.batches import Batch
from gridsettle.streams.commit import Committer

atomic = Committer.commit


def acknowledge_then_write(self, changes, due, batch):
    atomic(self, Changes(), 0, batch)
    time.sleep(0.3)  # a wide gap, so that a few faults are enough to fall into it
    atomic(self, changes, due, Batch())


if __name__ == "__main__":
    Committer.commit = acknowledge_then_write
    main()
