"""The library's Colombian holidays, against the law's rules worked out here."""

import os
import subprocess
import sys
from datetime import date, timedelta

from gridsettle.model.fields import FIRST_YEAR, LAST_YEAR
from gridsettle_co_losses import REGIME


def easter(year):
    """The Gregorian computus: the Sunday after the paschal full moon, from the year's epact."""
    golden, century = year % 19 + 1, year // 100 + 1
    epact = (11 * golden + 20 + (8 * century + 5) // 25 - 5 - (3 * century // 4 - 12)) % 30
    if epact == 24 or (epact == 25 and golden > 11):
        epact += 1
    full_moon = date(year, 3, 21) + timedelta((23 - epact) % 30)
    return full_moon + timedelta(7 - full_moon.isoweekday() % 7)


def by_law(year):
    """Ley 51 de 1983, and 9 July from Ley 2578 de 2026."""
    fixed = [date(year, *day) for day in [(1, 1), (5, 1), (7, 20), (8, 7), (12, 8), (12, 25)]]
    fixed += [easter(year) - timedelta(days) for days in (3, 2)]
    moved = [(1, 6), (3, 19), (6, 29), (8, 15), (10, 12), (11, 1), (11, 11)]
    moved = [date(year, *day) for day in moved + [(7, 9)] * (year >= 2026)]
    moved += [easter(year) + timedelta(days) for days in (39, 60, 68)]
    return {*fixed, *(day + timedelta(-day.weekday() % 7) for day in moved)}


BY_LAW = sorted(day for year in range(FIRST_YEAR, LAST_YEAR + 1) for day in by_law(year))


def python(code, **environment):
    command, env = [sys.executable, "-c", code], os.environ | environment
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout


def test_the_edition_holds_the_laws_holidays_for_every_year_that_a_fact_can_have():
    assert list(REGIME.reference_data()) == BY_LAW


def test_the_machines_language_changes_no_holiday():
    code = "from gridsettle_co_losses import REGIME; print(*REGIME.reference_data())"

    printed = python(code, LANGUAGE="uk", LC_ALL="uk_UA.UTF-8", LANG="uk_UA.UTF-8")

    assert printed.split() == [str(day) for day in BY_LAW]


def test_importing_the_regime_does_not_import_the_library():
    assert python("import sys, gridsettle_co_losses; print('holidays' in sys.modules)") == "False\n"
