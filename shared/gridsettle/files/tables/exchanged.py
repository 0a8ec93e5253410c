"""Noticing the dates whose day and month a spreadsheet has exchanged.

One that expects the month first turns 02/09/2023 into the 9th of February, and leaves 13/09/2023
as text. The stored dates then look sound, and only the text beside them shows what happened.
"""

from datetime import date


class ExchangedDates:
    """The dates of one column."""

    def __init__(self) -> None:
        self._doubtful: dict[date, int] = {}
        self._sure_months: set[tuple[int, int]] = set()
        self._has_text = self._breaks_the_pattern = False

    def add_stored(self, day: date, line: int) -> None:
        if day.day > 12:
            self._sure_months.add((day.year, day.month))
            self._breaks_the_pattern = True
        elif day.day != day.month:
            self._doubtful.setdefault(day, line)

    def add_text(self, day_first: date | None, month_first: date | None) -> None:
        if day_first and month_first:
            self._breaks_the_pattern = True  # the spreadsheet would have taken this one too
        elif day := day_first or month_first:
            self._sure_months.add((day.year, day.month))
            self._has_text = True

    def suspect(self, *, in_workbook: bool) -> tuple[date, int] | None:
        """A date that may have been exchanged, and its line."""
        if not self._has_text:
            return None
        days, sure = self._doubtful, self._sure_months
        fit = {day for day in days if (day.year, day.month) in sure}
        fit_exchanged = {day for day in days if (day.year, day.day) in sure}
        suspects = fit_exchanged - fit
        is_vouched_for = len(fit) == len(days) > len(fit_exchanged)
        if in_workbook and not self._breaks_the_pattern and not is_vouched_for:
            suspects = set(days)
        return next(((day, line) for day, line in days.items() if day in suspects), None)
