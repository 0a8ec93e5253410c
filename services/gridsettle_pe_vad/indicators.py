"""The four indicators of a tariff month, each from its own window of its series."""

from collections.abc import Sequence
from decimal import Decimal

from gridsettle.rules import (
    Amount,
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

MONTHLY_ALUMINIUM = message(
    "pe-vad.monthly-aluminium",
    "IPAl is the mean of 12 monthly aluminium prices, in place of 52 weekly ones.",
)

_MONTHS = 12
_WEEKS = 52
_LAST_WEEK = 4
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
    before = month.shift(-1)
    awaits = []
    if published.tc:
        tc = published.tc
    elif quote := view.row(CLOSING_RATES, month):
        tc = quote.pen_per_usd
        if (before.last_day - quote.day).days > _CLOSING_DAYS:
            awaits.append(
                message(
                    "pe-vad.closing-rate",
                    "the closing exchange rate of {month}: the last is of {day}",
                    month=before,
                    day=quote.day,
                )
            )
    else:
        view.wait(1, message("pe-vad.exchange-rate", "an exchange rate of {month}", month=before))
        return

    # A series is read only where nothing was published, so that it restates no other month.
    window = _Window(view, month.shift(-2))
    ipm = published.ipm or _wholesale_prices(view, month)
    ipcu = published.ipcu or window.monthly("copper", _MONTHS)
    ipal = published.ipal or window.aluminium()
    values = IndexValues(tc, ipm, ipcu, ipal, tuple(awaits), tuple(window.notes))
    view.post(INDEX_VALUES, (month,), values)
    view.post(TARIFF_MONTHS, (month,), TariffMonth(month))


def _wholesale_prices(view: View, month: Month) -> Amount:
    lag = view.parameter(IPM_LAG_MONTHS, month.first_day)
    if isinstance(lag, Missing):
        return lag
    return _Window(view, month.shift(-int(lag))).monthly("ipm", 1)


class _Window:
    """The series up to one month, and what a reader should know about the values taken."""

    def __init__(self, view: View, last: Month) -> None:
        self.notes: list[Message] = []
        self._view = view
        self._last = last

    def monthly(self, series: str, months: int) -> Amount:
        books = self._books(series, months)
        if gaps := [month for month, found in books.items() if not found]:
            return missing(_months_awaited(series, gaps, months))
        values = [each.value for (each,) in books.values()]
        return mean_price(values) if months > 1 else values[0]

    def aluminium(self) -> Amount:
        # 52 weeks can begin in the last days of a thirteenth month.
        earliest, *year = self._books("aluminium", _MONTHS + 1).values()
        if not any(year):
            if not any(self._books("aluminium_monthly", _MONTHS).values()):
                return missing(
                    message(
                        "pe-vad.aluminium-year",
                        "aluminium of the {weeks} weeks to {month}",
                        weeks=_WEEKS,
                        month=self._last,
                    )
                )
            self.notes.append(MONTHLY_ALUMINIUM)
            return self.monthly("aluminium_monthly", _MONTHS)
        if len(year[-1]) < _LAST_WEEK:
            return missing(
                message(
                    "pe-vad.aluminium-last-month",
                    "aluminium of the first {weeks} weeks of {month}",
                    weeks=_LAST_WEEK,
                    month=self._last,
                )
            )

        end = year[-1][_LAST_WEEK - 1].date
        # Each goes to the nearest whole week back, as a holiday moves a week's last day.
        by_week = {
            ((end - each.date).days + 3) // 7: each.value
            for found in (earliest, *year)
            for each in found
            if each.date <= end
        }
        values = [value for weeks_back, value in by_week.items() if weeks_back < _WEEKS]
        if len(values) < _WEEKS:
            return missing(
                message(
                    "pe-vad.aluminium-weeks",
                    "aluminium of {absent} of the {weeks} weeks to {day}",
                    absent=_WEEKS - len(values),
                    weeks=_WEEKS,
                    day=end,
                )
            )
        return mean_price(values)

    def _books(self, series: str, months: int) -> dict[Month, list[Index]]:
        span = (self._last.shift(offset) for offset in range(1 - months, 1))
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
    )


@step
def mean_price(prices: Sequence[Decimal]) -> Amount:
    """§3.9.6: a metal's mean price over the year to the second month before the tariff."""
    return total(prices) / len(prices)
