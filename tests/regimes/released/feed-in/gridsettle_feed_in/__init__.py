"""A made-up feed-in tariff."""

from zoneinfo import ZoneInfo

from gridsettle.rules import Regime
from gridsettle_feed_in.facts import Export, Meter
from gridsettle_feed_in.payments import METER_DAY, OWNER_MONTH, meter_day, owner_month

REGIME = Regime(
    name="feed-in",
    title="Feed-in tariff",
    regulation="a made-up order",
    zone=ZoneInfo("Europe/Lisbon"),
    package=__name__,
    facts=[Meter, Export],
    kinds=[METER_DAY, OWNER_MONTH],
    rules=[meter_day, owner_month],
    example="Two made-up roofs, at a made-up price.",
)
