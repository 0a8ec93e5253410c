"""The unit that each figure of a table is in, and its factor to the unit of its field."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from gridsettle.files.formats.cells import (
    BadCell,
    Cell,
    Quantity,
    folded,
    is_absent,
    is_blank,
    tidy,
)
from gridsettle.files.formats.sources import FileError
from gridsettle.files.tables.headers import Header
from gridsettle.files.tables.labels import bare, stated_unit, unit_alone, units_in_title
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.units import Unit

_UNIT_HEADERS = (
    "um", "udm", "uom", "unidaddemedida", "unidadmedida", "unitadimisura", "unitamisura",
    "unitofmeasure", "unitofmeasurement", "measureunit",
)  # fmt: skip
_PERHAPS_UNIT_HEADERS = ("unit", "units", "unidad", "unidades", "unita")
"""These may as well head the names of generating units."""
_NO_UNITS = (
    "net", "neta", "neto", "netta", "gross", "bruta", "lorda", "real", "total", "totale", "valor",
    "value", "valore", "activa", "attiva", "active", "generada", "medida", "media", "mean",
)  # fmt: skip


@dataclass
class Measure:
    field: str
    unit: Unit
    """The field's own."""
    columns: Sequence[int]
    title: str
    stated: Unit | None = None
    """What an option, a header, a row of units or a title says that the cells are in."""
    unit_column: int | None = None
    said: Sequence[Unit] = ()
    """All that the file says of it outside its rows, even if that is two things."""

    neighbours: Collection[Unit] = ()
    """The units of all the table's fields."""
    option: Unit | None = None

    @property
    def used(self) -> Unit:
        return self.stated or self.unit

    def could_be_in(self, unit: Unit) -> bool:
        """Whether a unit that is said of the whole table may be meant for this column."""
        base, own = unit.base.rstrip("?"), self.unit.base
        is_unclaimed = all(each.base != base for each in self.neighbours)
        return base == own or (is_unclaimed and (base == f"{own}h" or own == f"{base}h"))

    @property
    def part(self) -> str:
        """The name under which a batch holds the cells of the column of units."""
        return f"{self.field} unit"

    def factor(self, minutes: int | None, cell: Cell | None = None) -> Decimal | BadCell:
        """For rows of so many minutes. `cell` is the row's own, in the column of units."""
        stated = self.stated
        if cell is not None and not is_absent(cell):
            own = stated_unit(cell) or Unit(tidy(cell))
            if stated and own != stated:
                return BadCell(self.contradiction(stated, own))
            stated = own
        elif cell is not None and not stated:
            return BadCell(message("no-unit-beside", "the row does not say its unit"))
        stated = stated or self.unit
        if factor := stated.factor_to(self.unit, minutes):
            return factor
        if stated.is_power and self.unit.is_energy:
            return BadCell(
                message(
                    "power-for-energy",
                    "{column} is in {unit}, and samples of power are not energy: send the "
                    "metered energy",
                    column=self.title,
                    unit=stated.symbol,
                )
            )
        return BadCell(
            message(
                "unit-not-convertible",
                "{column} is in {unit}, which cannot be converted to {wanted}: convert its "
                "figures, or leave it out with --ignore",
                column=self.title,
                unit=shown(stated.symbol),
                wanted=self.unit.symbol,
            )
        )

    def contradiction(self, one: Unit, other: Unit) -> str:
        return message(
            "two-units",
            "{column} is said to be in {one} and in {other}: correct the one that is wrong",
            column=self.title,
            one=shown(one.symbol),
            other=shown(other.symbol),
        )


