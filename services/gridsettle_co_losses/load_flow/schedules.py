"""The demand and dispatch tables: a power for each name and period."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from gridsettle.files import ReadOptions, Row, read_rows
from gridsettle.files.formats.cells import tidy
from gridsettle.model.fields import parse_number, shown
from gridsettle.model.results import Refusal
from gridsettle.rules import message
from gridsettle_co_losses.facts import PERIODS
from gridsettle_co_losses.load_flow.problems import UnsolvedError, listed


class Power(NamedTuple):
    mw: Decimal
    mvar: Decimal


class Layout(NamedTuple):
    """A table's columns, beside `period` and an optional `day`."""

    name: str
    mw: str
    mvar: str | None = None


DEMAND = Layout("bus", "demand_mw", "demand_mvar")
DISPATCH = Layout("generator", "power_mw")


class Schedule:
    def __init__(self, layout: Layout, names: Iterable[str]) -> None:
        """`names` are those of the network."""
        self._layout = layout
        self._known = {tidy(name): name for name in names}
        self._powers: dict[int, dict[str, Power]] = defaultdict(dict)
        self._places: dict[tuple[str, int], str] = {}
        self.listed: set[str] = set()

    def read(
        self, path: str | Path, day: date, options: ReadOptions, notify: Callable[[str], object]
    ) -> list[str]:
        """Take a file's rows for a day, and return what is wrong with it."""
        name, mw, mvar = self._layout
        columns = {name: "name", "day": "day", "period": "number", mw: "number"}
        columns |= {mvar: "number"} if mvar else {}
        rows = read_rows(
            path, columns, required=(name, "period", mw), options=self._own(options), notify=notify
        )
        problems, any_rows = [], False
        for row in rows:
            any_rows = True
            if isinstance(row, Refusal):
                problems.append(str(row))
            elif row.cells.get("day", str(day)) == str(day) and (fault := self._take(row)):
                problems.append(f"{row.where}: {fault}")
        if not (problems or self.listed) and (any_rows or self._layout is DEMAND):
            problems.append(f"{path}: has no row for {day}")
        return problems

    def of_period(self, period: int) -> Mapping[str, Power]:
        """Raises `UnsolvedError` if a name that the table lists has no row for the period."""
        powers = self._powers[period]
        if names := listed(self.listed - powers.keys()):
            raise UnsolvedError(
                message(
                    "co-losses.no-row",
                    "there is no row for {column} {names}",
                    column=self._layout.name,
                    names=names,
                )
            )
        return dict(sorted(powers.items()))

    def _own(self, options: ReadOptions) -> ReadOptions:
        """One set of options serves both tables, so each leaves out the other's fields."""
        others = {*DEMAND, *DISPATCH} - {*self._layout}
        return replace(
            options,
            map={column: name for column, name in options.map.items() if name not in others},
            set={name: value for name, value in options.set.items() if name not in others},
            scale={name: factor for name, factor in options.scale.items() if name not in others},
        )

    def _take(self, row: Row) -> str | None:
        noun, mw, mvar = self._layout
        name = self._known.get(unicodedata.normalize("NFC", row.cells[noun]))
        number = parse_number(row.cells["period"])
        if name is None:
            return f"the network has no {noun} named {shown(row.cells[noun])}"
        if number not in range(1, PERIODS + 1):
            return f"period: {number} is not a whole number from 1 to {PERIODS}"
        period = int(number)
        if earlier := self._places.get((name, period)):
            return f"{noun} {name} already has a row for period {period}, at {earlier}"
        self._places[name, period] = row.where
        self.listed.add(name)
        self._powers[period][name] = Power(
            parse_number(row.cells[mw]), parse_number(row.cells.get(mvar or "", 0))
        )
        return None
