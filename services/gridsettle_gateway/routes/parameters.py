"""Query parameters that several routes share."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from litestar.params import QueryParameter

from gridsettle.cli.file_options import FileOptions
from gridsettle.engine.query import Selection
from gridsettle.files.options import DateOrder, DecimalMark, HourLabel, OnConflict, ReadOptions
from gridsettle.model.results import Result
from gridsettle.regimes import registry


def described(text: str) -> QueryParameter:
    return QueryParameter(description=text)


def _flag(name: str) -> QueryParameter:
    return QueryParameter(name=name, description=f"As --{name.replace('_', '-')} of `publish`.")


Language: TypeAlias = Annotated[str, described("The language of text for people, such as es.")]
Regime: TypeAlias = Annotated[str, described("A regime, such as ar-generation.")]
Kind: TypeAlias = Annotated[str, described("A kind of result, such as unit-month.")]
AnyRegime: TypeAlias = Annotated[str | None, described("Only this regime.")]
AsOf: TypeAlias = Annotated[
    str | None, described("What was known at this time, end of day or stream id.")
]
Limit: TypeAlias = Annotated[int, QueryParameter(description="At most so many.", ge=1, le=5000)]
Sort: TypeAlias = Annotated[
    str | None,
    described(
        "subject, period, status, a value's name, headline, or delta.NAME. A - before it reverses "
        "the order. Missing values come last."
    ),
]
Search: TypeAlias = Annotated[
    str | None,
    QueryParameter(description="Only the subjects that hold all these words.", max_length=200),
]
OfStatus: TypeAlias = Annotated[str | None, described("Only complete, provisional or withdrawn.")]


@dataclass(frozen=True)
class Filters:
    regimes: list[str]
    selection: Selection
    summary: bool

    def kinds(self, regime: str) -> list[str]:
        return [
            name
            for name, kind in registry.rulebook(regime).kinds.items()
            if self.selection.kind in (None, name) and (kind.summary or not self.summary)
        ]

    def takes(self, result: Result) -> bool:
        return (
            result.regime in self.regimes
            and self.selection.takes(result)
            and (not self.summary or result.kind in self.kinds(result.regime))
        )


def filters(
    regime: AnyRegime = None,
    kind: Annotated[str | None, described("Only this kind of result.")] = None,
    subject: Annotated[str | None, described("Only this subject.")] = None,
    period: Annotated[
        str | None, described("Only this period. With a kind, also the periods within it.")
    ] = None,
    summary: Annotated[bool, described("Leave out the kinds that are detail, as hours.")] = False,
) -> Filters:
    return Filters(registry.regimes_with(regime, kind), Selection(kind, subject, period), summary)


def read_options(
    event_type: Annotated[str | None, _flag("type")] = None,
    decimal: Annotated[DecimalMark | None, _flag("decimal")] = None,
    date_order: Annotated[DateOrder | None, _flag("date_order")] = None,
    hours: Annotated[HourLabel | None, _flag("hours")] = None,
    renamed: Annotated[list[str] | None, _flag("map")] = None,
    given: Annotated[list[str] | None, _flag("set")] = None,
    scale: Annotated[list[str] | None, _flag("scale")] = None,
    where: Annotated[list[str] | None, _flag("where")] = None,
    ignore: Annotated[list[str] | None, _flag("ignore")] = None,
    columns: Annotated[str | None, _flag("columns")] = None,
    values: Annotated[str | None, _flag("values")] = None,
    sheet: Annotated[str | None, _flag("sheet")] = None,
    encoding: Annotated[str | None, _flag("encoding")] = None,
    on_conflict: Annotated[OnConflict | None, _flag("on_conflict")] = None,
    unit: Annotated[list[str] | None, _flag("unit")] = None,
    interval: Annotated[int | None, _flag("interval")] = None,
    zone: Annotated[str | None, _flag("zone")] = None,
    recode: Annotated[list[str] | None, _flag("recode")] = None,
) -> ReadOptions:
    """Every flag of the file reader but --mapping, which names a file on the gateway's machine."""
    return FileOptions(
        type=event_type,
        decimal=decimal,
        date_order=date_order,
        hours=hours,
        map=renamed or [],
        set=given or [],
        scale=scale or [],
        where=where or [],
        ignore=ignore or [],
        columns=columns,
        values=values,
        sheet=sheet,
        encoding=encoding,
        on_conflict=on_conflict,
        unit=unit or [],
        interval=interval,
        zone=zone,
        recode=recode or [],
    ).read_options()
