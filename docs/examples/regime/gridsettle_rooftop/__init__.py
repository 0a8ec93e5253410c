from gridsettle.rules import Regime
from gridsettle_rooftop import facts, payments

REGIME = Regime(
    name="rooftop",
    title="Rooftop exports",
    regulation="a made-up order",
    zone=payments.ZONE,
    package=__name__,
    facts=[facts.Meter, facts.Reading],
    parameters=[facts.PRICE],
    kinds=[payments.QUARTER, payments.DAY, payments.MONTH],
    rules=[payments.pay_quarters, payments.pay_day, payments.pay_month],
    example="A made-up roof, on a day of 25 hours.",
)
