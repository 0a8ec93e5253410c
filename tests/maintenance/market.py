"""The made-up regime `fees` on a real server, installed in one release or another."""

import json

from gridsettle.maintenance.verify import verify
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.state import read_state
from tests.maintenance import fees
from tests.maintenance.fees import sale
from tests.support.data import ROOT, assert_revisions_add_up
from tests.support.live import eventually

CLOSE = {"type": "fees.close", "period": "2024-01"}
CORRECTED = Rulebook(fees.CORRECTED, Catalogue([]))

# From a tenth of sales of 50, 200 and 300 with a duty of 1 each, to a fifth of the last two.
# The places of a kind that the rules no longer declare are not known.
DIFFERENCES = {
    ("fee", "a"): ("withdrawn", {"fee": "-5.00"}),
    ("fee", "b"): ("complete", {"fee": "20.00"}),
    ("fee", "c"): ("complete", {"fee": "30.00"}),
    ("stamp", "a"): ("withdrawn", {"duty": "-1"}),
    ("stamp", "b"): ("withdrawn", {"duty": "-1"}),
    ("stamp", "c"): ("withdrawn", {"duty": "-1"}),
    ("total", "all"): ("complete", {"fee": "45.00"}),
}


class Market:
    """Three sales, settled and closed by the mistaken release, whose service has stopped."""

    def __init__(self, live, folder):
        self.live, self.keys, self._folder = live, live.keys("fees"), folder
        service = live.serve("fees", env=self.release("MISTAKEN"))
        self.settle(sale("a", 50), sale("b", 200), sale("c", 300), CLOSE)
        service.terminate()
        service.wait()
        self.before = live.redis.xrange(self.keys.results)

    def release(self, name):
        metadata = self._folder / name / "fees-0.dist-info"
        metadata.mkdir(parents=True, exist_ok=True)
        (metadata / "METADATA").write_text("Name: fees\nVersion: 0\n")
        (metadata / "entry_points.txt").write_text(
            "[gridsettle.regimes]\nfees = fees_package:REGIME\n"
        )
        package = metadata.parent / "fees_package"
        package.mkdir(exist_ok=True)
        (package / "__init__.py").write_text(
            f"import dataclasses\nfrom tests.maintenance.fees import {name}\n"
            f"REGIME = dataclasses.replace({name}, package=__name__)\n"
        )
        return {"PYTHONPATH": f"{metadata.parent}:{ROOT}"}

    def run(self, name, *arguments):
        return self.live.run(*arguments, env=self.release(name))

    def settle(self, *events):
        for event in events:
            last = self.live.redis.xadd(self.keys.events, event).decode()

        def done():
            state = read_state(self.live.redis, self.keys)
            return state.cursor == last and not state.due

        eventually(done)

    def read(self, stream):
        return [json.loads(fields[b"__data__"]) for _, fields in self.live.redis.xrange(stream)]

    def assert_corrected_once(self):
        revisions = self.read(self.keys.results)
        assert_revisions_add_up(revisions)
        for published in (revisions[len(self.before) :], self.read(self.keys.adjustments)):
            found = [((r["kind"], r["subject"]), (r["status"], r["delta"])) for r in published]
            assert sorted(found) == sorted(DIFFERENCES.items())
        assert verify(CORRECTED, self.live.redis, self.keys).listed == []
