"""Days, months and times as people and spreadsheets write them."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from gridsettle.files.formats.cells import Cell, plain
from gridsettle.files.options import DateOrder

_MONTH_NAMES = (
    "enero gennaio january", "febrero febbraio february", "marzo march", "abril aprile april",
    "mayo maggio may", "junio giugno june", "julio luglio july", "agosto august",
    "septiembre setiembre settembre september sept", "octubre ottobre october",
    "noviembre novembre november", "diciembre dicembre december",
)  # fmt: skip
MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name[:3])
}
MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
_DRIFT = timedelta(seconds=5)

_CLOCK = r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:\.\d+)?))? ?(?:([ap])\.? ?m\.?)?"
_TIMED = re.compile(rf"(.{{6,}}?\d)(?:t|,? ){_CLOCK} ?(z|utc|[+-]\d\d(?::?\d\d)?)?", re.ASCII)
_HOUR_ALONE = re.compile(r"^(\d{4}-\d\d-\d\d[t ]\d\d)(?=$|z|[+-])", re.ASCII)
_SERIAL = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?")
_EXCEL_EPOCH = date(1899, 12, 30)


class DateParts(NamedTuple):
    """What a cell says, and no more."""

    day: date
    time: timedelta | None = None
    """Since midnight; 24:00 is a whole day."""
    offset: str = ""
    whole_month: bool = False

    @property
    def moment(self) -> datetime:
        return datetime.combine(self.day, datetime.min.time()) + (self.time or timedelta())

    def snapped(self) -> "DateParts":
        if not self.time or (time := snapped(self.time)) == self.time:
            return self
        return self._replace(day=self.day + DAY * (time // DAY), time=time % DAY)

    @property
    def names_a_month(self) -> bool:
        """Spreadsheets store a month as its first day, and statements date it on its last."""
        return not self.time and 1 in (self.day.day, (self.day + DAY).day)


def snapped(time: timedelta) -> timedelta:
    """The edge of an interval that a time is within 5 seconds of, as dragging a cell leaves it."""
    if not time.microseconds and not time.seconds % 60:
        return time
    edge = round(time / (5 * MINUTE)) * 5 * MINUTE
    return edge if abs(time - edge) <= _DRIFT else time


def day_text(cell: Cell) -> str:
    """The day, as it is written, of a cell that has a day and a time."""
    if isinstance(cell, date):
        return cell.isoformat()
    found = _TIMED.fullmatch(plain(cell))
    return found[1] if found else ""


def read_stamp(cell: Cell, order: DateOrder) -> DateParts | None:
    """None if the cell is not a date, when its day and month are taken in this order."""
    if isinstance(cell, date):
        return DateParts(cell, timedelta()) if cell.year < 9000 else None
    text = plain(cell)
    if _SERIAL.fullmatch(text):
        whole, _, fraction = text.replace(",", ".").partition(".")
        seconds = round(float(f"0.{fraction}0") * 86400)
        day = _EXCEL_EPOCH + timedelta(days=int(whole) + seconds // 86400)
        return DateParts(day, timedelta(seconds=seconds % 86400) if fraction else None)
    time, offset = None, ""
    if text[10:11] in ("t", " "):
        text = _HOUR_ALONE.sub(r"\1:00", text)
    if found := _TIMED.fullmatch(text):
        text, *clock, offset = found.groups("")
        if (time := _time(*clock)) is None:
            return None
    try:
        year, month, day_number = _parts(text, order)
        day = date(_year(year), int(month), int(day_number or 1))
    except (ValueError, OverflowError):
        return None
    if not 1000 < day.year < 9000 or (time is not None and not day_number):
        return None
    return DateParts(day, time, offset.replace("utc", "z").upper(), whole_month=not day_number)


def read_clock(cell: Cell) -> timedelta | None:
    """A time of day such as 18:00, or None."""
    found = re.fullmatch(_CLOCK, text := plain(cell), re.ASCII)
    return _time(*found.groups("")) if found and ":" in text else None


def _time(hours: str, minutes: str, seconds: str, half: str) -> timedelta | None:
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = timedelta(hours=hour, minutes=int(minutes), seconds=float(seconds or 0))
    return None if time > DAY or int(minutes) > 59 or (half and int(hours) > 12) else time


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (2000 if int(text) < 50 else 1900)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)


def _parts(text: str, order: DateOrder) -> tuple[str, str | int, str]:
    """Year, month and day, which is empty for a whole month."""
    if not re.fullmatch(r"[0-9a-z][0-9a-z /.,-]*", text):
        raise ValueError(text)
    words = [word for word in re.findall(r"[0-9]+|[a-z]+", text) if word not in ("de", "del")]
    match words:
        case [packed] if len(packed) in (6, 8) and packed[:2] in ("19", "20"):
            return packed[:4], packed[4:6], packed[6:]
        case [name, year] if name in MONTHS:
            return year, MONTHS[name], ""
        case [year, month] if len(year) == 4 and "." not in text:  # 2023.1 may be October
            return year, MONTHS.get(month, month), ""
        case [month, year] if len(year) == 4:
            return year, month, ""
        case [year, month, day] if len(year) == 4 or (order == "ymd" and len(day) < 4):
            return year, MONTHS.get(month, month), day
        case [day, name, year] | [name, day, year] if name in MONTHS:
            return year, MONTHS[name], day
        case [first, second, year] if order != "ymd":
            return (year, second, first) if order == "dmy" else (year, first, second)
    raise ValueError(text)
