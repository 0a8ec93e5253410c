"""The zone of a table's times, where it is not the regime's."""

import re
from collections.abc import Collection, Iterable
from datetime import datetime, tzinfo

from gridsettle.files.formats.cells import Cell, folded
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions, zone_named
from gridsettle.files.tables.headers import Header
from gridsettle.files.tables.labels import stated_zones
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR
from gridsettle.model.messages import message

_HEADS_ZONES = re.compile("tz|zone|.*(?:timezone|zonahoraria|huso|fuso|offset|utc|gmt).*").fullmatch
_SEASONS = (datetime(2025, 1, 15), datetime(2025, 7, 15))  # noqa: DTZ001  (in any zone)

Zone = tzinfo | str


def find_zone(plan: Plan, header: Header, options: ReadOptions, notes: Iterable[Cell] = ()) -> None:
    """Raises `FileError` unless the file and the option agree on one zone.

    `notes` are what the rest of the table says, once it has been read.
    """
    row_type = plan.row_type
    times = {name for name, kind in row_type.kinds.items() if kind in ("hour", "minute")}
    times |= {
        HOUR,
        *row_type.clocks.values(),
        *filter(None, [row_type.start, row_type.hour_number]),
    }
    if not times & plan.given:
        return
    places = [at for name, at in plan.columns.items() if name in times]
    places += plan.wide.labels if plan.wide else ()
    zones = _zones_in(cell for at in places for cell in (header.cells[at], *header.under(at)))
    # A title may only say when the file was made, so it is asked about and never followed.
    hints = _zones_in([
        *header.captions,
        *notes,
        *(header.cells[at] for at in plan.columns.values() if at not in places),
        *(cell for at in plan.extra for cell in header.column(at)[:3] if _is_short(cell)),
    ])  # fmt: skip
    if options.zone:
        # A fact's own numbered period is in its regime's time, wherever other files are.
        applies = zones or _others(hints, [row_type.zone])
        zones = [zone for zone in zones if isinstance(zone, tzinfo)]
        if (applies or row_type.hour_number not in plan.columns) and (
            given := zone_named(options.zone)
        ):
            zones = [given, *_others(zones, [given])]
    else:
        zones = [*zones[:1], *_others(zones[1:], zones[:1])]
        zones += map(str, _others(hints, [row_type.zone, *zones]))
    if len(zones) > 1 or any(isinstance(zone, str) for zone in zones):
        raise FileError(
            message(
                "unclear-zone",
                "it is not clear which zone the times are in ({zones}): give --zone, such as UTC "
                "or America/Lima, and let no header name another",
                zones=sorted(set(map(str, zones))),
            )
        )
    plan.zone = next((zone for zone in zones if isinstance(zone, tzinfo)), None)


def zone_columns(plan: Plan) -> list[int]:
    return [at for at in plan.extra if _HEADS_ZONES(folded(plan.header[at]))]


def as_notes(cells: Iterable[Cell]) -> set[str]:
    """The cells of a column of zones, worded so that `ART` and `-3` are known for zones."""
    texts = (str(cell).strip() for cell in set(cells) if _is_short(cell))
    return {f"UTC{text}" if text[:1] in "+-" else f"tz {text}" for text in texts if text.strip("-")}


def changes_clocks(zone: tzinfo) -> bool:
    return len(set(map(zone.utcoffset, _SEASONS))) > 1


def _zones_in(labels: Iterable[Cell]) -> list[Zone]:
    return list(dict.fromkeys(zone for label in labels for zone in stated_zones(label)))


def _others(zones: Iterable[Zone], known: Collection[Zone]) -> list[Zone]:
    """Those whose clocks differ from the known ones'."""
    clocks = list(map(_clocks, known))
    return [zone for zone in zones if _clocks(zone) not in clocks]


def _clocks(zone: Zone) -> object:
    return zone if isinstance(zone, str) else list(map(zone.utcoffset, _SEASONS))


def _is_short(cell: Cell) -> bool:
    """As a zone is, and a time with its zone is not."""
    return len(text := str(cell)) < 10 or ("/" in text and text[0].isalpha() and " " not in text)