def find_stated_unit(measure: Measure, header: Header, option: Unit | None) -> None:
    """Raises `FileError` if the file says two things."""
    said: list[Unit | None] = []
    is_own = [folded(header.cells[at]) for at in measure.columns] == [folded(measure.field)]
    for at in measure.columns:
        # A field's name in --columns, like one in --map, says nothing of what the file holds.
        if not (is_own and header.line < 0):
            said.append(stated_unit(header.cells[at]))
        said += [_in_subheading(cell, header) for cell in header.under(at)]
        said += [stated_unit(each.unit) for each in header.column(at) if type(each) is Quantity]
        said += [unit_alone(row[at]) for row in header.above[-1:] if at < len(row)]
    units = list(dict.fromkeys(filter(None, said)))
    if not units and not option:
        titled = {unit for cell in header.captions for unit in units_in_title(cell)}
        units = sorted(filter(measure.could_be_in, titled))
        if len(titled) == 1 and not units and len(header.captions) == 1:
            units = [unit for unit in titled if unit == unit_alone(header.captions[0])]
    measure.said, measure.option = units, option
    if option:
        units = [option] if option in units else [*units, option]
    if len(units) > 1:
        raise FileError(measure.contradiction(*units[:2]))
    if units:
        measure.stated = units[0]


def _in_subheading(cell: Cell, header: Header) -> Unit | None:
    text = tidy(cell)
    is_word = " " not in text and folded(text) not in _NO_UNITS
    looks_like_one = header.line >= 0 and (is_word or text[0] in "([")
    return stated_unit(cell) or (Unit(text) if looks_like_one else None)


def check_unit_beside(measure: Measure, header: Header) -> None:
    """A cell that is merged across columns is saved in the first of them alone."""
    for row in (*header.above[-1:], *header.subheadings):
        before = [cell for cell in row[: measure.columns[0] + 1] if not is_blank(cell)]
        unit = unit_alone(before[-1]) if before else None
        if unit and unit.base == measure.unit.base and unit != measure.unit:
            raise FileError(
                message(
                    "unit-beside",
                    "{column} does not say its unit, and a cell to its left says {unit}: give "
                    "--unit {field}=UNIT with the unit that it is in",
                    column=measure.title,
                    unit=shown(unit.symbol),
                    field=measure.field,
                )
            )


def holds_units(cells: Collection[Cell], units: Collection[Unit]) -> bool:
    """Whether a column has a unit that could be meant for a field in one of these."""
    distinct = set(cells)
    worded = {cell for cell in distinct if any(each.is_electric for each in units_in_title(cell))}
    if 2 * sum(map(worded.__contains__, cells)) > len(cells):  # such as "Energía activa (kWh)"
        return any(unit.is_electric for unit in units)
    return any(
        (each.is_electric or not each.base) == unit.is_electric
        for each in filter(None, map(unit_alone, distinct))
        for unit in units
    )


def unit_columns(header: Header, free: Collection[int], units: Collection[Unit]) -> list[int]:
    rows, found = header.sample[len(header.subheadings) :], []
    for at in sorted(free if units else ()):
        name, cells = folded(header.cells[at]), [row[at] for row in rows if at < len(row)]
        could_be = name.endswith(_PERHAPS_UNIT_HEADERS) or name.startswith(_PERHAPS_UNIT_HEADERS)
        if (
            name in _UNIT_HEADERS
            or holds_units(cells, units)
            or (could_be and any(unit and not unit.base for unit in map(stated_unit, cells)))
        ):
            found.append(at)
    return found


def assign_unit_columns(
    measures: Mapping[str, Measure], columns: Sequence[int], header: Header
) -> None:
    """Raises `FileError` unless it is plain which figures each column of units is about."""
    for at in columns:
        name, every = folded(header.cells[at]), list(measures.values())
        named = [
            each
            for each in every
            if (stem := folded(bare(header.cells[each.columns[0]]))) and stem in name
        ]
        beside = [each for each in every if len(columns) > 1 and at - 1 in each.columns]
        unstated = [each for each in every if not each.stated]
        cells = {row[at] for row in header.sample if at < len(row)}
        bases = {unit.base for unit in map(unit_alone, cells) if unit}
        alike = [each for each in every if each.unit.base in bases]
        owners = named or beside or unstated or alike or every
        if len({each.unit.base for each in owners}) > 1 or any(
            each.unit_column is not None for each in owners
        ):
            raise unclear_units(shown(tidy(header.cells[at])))
        for each in owners:
            each.unit_column = at


def unclear_units(column: str) -> FileError:
    return FileError(
        message(
            "unclear-units",
            "{column} holds units, and it is not clear of which figures: put each figure's "
            "unit in its header, and remove this column",
            column=column,
        )
    )
