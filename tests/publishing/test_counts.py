"""What a sender is told of its own events."""

import pytest

from gridsettle import Counts
from gridsettle.streams import outcomes
from tests.maintenance.conftest import Settled
from tests.support.events import REGIME, reading, unit

CLOSE = {"type": f"{REGIME}.close", "period": "2023-09"}


@pytest.fixture
def counts(live):
    """Settles all that was published in one batch, and counts for each receipt."""

    def of(*receipts):
        Settled(live).send()
        return [live.client.wait(each).counts for each in receipts]

    return of


def test_senders_in_one_batch_are_each_told_of_their_own(live, counts):
    publish = live.client.publish
    first = publish([unit(), reading(version=2), reading(hour=1), reading("U9")])
    second = publish([reading(version=1), reading(hour=1), reading(hour=1, energy_mwh="7"), {}])
    third = publish([reading("U9", hour=1), reading("U9", hour=2), CLOSE])

    assert counts(first, second, third) == [
        Counts(new=4, waiting=1),
        Counts(changed=1, unchanged=1, older=1, refused=1),
        Counts(new=2, waiting=2, refused=1),
    ]


def test_a_fact_that_waits_in_a_shared_book_is_its_own_senders(live, counts):
    share = {"type": f"{REGIME}.fuel_share", "unit": "U1", "fuel": "gas", "percent": "100"}
    waits = live.client.publish([share | {"start": "2023-09-01T05:00"}])
    counted = live.client.publish([unit(), reading()])

    assert counts(waits, counted) == [Counts(new=1, waiting=1), Counts(new=2)]


def test_a_long_sending_is_counted_over_its_stretches(live, counts):
    receipt = live.client.publish([unit()] * 4500)

    assert counts(receipt) == [Counts(new=1, unchanged=4499)]


def test_old_counts_make_room_and_are_then_unknown_not_wrong(live, counts, monkeypatch):
    monkeypatch.setattr(outcomes, "KEPT_BYTES", 500)
    receipts = []
    for _ in range(6):
        receipts.append(live.client.publish([unit()]))
        counts()

    assert live.client.wait(receipts[1]).counts is None
    assert live.client.wait(receipts[-1]).counts == Counts(unchanged=1)
    assert live.redis.zlexcount(live.keys(REGIME).index, "[outcomes", "(outcomet") == 2


def test_a_correction_with_a_lower_version_is_reported(live, tmp_path):
    live.serve(REGIME)
    live.settle([{**unit("EOL1"), "technology": "wind", "installed_mw": "20"}])
    for name, row in (("totals.csv", "100,2"), ("correction.csv", "120,1")):
        (tmp_path / name).write_text(f"unit,month,energy_mwh,version\nEOL1,2023-09,{row}\n")
        done = live.run("publish", tmp_path / name, "--wait")

    assert done.returncode == 0
    assert done.stdout.startswith("Settled 1 event.\n1 ignored as an older version.\n")
    (month,) = live.client.results(kind="unit-month")
    assert month.values["energy"] == "805000.00"
