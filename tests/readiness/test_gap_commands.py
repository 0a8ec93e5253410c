import json
import re
import shlex

import pytest

from gridsettle import Gap, GridsettleError, Held, UnknownFigureError, Wanted
from gridsettle.cli.gap_lines import gap_lines, short_lines
from tests.support.data import json_lines
from tests.support.metering import WHOLE, event, reading, retracted

pytestmark = pytest.mark.long


def test_a_doubt_is_confirmed_by_the_command_that_gaps_shows(made):
    made.send(reading(1, kwh="101"))

    command = re.search("run: gridsettle (.*)", made.run("gaps", "made").stdout)[1]
    done = made.run(*shlex.split(command.replace("...", "A fair")), "--wait")

    assert done.returncode == 0, done.stderr
    assert (
        'Confirmed doubts:\n    Confirmed, as "A fair"'
        in made.run("close", "made", "2024-01").stdout
    )


def test_only_a_doubt_that_stands_is_confirmed_and_retracting_brings_it_back(made):
    client = made.client
    made.send(reading(1, kwh="101"))
    (gap,) = client.gaps("made")

    with pytest.raises(GridsettleError, match="say why"):
        client.confirm("made", gap.doubt, " ")
    client.wait(client.confirm("made", gap.doubt, "A fair"))
    assert client.gaps("made") == []
    made.send(event("confirmation", doubt=gap.doubt, retract=True, version=3))
    assert client.gaps("made") == [gap]
    client.wait(client.confirm("made", gap.doubt, "A fair after all"))
    assert client.gaps("made") == []

    made.send(reading(1, kwh="102"))
    for unknown in (gap.doubt, "too-much-000000000000"):
        with pytest.raises(UnknownFigureError, match="no rule raises"):
            client.confirm("made", unknown, "A fair")


def test_events_that_are_not_settled_do_not_pass_for_no_gaps(made):
    made.stop()
    made.client.publish(retracted(reading(1)))

    done = made.run("gaps", "made", "2024-01", "--json")

    assert (done.returncode, [each["type"] for each in json_lines(done.stdout)]) == (
        1,
        ["unsettled"],
    )
    assert not made.client.checklist("made", "2024-01").ready
    with pytest.raises(GridsettleError, match="not settled yet"):
        made.client.gaps_template("made")


def test_settle_ends_with_the_gaps_on_standard_error(made, tmp_path):
    path = tmp_path / "events.jsonl"
    path.write_text("\n".join(map(json.dumps, [*WHOLE[:-3], reading(0, "b")])))

    done = made.run("settle", path, "--json")

    assert (done.returncode, len(json_lines(done.stdout))) == (0, 2)
    assert done.stderr.splitlines() == [
        "made: 1 fact waiting for meter b. Send made.meter (meter b).",
        "made: day a 2024-01-05 awaits 3 hours. Send 3 x made.reading (meter a, start "
        "2024-01-05T21:00+00:00 to 2024-01-05T23:00+00:00) with kwh, kvarh.",
    ]


def test_many_alike_gaps_are_cut_short_and_hide_neither_another_sort_nor_a_doubt():
    def gap(gap_type, name, **fields):
        send = Wanted(f"made.{gap_type}", {"meter": name}, {}, 1, ())
        return Gap(
            "made", gap_type, "it", send, holds_up=[Held("day", name, "2024")], held=1, **fields
        )

    silent = [gap("fact", f"m{number}") for number in range(900)]
    doubts = [gap("doubt", "m0", doubt=f"d{number}") for number in range(30)]

    lines = [" ".join(each) for each in gap_lines([*silent, gap("field", "m0"), *doubts])]

    assert len(lines) == 10 + 1 + 1 + 30
    assert lines[10].startswith("... and 890 more like these, for m10, m11, m12, m13, m14 and 885")
    short = [" ".join(each) for each in short_lines([*silent, gap("field", "m0")], 3)]
    assert ("made.field" in short[2], short[3][:13]) == (True, "898 more gaps")


def test_a_re_settlement_and_its_adjustments_mark_what_was_stated_while_provisional(made):
    """Each hour is 1 kWh at a price of 2."""
    made.send(retracted(reading(1))[0])
    made.client.close("made", "2024-01", force=True)
    made.send(reading(1, kwh="1", version=1))
    made.send(reading(1, kwh="2", version=2))

    adjusted = made.run("statements", "made", "2024-01", "--adjustments").stdout
    second = made.run("close", "made", "2024-01").stdout
    made.send(reading(1, kwh="3", version=3))
    third = made.run("close", "made", "2024-01").stdout

    assert re.search(r" 46\* +48 +\+2\*.* 48 +50 +\+2 ", adjusted, re.DOTALL)
    assert re.search(r" 46\* +50 +\+4\*", second)
    assert re.search(r" 50 +52 +\+2 ", third)
    again = made.run("statements", "made", "2024-01", "--number", "2").stdout
    assert re.search(r" 46\* +50 +\+4\*", again)
