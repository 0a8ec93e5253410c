"""Results of any kinds as the rows of one table."""

from collections.abc import Callable, Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import Self

from gridsettle.engine.records import decode_result, encode
from gridsettle.export.cells import deltas_of, remarks_of
from gridsettle.model.results import Result
from gridsettle.model.statements import Statement
from gridsettle.regimes.kinds import kind_of
from gridsettle.regimes.translations import Translator

_SPOOLED_IN_MEMORY_BYTES = 16 * 2**20


class ResultRows:
    """The header depends on the kinds that turn up, so the rows wait outside memory for it."""

    def __init__(
        self, results: Iterable[Result], statement: Statement | None, translator: Translator
    ) -> None:
        self._statement, self._translator = statement, translator
        self._spool = SpooledTemporaryFile(_SPOOLED_IN_MEMORY_BYTES)  # noqa: SIM115
        self.count = 0
        shapes: dict[tuple[str, ...], Result] = {}
        try:
            for result in results:
                shapes[result.regime, result.kind, *result.values, *result.delta] = result
                self._spool.write(encode(result) + b"\n")
                self.count += 1
        except BaseException:
            self._spool.close()
            raise
        self._names = list({n: None for each in shapes.values() for n in kind_of([each]).values})
        self.header = ["regime", "kind", "subject", "period", "revision", "status"]
        self.counts = [self.header.index("revision")]
        """The positions of the columns that hold integers."""
        self.figures = self._add(self._names)
        """The positions of those that hold a figure's plain text, or None."""
        if statement:
            self.counts += self._add(["statement"])
            self.figures += self._add([f"{name}_delta" for name in self._names])
        self._add(["missing", "notes"])

    def _add(self, names: list[str]) -> list[int]:
        self.header += names
        return list(range(len(self.header) - len(names), len(self.header)))

    def read(self, text: Callable[[str], str] = str) -> Iterator[list[object]]:
        """From the first row. `text` is applied to names and remarks."""
        self._spool.seek(0)
        for each in map(decode_result, self._spool):
            identity = map(text, (each.regime, each.kind, each.subject, each.period))
            row = [*identity, each.revision, each.status, *map(each.values.get, self._names)]
            if self._statement:
                row += self._statement.number, *map(deltas_of(each).get, self._names)
            yield [*row, *map(text, remarks_of(each, self._translator))]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()
