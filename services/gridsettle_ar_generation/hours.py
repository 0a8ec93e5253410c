"""A unit's hours."""

from datetime import date, datetime

from gridsettle.rules import ZERO, Amount, Missing, Month, View, known, message, rule, total
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.doubts import DOUBTED_HOURS, counted, doubts_of_hour, is_above
from gridsettle_ar_generation.facts import FuelShare, Reading
from gridsettle_ar_generation.kinds import HOURS, PRICES, UNIT_HOUR
from gridsettle_ar_generation.lacks import marks
from gridsettle_ar_generation.prices import notes_on, prices_of
from gridsettle_ar_generation.register import entry_awaited
from gridsettle_ar_generation.silence import DAYS_READ, Mark
from gridsettle_ar_generation.terms import Burned, Terms

PEAK_HOURS = range(18, 23)


@rule(Reading, FuelShare, writes=[HOURS, DAYS_READ, DOUBTED_HOURS])
def unit_hours(view: View, unit: str, day: date) -> None:
    """Annexes I-IV: each hour is paid under the register entry and the prices of its own day."""
    shares = view.facts(FuelShare, unit, day)
    terms = terms_on(view, unit, day)
    if terms is None:
        waiting = len(view.facts(Reading, unit, day)) + len(shares)
        view.wait(waiting, entry_awaited(view, unit, day))
        return

    month = Month.of(day)
    shares_at: dict[datetime, list[FuelShare]] = {}
    for share in shares:
        shares_at.setdefault(share.start, []).append(share)
    if shares:
        read = {hour.start for hour in view.facts(Reading, unit, day)}
        if unread := sum(share.start not in read for share in shares):
            view.wait(
                unread,
                message(
                    "ar-generation.readings-of-shares",
                    "the readings that go with the fuel shares of unit {unit}",
                    unit=unit,
                    month=month,
                ),
            )
        if not read:
            return

    view.post(DAYS_READ, (unit, month), Mark(month), row=(day,))
    prices, notes = terms.prices, notes_on(day)
    for hour in view.each(Reading):
        prices.awaited, prices.notes = False, notes
        _settle_hour(view, terms, hour, shares_at.get(hour.start) or hour.fuel, month)


def _settle_hour(view: View, terms: Terms, hour: Reading, fuel: Burned, month: Month) -> None:
    prices = terms.prices
    paid_mwh, operated_mwh = terms.paid_mwh(hour), terms.operated_mwh(hour)
    energy = terms.energy(paid_mwh, fuel)
    operated = terms.operated(operated_mwh)
    peak = terms.peak(hour.energy_mwh, fuel) if hour.start.hour in PEAK_HOURS else ZERO
    pumping = terms.pumping(hour.pumped_mwh) if hour.pumped_mwh else ZERO
    reactive = terms.reactive(hour.reactive_mvarh) if hour.reactive_mvarh else ZERO
    lines: dict[str, Amount] = {
        "energy": energy,
        "operated": operated,
        "peak": peak,
        "pumping": pumping,
        "reactive": reactive,
    }
    for_month: dict[str, Amount | int] = {
        **lines,
        "energy_mwh": hour.energy_mwh,
        "operated_mwh": operated_mwh,
    }
    pesos = energy + operated + peak + pumping + reactive
    if isinstance(pesos, Missing):
        for_month |= marks(pesos.reasons, hour.start, month)
        pesos = total(lines.values())

    awaits, notes = prices_of(month).reasons if prices.awaited else (), prices.notes
    if is_above(hour, terms.unit.installed_mw) and (
        doubts := doubts_of_hour(view, terms.unit, hour)
    ):
        awaits, notes = (*awaits, *doubts.awaits), (*notes, *doubts.notes)
        for_month |= counted(doubts)
        view.post(DOUBTED_HOURS, (hour.unit, hour.start.date()), doubts, row=(hour.start,))
    values = {"paid_mwh": known(paid_mwh), "operated_mwh": known(operated_mwh), **lines}
    values["total"] = pesos
    view.publish(UNIT_HOUR, hour.unit, hour.start, values, awaits=awaits, notes=notes)

    if not hour.maintenance:
        for_month["available_mw"] = available_mw = terms.available_mw(hour)
        for_month["capacity"] = capacity = terms.capacity(available_mw)
        if isinstance(capacity, Missing):
            for_month |= marks(capacity.reasons, hour.start, month)
    if prices.awaited:
        for_month[PRICES] = prices_of(month)
    view.add(HOURS, (hour.unit, month), for_month, notes=prices.notes)
