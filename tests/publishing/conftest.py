import itertools
import json

import pytest

from gridsettle import read_events
from tests.maintenance.conftest import Settled


class Desk(Settled):
    """An analyst's files, published through the library and settled by this process."""

    def __init__(self, live, folder):
        super().__init__(live)
        self.client, self.folder = live.client, folder
        self._names = (f"file-{number}.jsonl" for number in itertools.count(1))

    def file(self, *events):
        path = self.folder / next(self._names)
        path.write_text("".join(json.dumps(event) + "\n" for event in events))
        return path

    def publish(self, path, **options):
        events = read_events(path, partial=options.get("merge", False))
        return self.settle(self.client.publish(events, **options))

    def undo(self, number):
        return self.settle(self.client.undo(number)).imports[0]

    def settle(self, receipt):
        if receipt.last_ids:
            self.send()
        return self.client.wait(receipt)

    def energy(self):
        months = self.client.results(kind="unit-month")
        return {each.subject: each.values["energy"] for each in months}


@pytest.fixture
def desk(live, tmp_path):
    return Desk(live, tmp_path)
