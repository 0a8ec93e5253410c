"""Known facts, written in a random mix of unit, interval, zone, layout, language and format.

Nothing here comes from the reader: the facts are made first, and the file from them.
"""

import csv
import gzip
import io
import random
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

from arro3.core import Array, DataType

from tests.support.formats import ods, parquet, xls, xlsx, zipped

PREFIXES = {"": 0, "k": 3, "M": 6, "G": 9}
FORMATS = ("csv", "xlsx", "ods", "xls", "parquet", "zip", "gzip")
LAYOUTS = ("stamps", "day and time", "numbered rows", "timed columns", "numbered columns")
UNIT_PLACES = ("header", "row", "column", "option")
WORDS = {
    "en": {"day": "day", "hour": "hour", "stamp": "Timestamp", "unit": "UoM", "title": "Report"},
    "es": {"day": "Fecha", "hour": "Hora", "stamp": "Instante", "unit": "UM", "title": "Informe"},
    "it": {"day": "Giorno", "hour": "Ora", "stamp": "Istante", "unit": "UdM", "title": "Misure"},
}
FIGURES = {"en": "Metered", "es": "Medición", "it": "Misura"}
MONTHS = {
    "en": ("January", "May", "September", "December"),
    "es": ("enero", "mayo", "septiembre", "diciembre"),
    "it": ("gennaio", "maggio", "settembre", "dicembre"),
}


@dataclass(frozen=True)
class Kind:
    type: str
    subject: str
    figure: str
    symbol: str
    """The unit that the figure is published in."""
    offset: int | None = None
    """The hours from UTC of an hourly fact's regime, whose clocks do not change."""
    others: dict = field(default_factory=dict)


KINDS = (
    Kind("ar-generation.reading", "unit", "energy_mwh", "MWh", -3),
    Kind("ar-generation.reading", "unit", "energy_mwh", "MWh", -3),
    Kind("co-losses.demand", "bus", "demand_mw", "MW", -5),
    Kind("co-losses.inflow", "border", "flow_mw", "MW", -5),
    Kind("ar-generation.month_totals", "unit", "energy_mwh", "MWh"),
    Kind(
        "it-equalisation.month_volume",
        "distributor",
        "energy_kwh",
        "kWh",
        others={"contract": "a", "points": "7", "power_kw": "21"},
    ),
)


