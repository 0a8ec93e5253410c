"""Running one rule for one book, and containing the damage if it raises."""

import logging
from collections.abc import Collection
from copy import copy
from decimal import localcontext
from typing import Any

from msgspec import Struct

from gridsettle.engine.outputs import NewResult, Output, Post
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    FIRST_DAY,
    Addend,
    Read,
    Run,
    StoredFact,
    StoredOutput,
    Wait,
    run_key,
)
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.view import WHOLE, View
from gridsettle.engine.work_queue import PendingRun
from gridsettle.errors import ServerError
from gridsettle.model.amounts import EXACT, missing
from gridsettle.model.facts import FactTable
from gridsettle.model.messages import message
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.regime import Rule
from gridsettle.model.rulebook import Rulebook

log = logging.getLogger(__name__)


class Outcome(Struct, gc=False):
    """What a run gave, to replace what it gave before."""

    run: str
    due: PendingRun
    outputs: dict[str, Output]
    """Every part that was settled; an empty output takes back what its part gave."""
    reads: list[Read]
    waiting: list[Wait] = []
    fault: str | None = None
    entangled: bool = False


class _CopyingView(View):
    """For a regime with facts that are not frozen, which a rule could change in the store."""

    def _fact(self, standing: StoredFact[Any]) -> Any:
        return copy(standing.fact)


class Runner:
    def __init__(self, rulebook: Rulebook, pages: Pages, timelines: Timelines) -> None:
        self._rulebook = rulebook
        self._pages = pages
        self._timelines = timelines
        frozen = all(fact.__struct_config__.frozen for fact in rulebook.facts)
        self._view = View if frozen else _CopyingView

    def run(self, rule: Rule, book: str, due: PendingRun) -> Outcome:
        key = run_key(rule.name, book)
        before: Run = self._pages.get(key)
        if not self._has_inputs(rule, book):
            return Outcome(key, due, {part: Output() for part in before.parts}, [])

        whole = due.whole is not None or before.fault is not None or before.entangled or not before
        view, error = self._call(rule, book, None if whole else due.parts)
        if not whole and not _stands_alone(view, before, error):
            whole = True
            view, error = self._call(rule, book, None)
        if error is not None:
            where = message(
                "rule-failed",
                "rule {rule} failed for {book}",
                rule=rule.name,
                book=book.replace(SEPARATOR, " "),
            )
            fault = f"{where}: {type(error).__name__}: {error}".encode(errors="replace").decode()
            log.debug(fault, exc_info=error)
            outputs = {part: self._voided(before.output(part), where) for part in before.parts}
            return Outcome(key, due, outputs, _reads(view, before.reads), fault=fault)

        outputs = view._outputs
        for part in before.parts if whole else (WHOLE, *due.parts):
            if part not in outputs:
                outputs[part] = Output()
        reads = _reads(view, [] if whole else before.reads)
        return Outcome(key, due, outputs, reads, view._waits(), None, view._is_entangled())

    def _call(
        self, rule: Rule, book: str, parts: Collection[str] | None
    ) -> tuple[View, BaseException | None]:
        view = self._view(self._rulebook, self._pages, self._timelines, rule, book, parts)
        try:
            with localcontext(EXACT):  # its own, so that a rule which changes it harms no other
                rule.function(view, *rule.arguments(book))
        except (ServerError, MemoryError):
            raise  # not the rule's fault: the batch must be tried again
        except (Exception, SystemExit) as error:
            return view, error
        return view, None

    def _has_inputs(self, rule: Rule, book: str) -> bool:
        for table in self._rulebook.drivers[rule]:
            page = self._pages.get(table.prefix + book)
            if isinstance(table, FactTable):
                if any(standing.fact is not None for standing in page.values()):
                    return True
            elif page:
                return True
        return False

    def _voided(self, old: StoredOutput, reason: str) -> Output:
        """What a failed run gave before, with no values: nothing stale may pass as current."""
        gap = missing(reason)
        return Output(
            [
                NewResult.without_values(page, self._pages.get(page)[period].result, (reason,))
                for page, period in old.results
            ],
            [Post(page, row, None, FIRST_DAY) for page, row in old.posts],
            [Addend(each.page, dict.fromkeys(each.amounts, gap), ()) for each in old.addends],
        )


def _stands_alone(view: View, before: Run, error: BaseException | None) -> bool:
    """Whether a run that saw only the facts that changed gave what it would have, seeing all."""
    if view._before_loop is None:
        return before.parts.keys() <= {WHOLE}
    if error or view._is_entangled():
        return False
    # Turns that give nothing may be gathering something for the end.
    return any(
        part != WHOLE and (output.figures or output.posts or output.addends)
        for part, output in view._outputs.items()
    )


def _reads(view: View, kept: list[Read]) -> list[Read]:
    """What the run read, together with the reads of the parts that it did not settle again."""
    for read in kept:
        view._note(*read)
    return [(key, subject, first, last) for (key, subject), (first, last) in view._reads.items()]
