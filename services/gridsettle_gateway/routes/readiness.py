"""What stands between a period and its closing."""

from typing import Annotated, TypeAlias

from litestar import Response, get
from msgspec import Struct, structs

from gridsettle.model.gaps import Checklist, Gap
from gridsettle.regimes.translations import ENGLISH
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.problems import ConcurrencyLimit
from gridsettle_gateway.routes.exports import MEDIA_TYPES
from gridsettle_gateway.routes.parameters import Language, Regime, described

AnyPeriod: TypeAlias = Annotated[str | None, described("Only this period, and those within it.")]
AnySubject: TypeAlias = Annotated[str | None, described("Only what holds up this subject.")]


class PeriodGap(Gap, frozen=True):  # in the API's schemas, `Gap` is a break in the feed
    """One thing to send, confirm or correct."""


class Gaps(Struct, frozen=True):
    """All that stands between a period and its closing."""

    gaps: list[PeriodGap]


@get("/gaps", summary="What a period lacks")
@blocking
def gaps(
    backend: Injected[Backend], regime: Regime, period: AnyPeriod = None, subject: AnySubject = None
) -> Gaps:
    """Each gap says what it holds up, and what to send."""
    found = backend.gaps(regime, period, subject=subject)
    return Gaps([PeriodGap(*structs.astuple(each)) for each in found])


@get("/gaps/template", summary="A workbook for filling the gaps", media_type=MEDIA_TYPES["xlsx"])
async def gaps_template(
    backend: Injected[Backend],
    exports: Injected[ConcurrencyLimit],
    regime: Regime,
    period: AnyPeriod = None,
    subject: AnySubject = None,
    language: Language = ENGLISH,
) -> Response[bytes]:
    """A row for each event to send, up to 50,000. Fill it in, and post it to /events."""
    with exports.hold():
        content = await backend.run(
            lambda: backend.gaps_template(regime, period, subject=subject, language=language)
        )
    headers = {"Content-Disposition": 'attachment; filename="gaps.xlsx"'}
    return Response(content, media_type=MEDIA_TYPES["xlsx"], headers=headers)


@get("/checklist", summary="Whether a period is ready to be closed")
@blocking
def checklist(
    backend: Injected[Backend],
    regime: Regime,
    period: Annotated[str, described("The period, such as 2023-09.")],
) -> Checklist:
    """What the event REGIME.close would find now. It changes nothing."""
    return backend.checklist(regime, period)


ROUTES = [gaps, gaps_template, checklist]
