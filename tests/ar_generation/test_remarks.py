"""What an Argentine result says it lacks, and what it warns of."""

from gridsettle import settle
from tests.support.events import parameter, reading, unit


def only(kind, *events):
    (result,) = settle(events).results(kind=kind)
    return result


def test_a_month_counts_the_readings_it_awaits():
    month = only("unit-month", unit(), reading(hour=0), reading(hour=1))
    assert month.missing == ("718 of 720 hourly readings",)


def test_a_missing_price_is_named():
    month = only("unit-month", unit(technology="engine", installed_mw="10"), reading())
    assert month.values["capacity"] is None
    assert "parameter price.capacity.engine_small" in month.missing


def test_coal_at_zero_is_noted_all_the_way_up_until_it_is_overridden():
    events = [unit(technology="tv", fuel="coal"), reading()]
    assert all("Coal is priced at 0" in each.notes[0] for each in settle(events).results())

    override = parameter("price.energy.tv_large.coal", "3451")
    assert not any(each.notes for each in settle([*events, override]).results())


def test_every_result_from_november_2025_names_the_new_market_rules():
    units = [unit(contracted=True), unit("SILENT", agent="A2")]
    settled = settle([*units, reading(start="2025-10-31T23:00"), reading(start="2025-11-01T00:00")])

    results = list(settled.results())
    assert len(results) == 2 * 6
    for each in results:
        assert sum("400/2025" in note for note in each.notes) == (each.period >= "2025-11"), each


def test_fuel_shares_wait_for_their_reading():
    share = {**reading(), "type": "ar-generation.fuel_share", "fuel": "gas", "percent": "100"}
    share = {name: share[name] for name in ("type", "unit", "start", "fuel", "percent")}
    assert sum(settle([unit(), share]).waiting["ar-generation"].values()) == 1
    assert not settle([unit(), share, reading()]).waiting
