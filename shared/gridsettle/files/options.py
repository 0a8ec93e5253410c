"""What a caller can tell the reader about a file."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, timezone, tzinfo
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias, get_args
from zoneinfo import ZoneInfo

import msgspec

from gridsettle.errors import GridsettleError
from gridsettle.model.causes import in_place, system_cause
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, parse_number, shown
from gridsettle.model.messages import cause_of, message
from gridsettle.model.units import UNITS

DecimalMark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
HourLabel: TypeAlias = Literal["start", "end"]
OnConflict: TypeAlias = Literal["refuse", "first", "last"]

_CHOICES = {
    "decimal": DecimalMark,
    "date_order": DateOrder,
    "hours": HourLabel,
    "on_conflict": OnConflict,
    "interval": Literal[5, 10, 15, 20, 30, 60],
}


def zone_named(name: str) -> tzinfo | None:
    """From UTC, an offset such as -03:00 or UTC-3, or a name such as America/Lima."""
    text = name.upper().replace(" ", "")
    if text in ("UTC", "GMT", "Z"):
        return UTC
    if found := re.fullmatch(r"(?:UTC|GMT)?([+-])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?", text):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _toml(value: str | int | list[str]) -> str:
    """These are written in TOML as in JSON, but for one more control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each option is the flag of the same name. What is left out is worked out from the file."""

    type: str | None = None
    """The type of the rows that name none."""
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    hours: HourLabel | None = None
    """Which end of an interval its label marks. By default, 18:00 is a start and 19 an end."""
    map: Mapping[str, str] = field(default_factory=dict)
    """From a column's header to the field that it holds."""
    set: Mapping[str, str] = field(default_factory=dict)
    """From a field that has no column to its value, written as in an event."""
    scale: Mapping[str, str | int | Decimal] = field(default_factory=dict)
    """From a field to the factor that its cells are multiplied by."""
    where: Mapping[str, str] = field(default_factory=dict)
    """From a column's header to the text that it has in the rows to read."""
    ignore: Sequence[str] = ()
    """The headers of columns to leave out."""
    columns: Sequence[str] = ()
    """The header of a file that has none."""
    values: str | None = None
    """The field that the cells of a wide table hold."""
    sheet: str | None = None
    encoding: str | None = None
    on_conflict: OnConflict | None = None
    """What becomes of rows with the same key and version but different values."""
    unit: Mapping[str, str] = field(default_factory=dict)
    """From a field to the unit that its cells are in, where the file does not say."""
    interval: int | None = None
    """The minutes that each row covers, where its times or numbers do not show them."""
    zone: str | None = None
    """The zone of times with no offset: UTC, an offset, or a name such as America/Lima."""
    recode: Mapping[str, str] = field(default_factory=dict)
    """From "COLUMN:TEXT" to what that text stands for in that column, or field."""
    checked: Sequence[str] = ()
    """The options that were saved for other files: a file that belies one is refused."""
    scale_for: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """From a field in a saved `scale` to the only units that a file may state for it."""
    set_for: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """From a date in a saved `set` to the SHA-256 of the only files that it is true of."""

    def __post_init__(self) -> None:
        for name, literal in _CHOICES.items():
            if (given := getattr(self, name)) not in (None, *get_args(literal)):
                raise GridsettleError(
                    in_field(
                        f"--{name.replace('_', '-')}",
                        message(
                            "not-a-choice",
                            "{value} is not one of {choices}",
                            value=shown(given),
                            choices=get_args(literal),
                        ),
                    )
                )
        for name, factor in self.scale.items():
            try:
                if not parse_number(factor):
                    raise ValueError(
                        message("zero-factor", "a factor of 0 would wipe out every value")
                    )
            except ValueError as error:
                raise GridsettleError(in_field(f"--scale {name}", cause_of(error))) from None
        self._check_meanings()
        try:
            "".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise GridsettleError(
                in_field(
                    "--encoding",
                    message(
                        "not-an-encoding",
                        "{value} is not an encoding, such as utf-8 or cp1252",
                        value=shown(self.encoding),
                    ),
                )
            ) from None

    def _check_meanings(self) -> None:
        wrong = [
            ("--unit", each, "kWh, MW, Mvarh")
            for each in self.unit.values()
            if each.lower() not in UNITS
        ]
        wrong += [("--recode", each, "technology:NU=tv") for each in self.recode if ":" not in each]
        if self.zone and not zone_named(self.zone):
            wrong.append(("--zone", self.zone, "UTC, UTC-3, America/Lima"))
        for flag, value, examples in wrong:
            cause = message(
                "option-not-understood",
                "{value} is not understood: write it like {examples}",
                value=shown(value),
                examples=examples,
            )
            raise GridsettleError(in_field(flag, cause))

    def overridden(self, **options: Any) -> Self:
        """With options that are meant for the files at hand, and so replace what was saved.

        Those that map names to values are added to this one's, and so is `ignore`.
        """
        given = {name: value for name, value in options.items() if value or value == 0}
        merged: dict[str, Any] = {
            name: {**getattr(self, name), **value} if isinstance(value, Mapping) else value
            for name, value in given.items()
        }
        merged["ignore"] = [*self.ignore, *given.get("ignore", ())]
        merged["checked"] = [name for name in self.checked if name not in given]
        for name, guard in (("set", "set_for"), ("scale", "scale_for")):
            saved = getattr(self, guard).items()
            merged[guard] = {key: each for key, each in saved if key not in given.get(name, ())}
        return replace(self, **merged)

    def given(self) -> dict[str, Any]:
        """The options that are set, as a mapping file holds them."""
        given: dict[str, Any] = {}
        for name, value in vars(self).items():
            if value and isinstance(value, Mapping):
                given[name] = {
                    key: list(each) if isinstance(each, list | tuple) else str(each)
                    for key, each in value.items()
                }
            elif value:
                given[name] = value if isinstance(value, str | int) else list(value)
        return given

    def save(self, path: str | Path) -> None:
        """Write the mapping file that `load` reads."""
        given = self.given()
        tables = {name: each for name, each in given.items() if isinstance(each, dict)}
        lines = [f"{name} = {_toml(each)}" for name, each in given.items() if name not in tables]
        for name, pairs in tables.items():
            lines += ["", f"[{name}]", *(f"{_toml(k)} = {_toml(v)}" for k, v in pairs.items())]
        try:
            Path(path).write_bytes("\n".join([*lines, ""]).encode(errors="replace"))
        except OSError as error:
            raise GridsettleError(in_place(path, system_cause(error))) from None

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """The options in a mapping file, which is TOML with the options' names as its keys."""
        try:
            content = tomllib.loads(Path(path).read_text("utf-8-sig"), parse_float=str)
            given = {name.replace("-", "_"): value for name, value in content.items()}
            for name in given.keys() - cls.__dataclass_fields__.keys():
                advice = suggestion(name, cls.__dataclass_fields__)
                raise ValueError(
                    message(
                        "unknown-option",
                        "{value} is not an option; {advice}",
                        value=shown(name),
                        advice=advice,
                    )
                )
            for name in given.keys() & {"set", "scale", "where", "recode"}:
                if isinstance(given[name], dict):  # TOML has bare numbers and dates
                    given[name] = {key: str(value) for key, value in given[name].items()}
            kinds: dict[str, Any] = {
                "interval": int,
                "map": dict[str, str],
                "ignore": list[str],
                "checked": list[str],
                "columns": list[str],
            }
            kinds |= dict.fromkeys(("set", "scale", "where", "unit", "recode"), dict[str, str])
            kinds |= dict.fromkeys(("scale_for", "set_for"), dict[str, list[str]])
            for name, value in given.items():
                try:
                    msgspec.convert(value, kinds.get(name, str))
                except msgspec.ValidationError as error:
                    raise ValueError(in_field(name, str(error))) from None
        except OSError as error:
            raise GridsettleError(in_place(path, system_cause(error))) from None
        except ValueError as error:
            raise GridsettleError(in_place(path, cause_of(error))) from None
        return cls(**given)
