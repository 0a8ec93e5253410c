"""How `Client` finds a period's gaps, and what stands where one is to be filled."""

from collections.abc import Mapping
from functools import partial

from gridsettle.client.base import BaseClient
from gridsettle.engine.coverage import coverage
from gridsettle.engine.drafts import draft
from gridsettle.engine.gap_search import search_gaps
from gridsettle.errors import GridsettleError
from gridsettle.model.coverage import Coverage, Draft, GapsPage
from gridsettle.model.fields import in_field, shown
from gridsettle.model.gaps import GapType
from gridsettle.model.messages import message
from gridsettle.publishing.facts import fact_table
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH, Translator


class Filling(BaseClient):
    def coverage(
        self,
        regime: str,
        period: str,
        *,
        kind: str | None = None,
        within: str | None = None,
        search: str = "",
        start: int = 0,
        limit: int = 20,
    ) -> Coverage:
        """A kind's subjects against the parts of a period, or of the part named by `within`.

        Subjects with gaps come first. Without a kind, it is the first that has any.
        """
        rulebook, rows = registry.rulebook(regime), _rows(start, limit)
        work = partial(
            coverage, rulebook, period, kind=kind, within=within, search=search, rows=rows
        )
        return self._rerun(regime, work)

    def search_gaps(
        self,
        regime: str,
        period: str,
        *,
        subject: str | None = None,
        within: str | None = None,
        type: GapType | None = None,  # noqa: A002
        search: str = "",
        language: str = ENGLISH,
        start: int = 0,
        limit: int = 20,
    ) -> GapsPage:
        """A page of `gaps`: those about a time, of a type, or with some words in a language.

        Past 40 results that await the same, each has one gap of the type more, unless its `subject`
        is asked for.
        """
        translator = Translator(language)
        work = partial(
            search_gaps,
            registry.rulebook(regime),
            period,
            subject=subject,
            within=within,
            gap_type=type,
            search=search,
            said=lambda gap: translator.text(gap.summary, gap.summary_code),
            rows=_rows(start, limit),
            behind=self._is_behind(regime),
        )
        return self._rerun(regime, work)

    def draft(self, type: str, key: Mapping[str, object]) -> Draft:  # noqa: A002
        """What stands under one key, to correct or to start from. A bad key is an `EventError`."""
        table = fact_table(type)
        for name in key:
            if name not in table.fact.key:
                cause = message("not-in-key", "is not in the key, {key}", key=list(table.fact.key))
                raise GridsettleError(in_field(shown(name), cause))
        keyed = registry.parse_event({**key, "type": table.event_type, "retract": True})
        return self._rerun(table.regime, partial(draft, registry.rulebook(table.regime), keyed))


def _rows(start: int, limit: int) -> slice:
    if start < 0 or limit < 1:
        raise GridsettleError(message("bad-page", "start must be 0 or more, and limit 1 or more"))
    return slice(start, start + limit)
