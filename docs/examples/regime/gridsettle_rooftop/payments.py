from datetime import date
from zoneinfo import ZoneInfo

from gridsettle import rules
from gridsettle.rules import Amount, Day, Kind, Month, QuarterHour, Tally, Value, View, rule, step
from gridsettle_rooftop.facts import PRICE, Meter, Reading

ZONE = ZoneInfo("Europe/Madrid")
EXACT = {"energy_kwh": Value("Exported", "kWh"), "payment": Value("Payment", "EUR")}
CENTS = EXACT | {"payment": Value("Payment", "EUR", places=2)}
QUARTER = Kind("quarter", "Quarter-hours", EXACT, "payment", summary=False, period=QuarterHour)
DAY = Kind("meter-day", "Meters' days", CENTS, "payment", period=Day)
MONTH = Kind("meter-month", "Meters' months", CENTS, "payment", period=Month)
DAYS, MONTHS = Tally("days"), Tally("months")


@step
def export_payment(energy_kwh: Amount, price: Amount) -> Amount:
    """Article 1: exports earn the price of the meter's tariff on their day."""
    return rules.priced(energy_kwh, price)


@rule(Reading, writes=[DAYS])
def pay_quarters(view: View, meter: str, day: date) -> None:
    """Article 1: each quarter-hour of a registered meter is paid."""
    entry = view.in_force(Meter, meter, on=day)
    if entry is None:
        reason = rules.message("rooftop.no-meter", "the entry of meter {meter}", meter=meter)
        view.wait(len(view.facts(Reading, meter, day)), reason)
        return
    price = view.parameter(PRICE(entry.tariff), day, meter)
    for reading in view.each(Reading):
        payment = export_payment(reading.energy_kwh, price)
        values = {"energy_kwh": reading.energy_kwh, "payment": payment}
        view.publish(QUARTER, meter, reading.start, values)
        view.add(DAYS, (meter, day), values)


@rule(DAYS, writes=[MONTHS])
def pay_day(view: View, meter: str, day: date) -> None:
    """Article 2: a day is the sum of all its quarter-hours, rounded to the cent."""
    totals = view.totals(DAYS, meter, day)
    payment = rules.rounded(totals.sum("payment"), 2)
    values = {"energy_kwh": totals.sum("energy_kwh"), "payment": payment}
    awaits = list(totals.gaps("payment"))
    if n := len(Day.of(day).parts(QuarterHour, ZONE)) - totals.count("energy_kwh"):
        awaits += [rules.plural("rooftop.readings", "{count} reading", "{count} readings", count=n)]
    view.publish(DAY, meter, day, values, awaits=awaits)
    full = {} if awaits else {"full_days": rules.ONE}
    view.add(MONTHS, (meter, Month.of(day)), values | full)


@rule(MONTHS)
def pay_month(view: View, meter: str, month: Month) -> None:
    """Article 3: a month is the sum of the days on which the meter is registered."""
    totals = view.totals(MONTHS, meter, month)
    due = [day for day in month.parts(Day, ZONE) if view.in_force(Meter, meter, on=day.first_day)]
    awaits = []
    if n := len(due) - totals.count("full_days"):
        awaits += [rules.plural("rooftop.days", "{count} full day", "{count} full days", count=n)]
    view.publish(MONTH, meter, month, {name: totals.sum(name) for name in CENTS}, awaits=awaits)
