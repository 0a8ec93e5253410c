"""What an Argentine result says it lacks, and what it warns of."""

from gridsettle import settle
from tests.support.events import parameter, reading, unit

NOVEMBER = 61 * 24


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


def test_a_shipped_price_is_noted_from_november_2023():
    wind = unit(technology="wind")
    assert not only("unit-hour", wind, reading(hour=NOVEMBER - 1)).notes
    assert "later resolutions" in only("unit-hour", wind, reading(hour=NOVEMBER)).notes[0]

    made_up = parameter("price.energy.non_conventional", "9000", "2023-11-01")
    assert not only("unit-month", wind, made_up, reading(hour=NOVEMBER)).notes


def test_fuel_shares_wait_for_their_reading():
    share = {**reading(), "type": "ar-generation.fuel_share", "fuel": "gas", "percent": "100"}
    share = {name: share[name] for name in ("type", "unit", "start", "fuel", "percent")}
    assert sum(settle([unit(), share]).waiting["ar-generation"].values()) == 1
    assert not settle([unit(), share, reading()]).waiting
