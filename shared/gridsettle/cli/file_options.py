"""The flags that say how to read files of events."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from cyclopts import Group, Parameter

from gridsettle.cli.output import printable, say
from gridsettle.errors import GridsettleError
from gridsettle.files import ReadOptions, read_events
from gridsettle.files.options import DateOrder, HourLabel, OnConflict
from gridsettle.model.events import Event
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.results import Refusal

_SPELLINGS = {".": "point", ",": "comma"}
_UNLISTED = Parameter(show_choices=False)


def _are_not_flags(_: object, paths: list[Path]) -> None:
    """A lone hyphen is standard input, but a mistyped flag must not pass for a file."""
    for path in map(str, paths):
        if path.startswith("-") and path != "-" and not Path(path).exists():
            raise GridsettleError(f"{printable(path)} is not an option; --help lists them")


Files: TypeAlias = Annotated[
    list[Path], Parameter(allow_leading_hyphen=True, validator=_are_not_flags)
]


@Parameter(name="*", group=Group("Reading files", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class FileOptions:
    type: str | None = None
    """The type of the rows that name none, such as ar-generation.reading."""
    decimal: Annotated[Literal["point", "comma", ".", ","] | None, _UNLISTED] = None
    """The decimal mark: point or comma. Default: what the whole file shows."""
    date_order: DateOrder | None = None
    """How to read 02/09/2023. Default: what the whole file shows."""
    hours: HourLabel | None = None
    """Which end of an interval its label marks. Default: the start for 18:00, the end for 19."""
    map: list[str] = field(default_factory=list)
    """COLUMN=FIELD: read this column as this field."""
    set: list[str] = field(default_factory=list)
    """FIELD=VALUE: give every row a field that has no column."""
    scale: list[str] = field(default_factory=list)
    """FIELD=FACTOR: multiply a field's cells, in place of any conversion of their unit."""
    unit: list[str] = field(default_factory=list)
    """FIELD=UNIT: the unit of a field's cells, such as energy_mwh=kWh, if the file names none."""
    interval: int | None = None
    """The minutes that each row covers. Default: what its times or numbers show."""
    zone: str | None = None
    """The zone of times with no offset, such as UTC or America/Lima. Default: the regime's."""
    recode: list[str] = field(default_factory=list)
    """COLUMN:TEXT=VALUE: read a code as a value, as technology:NU=tv does."""
    where: list[str] = field(default_factory=list)
    """COLUMN=TEXT: read only the rows with this text in this column."""
    ignore: list[str] = field(default_factory=list)
    """COLUMN: leave this column out."""
    columns: str | None = None
    """The header of a file that has none, such as bus,day,H01..H24."""
    values: str | None = None
    """The field in the cells of a table with a column an hour or a month."""
    sheet: str | None = None
    """Read only this sheet of a workbook."""
    encoding: str | None = None
    """The encoding, if it is not UTF-8, UTF-16 or Windows-1252."""
    on_conflict: OnConflict | None = None
    """Which of the rows with one key and version but different values to take. Default: refuse."""
    mapping: Path | None = None
    """A TOML file of these options. A flag beats it."""

    def read_options(self) -> ReadOptions:
        saved = ReadOptions.load(self.mapping) if self.mapping else ReadOptions()
        return saved.overridden(
            type=self.type,
            decimal=_SPELLINGS.get(self.decimal or "", self.decimal),
            date_order=self.date_order,
            hours=self.hours,
            map=parse_pairs("--map COLUMN=FIELD", self.map, last=True),
            set=parse_pairs("--set FIELD=VALUE", self.set),
            scale=parse_pairs("--scale FIELD=FACTOR", self.scale),
            unit=parse_pairs("--unit FIELD=UNIT", self.unit),
            interval=self.interval,
            zone=self.zone,
            recode=parse_pairs("--recode COLUMN:TEXT=VALUE", self.recode),
            where=parse_pairs("--where COLUMN=TEXT", self.where),
            ignore=self.ignore,
            columns=self.columns and self.columns.split(","),
            values=self.values,
            sheet=self.sheet,
            encoding=self.encoding,
            on_conflict=self.on_conflict,
        )

    def read(self, files: Iterable[Path]) -> Iterator[Event | Refusal]:
        """The events in these files. Remarks go to standard error."""
        return read_events(*files, options=self.read_options(), notify=print_remark)


def print_remark(remark: str) -> None:
    print(say(message("cli-note", "note: {remark}", remark=remark)), file=sys.stderr)


def parse_pairs(usage: str, texts: list[str], *, last: bool = False) -> dict[str, str]:
    """Split at the first `=`, or at the last where the name is the part that may hold one."""
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.rpartition("=") if last else text.partition("=")
        if not (name and equals):
            raise GridsettleError(
                message(
                    "cli-not-a-pair",
                    "{text} does not have the form {usage}",
                    text=shown(text),
                    usage=usage,
                )
            )
        if pairs.setdefault(name, value) != value:
            raise GridsettleError(
                message(
                    "cli-given-twice",
                    "{usage}: {name} is given twice",
                    usage=usage,
                    name=shown(name),
                )
            )
    return pairs


NO_FILE_OPTIONS = FileOptions()
