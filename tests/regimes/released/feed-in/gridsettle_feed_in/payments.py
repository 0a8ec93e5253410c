"""The results, and the rules that give them."""

from datetime import date

from gridsettle.rules import Amount, Kind, Month, Tally, Value, View, priced, rounded, rule, step
from gridsettle_feed_in.facts import Export, Meter

VALUES = {"energy_kwh": Value("Exported", "kWh"), "payment": Value("Payment", "EUR", places=2)}
METER_DAY = Kind("meter-day", "A meter's day", VALUES, headline="payment")
OWNER_MONTH = Kind("owner-month", "An owner's month", VALUES, headline="payment")
EARNINGS = Tally("earnings")


@step
def export_payment(energy_kwh: Amount, price: Amount) -> Amount:
    """Article 1: exports earn the price in force on their day, to the cent."""
    return rounded(priced(energy_kwh, price), 2)


@rule(Export, writes=[EARNINGS])
def meter_day(view: View, meter: str, day: date) -> None:
    """Article 1: a day's exports are paid to whoever owns the meter on that day."""
    entry = view.in_force(Meter, meter, on=day)
    if entry is None:
        view.wait(1, f"the register entry of meter {meter}")
        return
    (export,) = view.facts(Export, meter, day)
    payment = export_payment(export.energy_kwh, view.parameter("price.export", day, meter))
    values = {"energy_kwh": export.energy_kwh, "payment": payment}
    view.publish(METER_DAY, meter, day, values)
    view.add(EARNINGS, (entry.owner, Month.of(day)), values)


@rule(EARNINGS)
def owner_month(view: View, owner: str, month: Month) -> None:
    """Article 2: an owner's month is the sum of the days that its meters have sent."""
    totals = view.totals(EARNINGS, owner, month)
    values = {name: totals.sum(name) for name in VALUES}
    view.publish(OWNER_MONTH, owner, month, values, awaits=totals.gaps("payment"))
