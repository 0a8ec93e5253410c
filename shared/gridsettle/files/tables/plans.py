"""Plans: which column of a table gives which field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from decimal import Decimal
from difflib import SequenceMatcher

from gridsettle.files.formats.cells import Cell, folded, is_blank, tidy
from gridsettle.files.tables.labels import bare, stated_unit, stated_zone
from gridsettle.files.tables.measures import Measure
from gridsettle.files.tables.row_types import HOUR, RowType
from gridsettle.files.tables.wide import Wide
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.units import Unit


@dataclass(eq=False)
class Plan:
    row_type: RowType
    header: Sequence[Cell]
    columns: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    scales: dict[str, Decimal] = field(default_factory=dict)
    measures: dict[str, Measure] = field(default_factory=dict)
    """For the fields with a unit, unless they are in `scales`."""
    scaled_from: dict[str, Unit | None] = field(default_factory=dict)
    """For those that are: the unit that the file states."""
    overruled: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For those too: the symbol of every unit that a header, a row or a column states."""
    zone: tzinfo | None = None
    """Of the times with no offset, if it is not the regime's."""
    timestamped: bool = False
    """Whether the column of days has times, which give the number of the period."""
    recoded: dict[str, dict[str, str]] = field(default_factory=dict)
    """By field and plain text: what an option says that the text stands for."""
    wide: Wide | None = None
    wide_field: str | None = None
    extra: list[int] = field(default_factory=list)
    """The columns that give no field, and that no option accounts for."""
    fill: int | None = None
    """The column that says which rows to send."""
    day_first: bool = False
    problems: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def given(self) -> set[str]:
        given = {*self.columns, *self.constants}
        if self.wide:
            given |= {self.wide.across, self.wide_field or ""}
        if (HOUR in given or self.timestamped) and self.row_type.hour_number:
            given.add(self.row_type.hour_number)
        return given

    @property
    def lacking(self) -> list[str]:
        key_is_enough = "retract" in self.given or self.row_type.partial
        needed = self.row_type.key if key_is_enough else self.row_type.required
        return [
            name for name in needed if name in self.row_type.required and name not in self.given
        ]

    @property
    def fit(self) -> int:
        """How many of the table's columns it uses, a wide table's counting as two at most."""
        return len(set(self.columns.values())) + (min(2, len(self.wide.labels)) if self.wide else 0)

    @property
    def is_telling(self) -> bool:
        """Whether the header has enough of the row type's names for the type to be inferred."""
        has_figure = any(self.row_type.kinds.get(name) == "number" for name in self.columns)
        is_whole = has_figure and self.fit > 1 and not self.lacking
        return is_whole or (bool(self.columns) and self.fit > min(2, len(self.extra)))

    def title(self, at: int) -> str:
        if is_blank(self.header[at]):
            return message("column", "column {number}", number=at + 1)
        return shown(tidy(self.header[at]))

    def near_miss(self, at: int) -> str | None:
        """The error for an extra column that looks like a field which the table lacks."""
        name = folded(self.header[at])
        known = {folded(each): each for each in self.row_type.kinds if each not in self.given}
        for header, heading in self.row_type.headings.items():
            if self.row_type.resolve(heading.field) not in self.given and len(header) > 6:
                known.setdefault(folded(header), header)
        for alike in sorted(known, key=lambda each: -SequenceMatcher(None, name, each).ratio()):
            stem = folded(known[alike].rpartition("_")[0])
            if name and (
                SequenceMatcher(None, name, alike).ratio() >= 0.8
                or sorted(name) == sorted(alike)
                or (name == stem and self.row_type.kinds.get(known[alike]) == "number")
            ):
                return message(
                    "misspelt-column",
                    "{column} is not a column of {type}; did you mean {name}? Rename it, or give "
                    "--map or --ignore for it",
                    column=self.title(at),
                    type=self.row_type.name,
                    name=self._keeping_its_meaning(at, known[alike]),
                )
        return None

    def _keeping_its_meaning(self, at: int, name: str) -> str:
        """A name to advise for a column, with the unit or the zone that its header states."""
        unit, zone = stated_unit(self.header[at]), stated_zone(self.header[at])
        if (
            unit
            and unit != stated_unit(name)
            and self.row_type.resolve(name) in self.row_type.units
        ):
            return f"{bare(name)} ({unit.symbol})"
        return f"{name} ({zone})" if zone else name
