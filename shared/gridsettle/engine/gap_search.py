"""Finding some gaps among a period's many."""

from collections import Counter
from collections.abc import Callable

from msgspec import structs

from gridsettle.engine.coverage import checked_stretch, folded
from gridsettle.engine.drafts import doubted_facts
from gridsettle.engine.gap_times import Stretch, time_of
from gridsettle.engine.gaps import MOST_ALIKE, gaps
from gridsettle.engine.pages import Pages
from gridsettle.engine.store import Store
from gridsettle.model.coverage import FoundGap, GapsPage
from gridsettle.model.gaps import Gap, GapType
from gridsettle.model.rulebook import Rulebook

_MOST_RESULTS = 40
"""Finding one result's gaps may read a month of hours, and a page has to come quickly."""


def search_gaps(
    rulebook: Rulebook,
    period: str,
    store: Store,
    *,
    subject: str | None,
    within: str | None,
    gap_type: GapType | None,
    search: str,
    said: Callable[[Gap], str],
    rows: slice,
    behind: bool,
) -> GapsPage:
    """`said` gives a gap's summary as its reader sees it."""
    stretch = checked_stretch(rulebook, within) if within else None
    words = folded(search).split()

    def fits(gap: Gap) -> bool:
        text = folded(" ".join([said(gap), *_names(gap)])) if words else ""
        return all(word in text for word in words) and (
            stretch is None or _is_about(rulebook, gap, stretch)
        )

    listed = gaps(
        rulebook,
        period,
        subject,
        store,
        behind=behind,
        most_alike=None if subject else MOST_ALIKE,
        most_results=None if subject else _MOST_RESULTS,
    )
    found = list(filter(fits, listed))
    types = Counter(each.type for each in found)
    found = [each for each in found if gap_type in (None, each.type)]
    pages = Pages(rulebook, store)
    page = [
        FoundGap(**structs.asdict(each), doubted=tuple(doubted_facts(rulebook, pages, each)))
        for each in found[rows]
    ]
    fillable = sum(each.send is not None for each in found)
    unplaced = sum(not each.holds_up and each.type not in ("unsettled", "empty") for each in found)
    return GapsPage(page, len(found), dict(types), fillable, unplaced)


def _names(gap: Gap) -> list[str]:
    names = [held.subject for held in gap.holds_up]
    if send := gap.send:
        names += send.event_type, *send.key.values(), *send.until.values(), *send.fields
    return names


def _is_about(rulebook: Rulebook, gap: Gap, stretch: Stretch) -> bool:
    times = [time_of(rulebook, gap, held) for held in gap.holds_up]
    if not times or gap.held > len(times):  # it may hold up any other result too
        times.append(time_of(rulebook, gap, None))
    return any(each is None or each.meets(stretch) for each in times)
