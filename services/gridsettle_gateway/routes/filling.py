"""Filling a period's gaps: where they lie, the forms for facts, and confirming a doubt."""

from functools import partial
from typing import Annotated, TypeAlias

from litestar import get, post
from litestar.params import QueryParameter
from msgspec import Struct

from gridsettle.cli.file_options import parse_pairs
from gridsettle.model.coverage import Coverage, Draft, GapsPage
from gridsettle.model.gaps import GapType
from gridsettle.model.outcomes import Counts
from gridsettle.regimes import registry
from gridsettle.regimes.forms import FactForm, fact_forms
from gridsettle.regimes.translations import ENGLISH, Translator
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.routes.parameters import Language, Regime, described

Period: TypeAlias = Annotated[str, described("The period, such as 2023-09.")]
Within: TypeAlias = Annotated[str | None, described("Only this part of it, such as one day.")]
Search: TypeAlias = Annotated[
    str, QueryParameter(description="Words to find, whatever their case.", max_length=200)
]
Start: TypeAlias = Annotated[int, QueryParameter(description="How many to skip.", ge=0)]
Rows: TypeAlias = Annotated[int, QueryParameter(description="At most so many.", ge=1, le=100)]


class FormParameter(Struct, frozen=True):
    """A parameter that can be given a value."""

    name: str
    """A `*` stands for any text."""
    unit: str
    description: str


class Forms(Struct, frozen=True):
    """What a regime can be told."""

    forms: list[FactForm]
    parameters: list[FormParameter]
    """The names that the form of a parameter takes."""


class Confirmed(Struct, frozen=True):
    """What became of a confirmation."""

    counts: Counts | None
    """A repeat is `unchanged`. Null if the service does not say."""


@get("/coverage", summary="Subjects against time, with their gaps")
@blocking
def coverage(
    backend: Injected[Backend],
    *,
    regime: Regime,
    period: Period,
    kind: Annotated[str | None, described("By default, the first kind with gaps.")] = None,
    within: Within = None,
    search: Search = "",
    start: Start = 0,
    limit: Rows = 20,
) -> Coverage:
    """Subjects with gaps come first. `search` looks in their names."""
    return backend.coverage(
        regime, period, kind=kind, within=within, search=search, start=start, limit=limit
    )


@get("/gaps/search", summary="A page of a period's gaps")
@blocking
def search_gaps(
    backend: Injected[Backend],
    *,
    regime: Regime,
    period: Period,
    subject: Annotated[str | None, described("Only what holds up this subject.")] = None,
    within: Within = None,
    gap_type: Annotated[
        GapType | None, QueryParameter(name="type", description="Only this type of gap.")
    ] = None,
    search: Search = "",
    language: Language = ENGLISH,
    start: Start = 0,
    limit: Rows = 20,
) -> GapsPage:
    """`search` looks in each gap's subjects and key, and in its summary in `language`."""
    return backend.search_gaps(
        regime,
        period,
        subject=subject,
        within=within,
        type=gap_type,
        search=search,
        language=language,
        start=start,
        limit=limit,
    )


@get("/forms", summary="The fields of each type of fact", sync_to_thread=True)
def forms(regime: Regime, language: Language = ENGLISH) -> Forms:
    """With labels in `language`, and with no personal field."""
    rulebook, translator = registry.rulebook(regime), Translator(language)
    say = partial(translator.label, regime=regime)
    parameters = [
        FormParameter(each.name, say(each.unit), say(each.description))
        for each in rulebook.catalogue.definitions.values()
    ]
    return Forms(fact_forms(rulebook, translator), parameters)


@get("/facts/draft", summary="What stands under one key")
@blocking
def draft(
    backend: Injected[Backend],
    event_type: Annotated[
        str, QueryParameter(name="type", description="Such as ar-generation.reading.")
    ],
    key: Annotated[list[str] | None, described("FIELD=TEXT, for each field of the key.")] = None,
) -> Draft:
    """Change its `values`, add `kept` and `version`, and post that to /events as a file."""
    return backend.draft(event_type, parse_pairs("key=FIELD=TEXT", key or []))


@post("/confirm", status_code=200, summary="Confirm a doubted value")
async def confirm(
    backend: Injected[Backend],
    regime: Regime,
    doubt: Annotated[str, described("The `doubt` of a gap.")],
    reason: Annotated[str, QueryParameter(description="Why the value is right.", max_length=1000)],
    source: Annotated[str | None, described("Who says so.")] = None,
) -> Confirmed:
    """Answers once it is settled. It takes no body, and a repeat changes nothing."""
    receipt = await backend.run(lambda: backend.confirm(regime, doubt, reason, source=source))
    return Confirmed((await backend.settled(receipt)).counts)


ROUTES = [coverage, search_gaps, forms, draft, confirm]
