"""Made-up events at national scale, and the results that they must give.

The expected figures are worked out here in integers and fractions, apart from the engine.
"""

from calendar import FRIDAY, SATURDAY, SUNDAY, WEDNESDAY
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, Literal

import holidays

Fields = dict[str, Any]
Expected = dict[tuple[str, str, str], dict[str, Fraction]]
"""Some values of some results, by kind, subject and period."""

# Resolución SE 750/2023, in pesos a MWh of energy.
_PRICES = {"cc": 1151, "tv": 1151, "tg": 1151, "hydro": 1006}
_TECHNOLOGIES = list(_PRICES)
_FIRST_HOUR = datetime.fromisoformat("2023-10-01T00:00-03:00")
OCTOBER_HOURS = 744


def thousandths(number: int) -> str:
    return f"{number // 1000}.{number % 1000:03}"


@dataclass(frozen=True)
class Generation:
    """Hourly readings of a fleet from 1 October 2023. Three in four are thermal, the rest hydro."""

    units: int
    hours: int = OCTOBER_HOURS
    order: Literal["time", "unit"] = "time"
    every: int = 1
    """24 reads one hour a day, which makes a long history of few events."""
    regime = "ar-generation"

    @property
    def hours_read(self) -> range:
        return range(0, self.hours, self.every)

    def __len__(self) -> int:
        return self.units * (len(self.hours_read) + 1)

    def register(self) -> Iterator[Fields]:
        for unit in range(self.units):
            yield {
                "type": "ar-generation.unit",
                "unit": f"UNIT{unit:04}",
                "valid_from": "2023-01-01",
                "agent": f"AGENT{unit % 120:03}",
                "technology": _TECHNOLOGIES[unit % 4],
                "installed_mw": "320",
                "fuel": "gas",
            }

    @staticmethod
    def energy_kwh(unit: int, hour: int) -> int:
        return 20_000 + (unit * 7919 + hour * 104_729) % 280_000

    @staticmethod
    def spinning_kw(unit: int, hour: int) -> int:
        return 1000 + (unit * 31 + hour * 577) % 9000

    def reading(self, unit: int, hour: int, extra_kwh: int = 0) -> Fields:
        return {
            "type": "ar-generation.reading",
            "unit": f"UNIT{unit:04}",
            "start": (_FIRST_HOUR + timedelta(hours=hour)).isoformat(timespec="minutes"),
            "energy_mwh": thousandths(self.energy_kwh(unit, hour) + extra_kwh),
            "spinning_mw": thousandths(self.spinning_kw(unit, hour)),
            "available_mw": f"{300 + (unit + hour) % 20}.5",
        }

    def readings(self) -> Iterator[Fields]:
        if self.order == "time":
            return (self.reading(u, h) for h in self.hours_read for u in range(self.units))
        return (self.reading(u, h) for u in range(self.units) for h in self.hours_read)

    def __iter__(self) -> Iterator[Fields]:
        yield from self.register()
        yield from self.readings()

    @staticmethod
    def operated_prices(price: int) -> list[Fields]:
        change = {"type": "ar-generation.parameter", "valid_from": "2023-10-01", "value": price}
        return [{**change, "name": f"price.operated.{group}"} for group in ("thermal", "hydro")]

    def expected(self, operated_price: int = 401) -> Expected:
        """The market's October: each unit's month rounded to the cent, then added."""
        energy_cents = operated_cents = 0
        hours = [hour for hour in self.hours_read if hour < OCTOBER_HOURS]
        for unit in range(self.units):
            kwh = sum(self.energy_kwh(unit, hour) for hour in hours)
            spinning_kwh = sum(self.spinning_kw(unit, hour) for hour in hours)
            energy_cents += (kwh * _PRICES[_TECHNOLOGIES[unit % 4]] + 5) // 10
            operated_cents += ((kwh + spinning_kwh) * operated_price + 5) // 10
        pesos = {"energy": Fraction(energy_cents, 100), "operated": Fraction(operated_cents, 100)}
        return {("market-month", "all", "2023-10"): pesos}


