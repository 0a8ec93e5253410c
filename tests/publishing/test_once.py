"""An id makes one import of a file, even if its first sending was cut short."""

from itertools import islice

import pytest

from gridsettle import read_events
from gridsettle.errors import GridsettleError
from gridsettle.publishing import once, sending
from tests.support.events import REGIME, unit


@pytest.mark.parametrize("end", [OSError, KeyboardInterrupt], ids=["failed", "fell silent"])
def test_a_retry_completes_the_import_that_was_cut_short(live, tmp_path, monkeypatch, end):
    monkeypatch.setattr(once, "SILENCE_SECONDS", 0.3)
    monkeypatch.setattr(sending, "_EVENTS_PER_APPEND", 2)
    live.serve(REGIME)
    live.settle([unit()])
    client, path = live.client, tmp_path / "a.csv"
    rows = (f"U1,2023-09-01T0{hour}:00,1\n" for hour in range(5))
    path.write_text("unit,start,energy_mwh\n" + "".join(rows))

    def cut_short():
        yield from islice(read_events(path), 3)
        raise end

    with pytest.raises(end):
        client.publish(cut_short(), id="a")
    assert [each.cut_short for each in client.imports()] == [True]
    client.wait(client.publish(read_events(path), id="a"))

    (only,) = client.imports()
    assert (only.cut_short, only.counts.new, only.repeats) == (False, 5, None)
    client.wait(client.undo(only.number))
    assert not list(client.facts(f"{REGIME}.reading"))


@pytest.mark.parametrize("name", ["", "a b", "x" * 101])
def test_an_id_is_a_short_word(live, name):
    with pytest.raises(GridsettleError, match="id: must be"):
        live.client.publish([unit()], id=name)
