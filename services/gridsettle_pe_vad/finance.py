"""Level yearly payments, and the rate of return that they give."""

from decimal import Decimal, localcontext

from gridsettle.rules import ONE, ZERO, Amount, step

# Roots and iterations never end, so they stop here: far beyond any place that is published.
_DIGITS = 100
_SETTLED = ONE.scaleb(10 - _DIGITS)


@step
def annuity(capital: Amount, rate: Amount, years: Amount) -> Amount:
    """§2.2: the level yearly payment that repays a capital with its return."""
    if not rate:
        return capital / years
    return capital * rate / (ONE - (ONE + rate) ** -years)


@step
def monthly_factor(rate: Amount) -> Amount:
    """§3.1: the payment a month that is worth 1 at the end of the year."""
    with localcontext(prec=_DIGITS):
        return ((ONE + rate) ** (ONE / 12) - ONE) / rate


@step
def rate_of_return(capital: Decimal, flow: Decimal, years: Decimal) -> Decimal:
    """§3.10.1: the rate r that solves r = flow × (1 − (1 + r)^−years) ÷ capital."""
    # The search is on plain copies, and its root goes through the equation once: an explanation
    # then shows the equation with its inputs, and none of the search.
    root = _solve(Decimal(capital), Decimal(flow), int(years))
    return flow * (ONE - (ONE + root) ** -years) / capital


def _solve(capital: Decimal, flow: Decimal, years: int) -> Decimal:
    """Newton's method on v + v² + … + v^years = capital ÷ flow, where v is 1 ÷ (1 + r).

    The sum rises and is convex, so from any v that is too large the steps fall to the one root.
    """
    with localcontext(prec=_DIGITS):
        target = capital / flow
        v = min(target, target ** (ONE / years))
        while True:
            value = slope = ZERO
            for _ in range(years):
                value, slope = (value + ONE) * v, slope * v + value + ONE
            excess = (value - target) / slope
            v -= excess
            if excess <= v * _SETTLED:
                return ONE / v - ONE
