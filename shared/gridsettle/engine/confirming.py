"""Making the event that confirms a doubt."""

from typing import Any

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import split_run_key
from gridsettle.engine.runner import Runner
from gridsettle.engine.store import Scan, Store
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.work_queue import PendingRun
from gridsettle.errors import UnknownFigureError
from gridsettle.model.doubts import Confirmation
from gridsettle.model.events import EventParser
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook


def confirmation(rulebook: Rulebook, doubt: str, reason: str, store: Store) -> dict[str, Any]:
    """Only for a doubt that some rule raises now."""
    if table := rulebook.facts.get(Confirmation):
        fields = {"type": table.event_type, "doubt": doubt, "reason": reason}
        event = EventParser(rulebook).parse(fields)
        page = table.prefix + event.book
        pages = Pages(rulebook, store)
        if _is_read(rulebook, pages, page):
            earlier = pages.get(page).get(event.row)
            return {**fields, "version": earlier.version if earlier else 0}
    raise UnknownFigureError(
        message(
            "no-such-doubt",
            "no rule raises the doubt {doubt}: its value may have changed, or not be settled yet. "
            "`gridsettle gaps {regime}` lists those that stand",
            doubt=shown(doubt),
            regime=rulebook.name,
        )
    )


def _is_read(rulebook: Rulebook, pages: Pages, page: str) -> bool:
    """A run that was settled again in part stays on record for all it ever read, so ask it."""
    runner = Runner(rulebook, pages, Timelines(rulebook, pages))
    for reader in pages.store.scan([Scan(page)])[0]:
        rule, book = split_run_key(reader.split(SEPARATOR, 3)[3])
        outcome = runner.run(rulebook.rules[rule], book, PendingRun(whole=set()))
        if any(read[0] == page for read in outcome.reads):
            return True
    return False
