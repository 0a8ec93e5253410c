"""Made-up ar-generation events, for tests that are about the engine and not about the regime."""

from datetime import UTC, datetime, timedelta

REGIME = "ar-generation"
_FIRST_HOUR = datetime(2023, 9, 1, 3, tzinfo=UTC)


def unit(name="U1", **fields):
    return {
        "type": "ar-generation.unit",
        "unit": name,
        "valid_from": "2023-01-01",
        "agent": "A1",
        "technology": "cc",
        "installed_mw": "300",
        "fuel": "gas",
        **fields,
    }


def reading(name="U1", hour=0, energy_mwh="100", **fields):
    """`hour` counts from the start of September 2023 in Buenos Aires."""
    return {
        "type": "ar-generation.reading",
        "unit": name,
        "start": (_FIRST_HOUR + timedelta(hours=hour)).isoformat(),
        "energy_mwh": energy_mwh,
        "spinning_mw": "0",
        "available_mw": "300",
        **fields,
    }


def parameter(name, value, valid_from="2023-09-01", **fields):
    return {
        "type": "ar-generation.parameter",
        "name": name,
        "valid_from": valid_from,
        "value": value,
        **fields,
    }


def totals(name="U1", month="2023-09", energy_mwh="100", **fields):
    return {
        "type": "ar-generation.month_totals",
        "unit": name,
        "month": month,
        "energy_mwh": energy_mwh,
        **fields,
    }


def indexation(valid_from, percent, **fields):
    return {
        "type": "ar-generation.indexation",
        "valid_from": valid_from,
        "percent": percent,
        "resolution": "made up",
        **fields,
    }


def month_of(units, hours=720):
    """Some units and their readings, in time order."""
    names = [f"U{number}" for number in range(1, units + 1)]
    return [unit(name) for name in names] + [
        reading(name, hour, f"{100 + (hour * 7 + position) % 150}.25")
        for hour in range(hours)
        for position, name in enumerate(names)
    ]
