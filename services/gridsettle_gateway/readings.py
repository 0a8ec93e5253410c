"""How an upload is read: what a page needs to show that, and to put it right."""

from collections import Counter
from typing import Any

from msgspec import Struct

from gridsettle.errors import GridsettleError
from gridsettle.files import TableReading, mapping_for
from gridsettle.files.tables.row_types import row_type_asked_for
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.periods import Period, period_of
from gridsettle.model.units import UNITS
from gridsettle_gateway.bodies import Body
from gridsettle_gateway.inspection import Findings, look_over


class Outside(Struct, frozen=True):
    """The events that are about a time outside a period."""

    count: int
    first: str
    """The earliest day, month or year among them."""
    last: str


class Reading(Struct, frozen=True):
    """How some files were read."""

    tables: list[TableReading]
    targets: dict[str, dict[str, list[str]]]
    """By each type of `tables`: what a column can be read as, with the units that it may be in."""
    rows: dict[str, list[str]]
    """By `where`: up to 40 cells of the first 1,000 refused rows of tables, less personal ones."""
    options: dict[str, Any]
    """Those of the mapping, with the query's over them, by their keys in a mapping file."""
    mapping: dict[str, Any] | None
    """What `--save-mapping` would write. Null if no table gave an event."""
    outside: Outside | None
    """Null if there are none, or with no `period`."""


def describe(body: Body, period: str | None) -> tuple[Counter[str], Reading]:
    """Also the events that would be taken, by type. The refusals and notes are the body's."""
    wanted = period_of(period) if period else None
    if period and not wanted:
        raise GridsettleError(
            message("read-bad-period", "period: {value} is not a period", value=shown(period))
        )
    told = [Findings()]  # which is all that is known if the child is stopped
    for _ in body.with_refusals(look_over, found=told.append):
        pass
    found = told[-1]
    is_read = any(table.taken for table in found.tables)
    return found.types, Reading(
        found.tables,
        {each.type: _targets(each.type) for table in found.tables for each in table.types},
        found.rows,
        body.options.given(),
        mapping_for(found.tables, body.options).given() if is_read else None,
        _outside(found.dates, wanted) if wanted else None,
    )


def _targets(event_type: str) -> dict[str, list[str]]:
    row_type = row_type_asked_for(event_type)
    targets: dict[str, list[str]] = {
        name: [] for name in (*row_type.kinds, *row_type.columns.values())
    }
    for name, own in row_type.units.items():
        fitting = (each for each in UNITS.values() if each.factor_to(own, row_type.minutes))
        targets[name] = [each.symbol for each in fitting]
    return targets


def _outside(dates: Counter[str], period: Period) -> Outside | None:
    """A year's figure is not outside one of its months."""
    apart = sorted(
        text
        for text in dates
        if (its := period_of(text))
        and (its.last_day < period.first_day or period.last_day < its.first_day)
    )
    return Outside(sum(dates[text] for text in apart), apart[0], apart[-1]) if apart else None
