"""The four indicators of a tariff month, each from its own window of its series."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    Amount,
    Doubts,
    Message,
    Missing,
    Month,
    View,
    message,
    missing,
    rule,
    step,
    total,
)
from gridsettle_pe_vad.doubts import doubts_of, lasting_jump
from gridsettle_pe_vad.facts import Index, Indicators
from gridsettle_pe_vad.ledgers import (
    CLOSING_RATES,
    INDEX_VALUES,
    TARIFF_MONTHS,
    IndexValues,
    Quote,
    TariffMonth,
)
from gridsettle_pe_vad.parameters import IPM_LAG_MONTHS
from gridsettle_pe_vad.set_aside import late_entries

MONTHLY_ALUMINIUM = message(
    "pe-vad.monthly-aluminium",
    "IPAl is the mean of 12 monthly aluminium prices, in place of 52 weekly ones.",
)
_MONTHLY_SET_ASIDE = message(
    "pe-vad.monthly-set-aside", "IPAl takes weekly prices, so aluminium_monthly is set aside."
)

MONTHS = 12
WEEKS = 52
LAST_WEEK = 4
# Holidays and a weekend can put a month's last working day this far before its end.
_CLOSING_DAYS = 5


@rule(Index, writes=[CLOSING_RATES])
def closing_rate(view: View, series: str, month: Month) -> None:
    """§3.9.6: a month's last exchange rate is the TC of the next month's tariffs."""
    if series == "tc":
        last = view.facts(Index, series, month)[-1]
        view.post(CLOSING_RATES, (month.shift(1),), Quote(last.date, last.value))


@rule(CLOSING_RATES, Indicators, writes=[INDEX_VALUES, TARIFF_MONTHS])
def month_indicators(view: View, month: Month) -> None:
    """§3.9.6: a month has tariffs once it has a TC. Each other indicator has its own window."""
    published = view.fact(Indicators, month) or Indicators(month)
    if not (published.tc or view.row(CLOSING_RATES, month)):
        before = month.shift(-1)
        view.wait(1, message("pe-vad.exchange-rate", "an exchange rate of {month}", month=before))
        return

    doubts, notes = (
        Doubts(),
        late_entries(view, [IPM_LAG_MONTHS], month.first_day, month.last_day, None),
    )
    amounts: list[Amount] = []
    for name, figure, from_series in (
        ("tc", published.tc, _Series.exchange_rate),
        ("ipm", published.ipm, _Series.wholesale_prices),
        ("ipcu", published.ipcu, _Series.copper),
        ("ipal", published.ipal, _Series.aluminium),
    ):
        series = _Series(view, month)
        amount = from_series(series)
        amounts.append(figure or amount)
        if not figure:
            doubts += Doubts(tuple(series.awaits)) + doubts_of(view, series.taken)
            notes += series.notes
        elif not isinstance(amount, Missing) and amount != figure:
            notes.append(
                message(
                    "pe-vad.series-set-aside",
                    "Uses the {name} published for {month}. Its series gives another value, and is "
                    "set aside.",
                    name=name,
                    month=month,
                )
            )
    tc, ipm, ipcu, ipal = amounts
    view.post(INDEX_VALUES, (month,), IndexValues(tc, ipm, ipcu, ipal, doubts, tuple(notes)))
    view.post(TARIFF_MONTHS, (month,), TariffMonth(month))


def weeks_back(day: date, end: date) -> int:
    """To the nearest whole week, as a holiday moves a week's last day."""
    return ((end - day).days + 3) // 7


