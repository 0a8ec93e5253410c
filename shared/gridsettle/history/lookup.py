"""Finding one result by the names that a user gives."""

from datetime import datetime

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredResult, results_key
from gridsettle.errors import GridsettleError, UnknownFigureError
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.periods import key_text
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry


def rulebook_with(regime: str, kind: str | None) -> Rulebook:
    try:
        registry.regimes_with(regime, kind)
    except GridsettleError as error:
        raise UnknownFigureError(str(error)) from None
    return registry.rulebook(regime)


def period_text(rulebook: Rulebook, period: str) -> str:
    """An hour as results spell it, whatever its offset. Any other period is left as it is."""
    if ":" not in period:
        return period
    zone = rulebook.regime.zone
    try:
        start = datetime.fromisoformat(period)
        start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    except (ValueError, OverflowError):
        return period
    return period if start.second or start.microsecond else key_text(start)


def latest(rulebook: Rulebook, pages: Pages, kind: str, subject: str, period: str) -> StoredResult:
    """A result's latest revision, even a withdrawal, and even of a kind that is no more."""
    period = period_text(rulebook, period)
    page: dict[str, StoredResult] = {}
    if not _has_surrogates(kind + subject + period):
        page = pages.get(results_key(kind, subject, period))
    if period not in page:
        rulebook_with(rulebook.name, kind)
        raise UnknownFigureError(
            message(
                "no-such-figure",
                "{regime} has no {kind} of {subject} for {period}; `gridsettle results "
                "--regime {regime} --kind {kind}` lists those it has",
                regime=rulebook.name,
                kind=kind,
                subject=shown(subject),
                period=shown(period),
            )
        )
    return page[period]


def _has_surrogates(text: str) -> bool:
    """A command line that is not UTF-8 gives them, and no stored key can hold one."""
    return any("\ud800" <= character <= "\udfff" for character in text)