class Mix:
    """`content` and `options` are to give `facts`: each figure, by its subject and its period."""

    def __init__(self, seed):
        self._random = chance = random.Random(seed)
        self.kind = kind = chance.choice(KINDS)
        self.format, self.language = chance.choice(FORMATS), chance.choice(list(WORDS))
        self.unit_place = chance.choice(UNIT_PLACES)
        self.layout = chance.choice(LAYOUTS) if kind.offset else chance.choice(("month", "year"))
        self.minutes = chance.choice((5, 10, 15, 15, 30, 60))
        self.ends = chance.random() < 0.4
        self.zone = chance.choice(("local", "local", "header", "option", "offset"))
        self.flaw = chance.choice((*[None] * 9, "gap", "unit", "unsaid end"))
        self.options = {"type": kind.type, "map": {}}
        self.facts, self.causes = {}, []
        """Words of which a refusal must have one. With none, nothing may be refused."""
        self._words = WORDS[self.language]
        if self.language == "it" and self.layout in LAYOUTS[1:]:  # no hourly regime is Italian
            self.options["map"]["Giorno"] = "day"
        self._is_typed = self.format in ("xlsx", "ods", "xls") and chance.random() < 0.8
        self._is_power = kind.symbol == "MW" and chance.random() < 0.5
        self._is_wide = self.layout.endswith("columns")
        if self._is_wide and self.unit_place == "header":
            self.unit_place = "title"
        if self.format == "parquet" and self.unit_place in ("row", "title"):
            self.unit_place = "column"
        self._subjects = chance.sample(["Norte", "Ñandú 2", "Total Austral", "SUR-1"], 2)
        self._prefix = chance.choice(list(PREFIXES))
        self._symbol = self._prefix + ("W" if self._is_power else "Wh")
        if self.flaw == "unit" and self.unit_place != "option":
            self._symbol = chance.choice(("kvarh", "GJ", "MVA"))
        header, rows = self._hourly() if kind.offset else self._monthly()
        if self._symbol in ("kvarh", "GJ", "MVA"):
            self.facts, self.causes = {}, [*self.causes, self._symbol]
        self.content = self._saved(self._with_units(header, rows))

    def __repr__(self):
        shown = ("format", "language", "unit_place", "layout", "minutes", "ends", "zone", "flaw")
        return f"{ {name: getattr(self, name) for name in shown} } {self._symbol} {self.options}"

    def _watt_hours(self):
        return Decimal(self._random.randrange(1, 40_000_000)) / self._random.choice((1, 10))

    def _add(self, key, watt_hours):
        published = watt_hours.scaleb(-PREFIXES[self.kind.symbol[0]])
        self.facts[key] = self.facts.get(key, 0) + published

    def _monthly(self):
        kind, rows = self.kind, []
        for subject in self._subjects:
            for month, name in zip((1, 5, 9, 12), MONTHS[self.language], strict=True):
                self._add((subject, f"2023-{month:02}"), energy := self._watt_hours())
                when = [self._day(date(2023, month, 1), "%Y-%m", "%m/%Y")]
                if self.layout == "year":
                    when = ["2023", name if self.ends else str(month)]
                rows.append([subject, *when, *kind.others.values(), energy])
        times = ["year", "month"] if self.layout == "year" else ["month"]
        return [kind.subject, *times, *kind.others, None], rows

    def _hourly(self):
        kind, chance, step = self.kind, self._random, timedelta(minutes=self.minutes)
        is_numbered, local = "numbered" in self.layout, timezone(timedelta(hours=kind.offset))
        if self.layout != "stamps" and (is_numbered or self._is_wide or self.zone == "offset"):
            self.zone = self._random.choice(("local", "option"))
        clock = local if self.zone == "local" else UTC
        if self.zone in ("option", "offset"):
            clock = timezone(timedelta(hours=(hours := chance.choice((0, 1, -4)))))
            self.options |= {"zone": f"UTC{hours:+}"} if self.zone == "option" else {}
        first = datetime(2023, *chance.choice(((9, 30), (12, 31), (2, 13))), tzinfo=clock)
        count = 1440 // self.minutes
        days = [first + timedelta(days=each) for each in range(1 + (count <= 48))]
        series = {
            (subject, day): [self._watt_hours() for _ in range(count)]
            for subject in self._subjects[: 1 + (count <= 96)]
            for day in days
        }
        for (subject, day), energies in series.items():
            for number, energy in enumerate(energies):
                start = (day + number * step).astimezone(local)
                self._add((subject, start.date(), start.hour), energy)
        if self.flaw == "gap" and self.minutes < 60:
            subject, day = chance.choice(list(series))
            series[subject, day][number := chance.randrange(1, count - 1)] = None
            start = (day + number * step).astimezone(local)
            del self.facts[subject, start.date(), start.hour]
            self.causes.append("lacks")
        self._say_which_end(is_numbered)
        return self._wide(series, step, count) if self._is_wide else self._long(series, step)

    def _say_which_end(self, is_numbered):
        if is_numbered:  # from 1, or from 0
            self.options |= {} if self.ends else {"hours": "start"}
        elif self.ends and self.flaw == "unsaid end" and self.minutes < 60:
            self.facts, self.causes = {}, ["--hours end"]
        elif self.ends:
            self.options["hours"] = "end"

    def _label(self, number):
        if "numbered" in self.layout:
            return str(number + self.ends)
        return "{:02}:{:02}".format(*divmod((number + self.ends) * self.minutes, 60))

    def _wide(self, series, step, count):
        word = self._random.choice(("", "H", "P")) if "numbered" in self.layout else ""
        self.options["values"] = self.kind.figure
        labels = [word + self._label(number) for number in range(count)]
        if self.format == "xls" and count > 250:  # it has 256 columns
            self.format = "xlsx"
        self._figure_columns = count
        rows = [[subject, self._day(day.date()), *each] for (subject, day), each in series.items()]
        return [self.kind.subject, self._words["day"], *labels], rows

    def _long(self, series, step):
        said, rows = " (UTC)" if self.zone == "header" else "", []
        for (subject, day), energies in series.items():
            for number, energy in enumerate(energies):
                when = [self._day(day.date()), self._label(number)]
                if self.layout == "stamps":
                    when = [self._stamp(day + (number + self.ends) * step)]
                rows += [[subject, *when, energy]] if energy else []
        if self._random.random() < 0.3:
            self._random.shuffle(rows)
        if self.layout == "stamps":
            times = [self._words["stamp"] + said]
            self.options["map"][times[0]] = "start" if self.kind.symbol == "MWh" else "day"
        else:
            times = [self._words["day"], self._words["hour"] + said]
            self.options["map"] |= {times[1]: "hour"} if self.language == "it" else {}
        return [self.kind.subject, *times, None], rows

    def _day(self, day, english="%Y-%m-%d", other="%d/%m/%Y"):
        if self._is_typed:
            return datetime(day.year, day.month, day.day)  # noqa: DTZ001  (a cell has no zone)
        return day.strftime(english if self.language == "en" else other)

    def _stamp(self, moment):
        if self.zone == "offset":
            return moment.isoformat()
        if self._is_typed:
            return moment.replace(tzinfo=None) + timedelta(seconds=self._random.uniform(-3, 3))
        return f"{self._day(moment)} {moment:%H:%M}"

    def _with_units(self, header, rows):
        """The rows hold watt-hours so far. A header of None is the figure's."""
        chance, symbol, place = self._random, self._symbol, self.unit_place
        width = self._figure_columns if self._is_wide else 1
        varies = place == "column" and symbol[len(self._prefix) :] in ("W", "Wh")
        for row in rows:
            prefix = chance.choice(list(PREFIXES)) if varies else self._prefix
            factor = Decimal(60 // self.minutes if self._is_power else 1).scaleb(-PREFIXES[prefix])
            row[-width:] = ["" if each is None else each * factor for each in row[-width:]]
            if place == "column":
                row.append(prefix + symbol[len(self._prefix) :] if varies else symbol)
        if not self._is_wide:
            form = chance.choice(("{} ({})", "{} [{}]", "{}_{}")) if place == "header" else "{}"
            header[-1] = form.format(FIGURES[self.language], symbol)
            self.options["map"][header[-1]] = self.kind.figure
        above = [[self._words["title"]], []] * (self.format != "parquet" and chance.random() < 0.3)
        if place == "row":
            rows.insert(0, [""] * (len(header) - width) + [symbol] * width)
        elif place == "column":
            header.append(self._words["unit"])
        elif place == "option":
            self.options["unit"] = {self.kind.figure: symbol}
        elif place == "title":
            above = [[f"{FIGURES[self.language]} ({symbol})"]]
        return [*above, header, *rows]

    def _saved(self, rows):
        if self.format == "parquet":
            return parquet({name: _array(cells) for name, *cells in zip(*rows, strict=True)})
        is_english = self.language == "en"

        def cell(value):
            if not isinstance(value, Decimal):
                return value
            text = f"{value:.10f}"  # never three decimals, which could be thousands
            return float(value) if self._is_typed else text.replace(".", "." if is_english else ",")

        rows = [list(map(cell, row)) for row in rows]
        if workbook := {"xlsx": xlsx, "ods": ods, "xls": xls}.get(self.format):
            return workbook(rows)
        text = io.StringIO()
        csv.writer(text, delimiter="," if is_english else ";").writerows(rows)
        content = text.getvalue().encode(self._random.choice(("utf-8-sig", "cp1252", "utf-16")))
        if self.format == "zip":
            return zipped({"datos.csv": content})
        return gzip.compress(content, mtime=0) if self.format == "gzip" else content


def _array(cells):
    if any(isinstance(each, Decimal) for each in cells):
        return Array([None if each == "" else float(each) for each in cells], DataType.float64())
    return cells