class _Series:
    """One indicator of a tariff month from its series: the values taken, and remarks on them."""

    def __init__(self, view: View, month: Month) -> None:
        self.taken: list[Index] = []
        self.awaits: list[Message] = []
        self.notes: list[Message] = []
        self._view = view
        self._month = month
        self._last = month.shift(-2)
        """Where the metals' windows end."""

    def exchange_rate(self) -> Amount:
        before = self._month.shift(-1)
        if (quote := self._view.row(CLOSING_RATES, self._month)) is None:
            return missing(_months_awaited("tc", [before], 1))
        last = Index("tc", quote.day, quote.pen_per_usd)
        self.taken += (*lasting_jump(self._view, last), last)
        if (before.last_day - quote.day).days > _CLOSING_DAYS:
            self.awaits.append(
                message(
                    "pe-vad.closing-rate",
                    "the closing exchange rate of {month}: the last is of {day}",
                    month=before,
                    day=quote.day,
                )
            )
        return quote.pen_per_usd

    def wholesale_prices(self) -> Amount:
        lag = self._view.parameter(IPM_LAG_MONTHS, self._month.first_day)
        if isinstance(lag, Missing):
            return lag
        return self._monthly("ipm", 1, self._month.shift(-int(lag)))

    def copper(self) -> Amount:
        return self._monthly("copper", MONTHS, self._last)

    def aluminium(self) -> Amount:
        # 52 weeks can begin in the last days of a thirteenth month.
        earliest, *year = self._books("aluminium", MONTHS + 1, self._last).values()
        monthly = self._books("aluminium_monthly", MONTHS, self._last).values()
        if not any(year):
            if not any(monthly):
                return missing(
                    message(
                        "pe-vad.aluminium-year",
                        "aluminium of the {weeks} weeks to {month}",
                        weeks=WEEKS,
                        month=self._last,
                    )
                )
            self.notes.append(MONTHLY_ALUMINIUM)
            return self._monthly("aluminium_monthly", MONTHS, self._last)
        if all(monthly):
            self.notes.append(_MONTHLY_SET_ASIDE)
        if len(year[-1]) < LAST_WEEK:
            return missing(
                message(
                    "pe-vad.aluminium-last-month",
                    "aluminium of the first {weeks} weeks of {month}",
                    weeks=LAST_WEEK,
                    month=self._last,
                )
            )

        end = year[-1][LAST_WEEK - 1].date
        within = [
            each
            for found in (earliest, *year)
            for each in found
            if each.date <= end and weeks_back(each.date, end) < WEEKS
        ]
        by_week = {weeks_back(each.date, end): each for each in within}
        self.taken += by_week.values()
        if doubled := [e.date for e in within if by_week[weeks_back(e.date, end)] is not e]:
            self.notes.append(
                message(
                    "pe-vad.week-set-aside",
                    "Aluminium dated before another value of its week is set aside: {count} in "
                    "all, the first on {day}.",
                    count=len(doubled),
                    day=doubled[0],
                )
            )
        values = [each.value for each in self.taken]
        if len(values) < WEEKS:
            return missing(
                message(
                    "pe-vad.aluminium-weeks",
                    "aluminium of {absent} of the {weeks} weeks to {day}",
                    absent=WEEKS - len(values),
                    weeks=WEEKS,
                    day=end,
                )
            )
        return mean_price(values)

    def _monthly(self, series: str, months: int, last: Month) -> Amount:
        books = self._books(series, months, last)
        self.taken += (each for found in books.values() for each in found)
        if gaps := [month for month, found in books.items() if not found]:
            return missing(_months_awaited(series, gaps, months))
        values = [each.value for each in self.taken]
        return mean_price(values) if months > 1 else values[0]

    def _books(self, series: str, months: int, last: Month) -> dict[Month, list[Index]]:
        span = (last.shift(offset) for offset in range(1 - months, 1))
        return {month: self._view.facts(Index, series, month) for month in span}


def _months_awaited(series: str, gaps: Sequence[Month], months: int) -> Message:
    first, *others = gaps
    if not others:
        return message("pe-vad.series-month", "{series} of {month}", series=series, month=first)
    return message(
        "pe-vad.series-months",
        "{series} of {month} and {others} more of its {months} months",
        series=series,
        month=first,
        others=len(others),
        months=months,
        absent=gaps,
    )


@step
def mean_price(prices: Sequence[Decimal]) -> Amount:
    """§3.9.6: a metal's mean price over the year to the second month before the tariff."""
    return total(prices) / len(prices)
