"""Each regime's example, live, through all six ways of defending a figure."""

import pytest

from gridsettle import export_results, read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files
from tests.support.data import figures, identity, json_lines

pytestmark = pytest.mark.long


def stored(live, regime):
    """Everything but the lease, which the service renews."""
    keys = live.keys(regime)
    streams = keys.events, keys.results, keys.rejected, keys.statements, keys.adjustments
    lengths = [live.redis.xlen(stream) for stream in streams]
    return live.redis.hgetall(keys.pages), live.redis.zrange(keys.index, 0, -1), lengths


@pytest.mark.parametrize("regime", registry.regime_names())
def test_a_change_is_foreseen_explained_traced_adjusted_and_reconciled(regime, live, tmp_path):
    client, kinds, change = live.client, registry.rulebook(regime).kinds, change_files(regime)[0]
    live.serve(regime)
    live.settle(read_events(*example_files(regime)))
    before, untouched = list(client.results(regime=regime)), stored(live, regime)

    foreseen = client.what_if(read_events(change)).results

    assert stored(live, regime) == untouched
    moved = next(each for each in foreseen if each.delta and kinds[each.kind].summary)
    figure = regime, moved.kind, moved.subject, moved.period
    statement = client.close(regime, moved.period, force=True)
    for ending in ("csv", "xlsx"):
        with (tmp_path / f"before.{ending}").open("wb") as file:
            export_results(before, file, ending)
        agreed = client.reconcile(tmp_path / f"before.{ending}")
        assert (agreed.differences, agreed.refused) == ([], [])
        assert agreed.compared == sum(
            v is not None for each in before for v in each.values.values()
        )

    receipt = live.settle(read_events(change))

    assert figures(client.results(regime=regime)) == figures([*before, *foreseen])
    assert list(client.results(regime=regime, as_of=statement.id)) == before
    (explanation,) = json_lines(live.run("explain", *figure, "--json").stdout)
    assert explanation["discrepancies"] == []
    assert {each["label"]: each.get("value") for each in explanation["values"]} == moved.values
    (latest,) = client.history(*figure, limit=1).revisions
    assert latest.delta == moved.delta
    assert [each.event for each in latest.events] == [receipt.last_ids[regime]]
    for changes in (
        client.adjustments(regime),
        client.close(regime, moved.period, force=True).lines,
    ):
        deltas = {
            (each.regime, each.kind, each.subject, each.period): each.delta for each in changes
        }
        assert deltas[figure] == moved.delta
    differences = json_lines(live.run("reconcile", tmp_path / "before.csv", "--json").stdout)
    assert {each["value"] for each in differences if identity(each) == figure} == set(moved.delta)
