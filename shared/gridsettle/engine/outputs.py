"""What a rule gives while it runs. Nothing here counts until the rule has returned."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from msgspec import Struct

from gridsettle.engine.records import Addend, StoredOutput
from gridsettle.model.amounts import ZERO, Amount, Missing, plain
from gridsettle.model.results import Kind, Result


class NewResult(Struct, gc=False):
    """A result before it has a revision."""

    page: str
    kind: str
    subject: str
    period: str
    values: dict[str, str | None]
    missing: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def without_values(cls, page: str, result: Result, missing: tuple[str, ...]) -> "NewResult":
        values = dict.fromkeys(result.values)
        return cls(page, result.kind, result.subject, result.period, values, missing, ())


class Post(Struct, gc=False):
    page: str
    row: str
    value: object
    since: int


class Output(Struct, gc=False):
    """The output of one part of a run."""

    figures: list[NewResult] = []
    posts: list[Post] = []
    addends: list[Addend] = []

    def stored(self) -> StoredOutput:
        return StoredOutput(
            [(figure.page, figure.period) for figure in self.figures] if self.figures else [],
            [(post.page, post.row) for post in self.posts] if self.posts else [],
            self.addends,
        )


def format_values(
    kind: Kind, values: Mapping[str, Amount | None], awaits: Iterable[str]
) -> tuple[dict[str, str | None], tuple[str, ...]]:
    """A result's values as they are published, and everything that it awaits."""
    texts: dict[str, str | None] = {}
    reasons = list(awaits)
    declared = kind.values
    for name, amount in values.items():
        places = declared[name].places
        if amount is ZERO and places is None:  # most lines of most hours
            texts[name] = "0"
            continue
        if isinstance(amount, Decimal):
            texts[name] = plain(amount, places)
            continue
        texts[name] = None
        if isinstance(amount, Missing):
            reasons += amount.reasons
        elif amount is not None:
            raise TypeError(f"{kind.name}.{name} is a {type(amount).__name__}, not a Decimal")
    return texts, tuple(dict.fromkeys(reasons)) if reasons else ()