@dataclass(frozen=True)
class Network:
    """Selected days of a network as large as Colombia's: 650 branches, 493 buses, 14 operators."""

    days: int = 48
    branches: int = 650
    buses: int = 493
    operators: int = 14
    regime = "co-losses"

    def __len__(self) -> int:
        return (self.branches + self.buses) * (1 + 24 * self.days) + self.days

    @staticmethod
    def _day(number: int) -> str:
        """Two Wednesdays, none a holiday in 2026, then the first Saturday and the first Sunday."""
        weekday, weeks = ((WEDNESDAY, 0), (WEDNESDAY, 1), (SATURDAY, 0), (SUNDAY, 0))[number % 4]
        first = date(2026, 1 + number // 4, 1)
        return str(first + timedelta(days=(weekday - first.weekday()) % 7, weeks=weeks))

    def _shares(self) -> list[Fraction]:
        """What each selected day weighs in the year. Its last month may lack some days."""
        # FRIDAY stands for any working day.
        rests = holidays.country_holidays("CO", years=2026)
        in_month = Counter(
            (day.month, SUNDAY if day in rests else max(day.weekday(), FRIDAY))
            for day in (date(2026, 1, 1) + timedelta(days=n) for n in range(365))
        )
        days = [date.fromisoformat(self._day(number)) for number in range(self.days)]
        types = [(day.month, max(day.weekday(), FRIDAY)) for day in days]
        covered: Counter[int] = Counter()
        for month, day_type in set(types):
            covered[month] += in_month[month, day_type]
        return [
            Fraction(in_month[each], types.count(each) * covered[each[0]] * len(covered))
            for each in types
        ]

    @staticmethod
    def _loss_kw(branch: int, day: int, period: int) -> int:
        return (branch * 613 + day * 97 + period * 1009) % 900

    @staticmethod
    def _demand_kw(bus: int, day: int, period: int) -> int:
        return 2000 + (bus * 7919 + day * 389 + period * 4093) % 40_000

    def _operator(self, element: int) -> str:
        return f"operator-{element % self.operators:02}"

    def __iter__(self) -> Iterator[Fields]:
        for branch in range(self.branches):
            yield {
                "type": "co-losses.branch",
                "branch": f"LINE {branch:03} 115 kV",
                "valid_from": "2026-01-01",
                "operator": self._operator(branch),
                "level": "str" if branch % 5 else "sdl",
            }
        for bus in range(self.buses):
            yield {
                "type": "co-losses.bus",
                "bus": f"BUS{bus:03}",
                "valid_from": "2026-01-01",
                "operator": self._operator(bus),
            }
        for number in range(self.days):
            day = self._day(number)
            yield {"type": "co-losses.selected_day", "day": day}
            for period in range(1, 25):
                for branch in range(self.branches):
                    yield {
                        "type": "co-losses.branch_loss",
                        "branch": f"LINE {branch:03} 115 kV",
                        "day": day,
                        "period": period,
                        "loss_mw": thousandths(self._loss_kw(branch, number, period)),
                    }
                for bus in range(self.buses):
                    yield {
                        "type": "co-losses.demand",
                        "bus": f"BUS{bus:03}",
                        "day": day,
                        "period": period,
                        "demand_mw": thousandths(self._demand_kw(bus, number, period)),
                    }

    def expected(self) -> Expected:
        """Each operator's year: its period ratios, each day by its weight, to 6 places."""
        ratios: dict[str, Fraction] = defaultdict(Fraction)
        shares = self._shares()
        for first in range(self.operators):
            branches = range(first, self.branches, self.operators)
            buses = range(first, self.buses, self.operators)
            for day in range(self.days):
                for period in range(1, 25):
                    level_4 = sum(self._loss_kw(each, day, period) for each in branches if each % 5)
                    whole = sum(self._loss_kw(each, day, period) for each in branches)
                    whole += sum(self._demand_kw(each, day, period) for each in buses)
                    ratios[self._operator(first)] += shares[day] * Fraction(100 * level_4, whole)
        return {
            ("operator-year", operator, "2026"): {
                "percent": Fraction(int(total / 24 * 10**6 + Fraction(1, 2)), 10**6)
            }
            for operator, total in ratios.items()
        }


Workload = Generation | Network
