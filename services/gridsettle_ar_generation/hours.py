"""A unit's hours."""

from collections.abc import Sequence
from datetime import date, datetime

from gridsettle.rules import ZERO, Amount, Month, View, known, rule, total
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.facts import FuelShare, Reading
from gridsettle_ar_generation.kinds import HOURS, UNIT_HOUR
from gridsettle_ar_generation.terms import Terms

PEAK_HOURS = range(18, 23)


@rule(Reading, FuelShare, writes=[HOURS])
def unit_hours(view: View, unit: str, day: date) -> None:
    """Annexes I-IV: each hour is paid under the register entry and the prices of its own day."""
    shares = view.facts(FuelShare, unit, day)
    terms = terms_on(view, unit, day)
    if terms is None:
        waiting = len(view.facts(Reading, unit, day)) + len(shares)
        view.wait(waiting, f"the register entry of unit {unit}")
        return

    shares_at: dict[datetime, list[FuelShare]] = {}
    for share in shares:
        shares_at.setdefault(share.start, []).append(share)
    if shares:
        read = {hour.start for hour in view.facts(Reading, unit, day)}
        unread = sum(share.start not in read for share in shares)
        view.wait(unread, f"the readings that go with the fuel shares of unit {unit}")

    month = Month.of(day)
    for hour in view.each(Reading):
        _settle_hour(view, terms, hour, shares_at.get(hour.start, ()), month)


def _settle_hour(
    view: View, terms: Terms, hour: Reading, shares: Sequence[FuelShare], month: Month
) -> None:
    paid_mwh, operated_mwh = terms.paid_mwh(hour), terms.operated_mwh(hour)
    price = terms.energy_price(hour.fuel, shares)
    lines: dict[str, Amount] = {
        "energy": terms.energy(paid_mwh, price),
        "operated": terms.operated(operated_mwh),
        "peak": terms.peak(hour.energy_mwh, price) if hour.start.hour in PEAK_HOURS else ZERO,
        "pumping": terms.pumping(hour.pumped_mwh) if hour.pumped_mwh else ZERO,
        "reactive": terms.reactive(hour.reactive_mvarh) if hour.reactive_mvarh else ZERO,
    }
    notes = terms.prices.take_notes()
    view.publish(
        UNIT_HOUR,
        hour.unit,
        hour.start,
        {
            "paid_mwh": known(paid_mwh),
            "operated_mwh": known(operated_mwh),
            **lines,
            "total": total(lines.values()),
        },
        notes=notes,
    )

    for_month = {**lines, "energy_mwh": hour.energy_mwh, "operated_mwh": operated_mwh}
    if not hour.maintenance:
        for_month["available_mw"] = available_mw = terms.available_mw(hour)
        for_month["capacity"] = terms.capacity(available_mw)
    view.add(HOURS, (hour.unit, month), for_month, notes=notes + terms.prices.take_notes())
