"""Publishing events."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any

from litestar import Request, post
from litestar.params import QueryParameter
from msgspec import Struct, structs

from gridsettle.client import Receipt
from gridsettle.errors import GridsettleError
from gridsettle.files import ReadOptions
from gridsettle.model.events import Event
from gridsettle.model.imports import Import, Preview, imported_before
from gridsettle.model.messages import Coded, code_of, message
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal
from gridsettle_gateway import readings
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.bodies import Bodies, Body, Refused, positioned
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.routes.parameters import described

MAX_PREVIEWED = 100_000
"""A preview holds its events, and all that they change, in memory."""


class Intake(Struct, frozen=True, omit_defaults=True):
    """What became of the events in a request."""

    taken: int
    """How many the server has stored; with `check` or `preview`, how many it would store."""
    refused: list[Refused]
    """With `wait` or `preview`, also the rows that could not be merged."""
    types: dict[str, int]
    """Those taken, by type."""
    notes: list[str]
    """What the file reader assumed or left out."""
    last_ids: dict[str, str]
    """By regime: the stream id of the last one stored."""
    note_codes: list[Coded] = []
    """For each of `notes`, its code and arguments. Absent with no notes."""
    counts: Counts | None = None
    """With `wait`: what they did. Absent too if the service does not say."""
    imports: list[Import] = []
    """One for each file that gave an event; with `wait`, as it stands once settled."""
    warnings: list[str] = []
    """That a file's bytes were imported before, or that it went as no import."""
    warning_codes: list[Coded] = []
    """For each of `warnings`, its code and arguments."""
    preview: Preview | None = None
    """With `preview`: what they would do."""
    reading: readings.Reading | None = None
    """With `describe`."""


@post("/events", status_code=200, summary="Publish events")
async def publish(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    bodies: Injected[Bodies],
    metrics: Injected[Metrics],
    options: Injected[ReadOptions],
    check: Annotated[bool, described("Only check them: store nothing.")] = False,
    wait: Annotated[bool, described("Answer once they are settled, with counts.")] = False,
    preview: Annotated[bool, described("Only say what would change: store nothing.")] = False,
    describe: Annotated[
        bool, described("Only say how the files are read, even with `preview`: store nothing.")
    ] = False,
    period: Annotated[str | None, described("With `describe`: count events outside it.")] = None,
    merge: Annotated[bool, described("Change only the fields that a row gives.")] = False,
    keep_later: Annotated[
        bool, described("Leave each fact that was changed since these bytes were first imported.")
    ] = False,
    name: Annotated[
        str | None,
        QueryParameter(
            name="id", description="Names this upload, so that a repeat stores nothing."
        ),
    ] = None,
) -> Intake:
    """Takes a JSON array, JSON Lines or files, and answers once the good events are stored."""
    if period and not describe:  # it must not pass for a filter
        raise GridsettleError(message("period-needs-describe", "period: is only for describe"))
    sender = f"gateway, for {request.client.host}" if request.client else "gateway"
    async with bodies.receive(request, options) as body:
        taking = _Taking(body, backend, keep_later=keep_later, merge=merge)
        if describe:
            return await backend.run(lambda: taking.describe(period))
        if preview or check:
            return await backend.run(taking.preview if preview else taking.check)
        receipt = await backend.run(lambda: taking.publish(sender, name))
    metrics.events.labels("taken").inc(receipt.taken)
    metrics.events.labels("refused").inc(len(receipt.refused))
    return taking.answer(await backend.settled(receipt) if wait else receipt)


class _Taking:
    """One request's events."""

    def __init__(self, body: Body, backend: Backend, *, keep_later: bool, merge: bool) -> None:
        body.partial = merge
        self._body = body
        self._backend = backend
        self._keep_later = keep_later
        self._merge = merge
        self._types: Counter[str] = Counter()
        self._refusals: dict[int, Refusal] = {}
        """The body's own, by identity: a line of a wide table may be refused twice alike."""

    def check(self) -> Intake:
        return self._intake(sum(isinstance(each, Event) for each in self._read()), [], [])

    def describe(self, period: str | None) -> Intake:
        self._types, reading = readings.describe(self._body, period)
        return structs.replace(self._intake(self._types.total(), [], []), reading=reading)

    def preview(self) -> Intake:
        def limited() -> Iterator[Event | Refusal]:
            yield from islice(rest := self._read(), MAX_PREVIEWED)
            if next(rest, None) is not None:
                raise GridsettleError(
                    message(
                        "preview-too-long",
                        "a preview here takes {most:,} events: use `gridsettle publish --preview` "
                        "for more",
                        most=MAX_PREVIEWED,
                    )
                )

        tried = self._backend.preview(limited(), keep_later=self._keep_later, merge=self._merge)
        warnings = [imported_before(*each) for each in tried.repeats.items()]
        intake = self._intake(self._types.total(), tried.refused, warnings)
        return structs.replace(intake, preview=tried)

    def publish(self, sender: str, name: str | None) -> Receipt:
        return self._backend.publish(
            self._read(), keep_later=self._keep_later, merge=self._merge, sender=sender, id=name
        )

    def answer(self, receipt: Receipt) -> Intake:
        repeats = [imported_before(it.file, it.repeats) for it in receipt.imports if it.repeats]
        intake = self._intake(receipt.taken, receipt.refused, [*receipt.warnings, *repeats])
        return structs.replace(
            intake, last_ids=receipt.last_ids, counts=receipt.counts, imports=receipt.imports
        )

    def _read(self) -> Iterator[Event | Refusal]:
        if (self._merge or self._keep_later) and self._body.is_loose:
            raise GridsettleError(
                message(
                    "options-need-a-file",
                    "merge and keep_later are for imports, and a JSON body is none: send it as a "
                    "file of a form",
                )
            )
        for each in self._body.with_refusals():
            if isinstance(each, Event):
                self._types[each.table.event_type] += 1
            else:
                self._refusals[id(each)] = each
            yield each

    def _intake(self, taken: int, refusals: list[Refusal], warnings: list[str]) -> Intake:
        """`refusals` has the body's own again, and those made after it was read."""
        body = self._body
        later = [positioned(each) for each in refusals if id(each) not in self._refusals]
        return Intake(
            taken,
            body.refused + later,
            self._types,
            body.notes,
            {},
            body.note_codes,
            warnings=list(map(str, warnings)),
            warning_codes=[code_of(each) or Coded() for each in warnings],
        )


ROUTES = [publish]
