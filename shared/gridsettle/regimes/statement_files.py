"""The `statement.toml` file, in which a regime says how its statements read to their recipients."""

import tomllib
from collections.abc import Collection
from importlib.resources import files
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.model.rulebook import Rulebook

NOBODY = 0


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    """The lines of one kind of result."""

    party: Annotated[int, Meta(ge=0)] | None = None
    """Which part of the subject, from 1, names the party whose line it is. 0 is nobody's."""
    totals: list[str] = []
    """The values that are paid, and add up over lines."""
    article: str = ""
    """Of each value that `articles` leaves out."""
    articles: dict[str, str] = {}
    sums: str | None = None
    """The kind whose lines these add up, period by period."""
    owner: Annotated[str, Meta(pattern=r"^\w+\.\w+$")] | None = None
    """Such as Unit.agent: the field of a register that says whose each of those lines is."""
    remarks_name_others: bool = False
    """Whether what a line awaits, or a note on it, may be about another party."""


class StatementFile(Struct, frozen=True, forbid_unknown_fields=True):
    regulation: str = ""
    """As it is cited in its own language, if the regime's `regulation` is not that."""
    legend: str = ""
    """How to read the amounts, such as who pays a positive one."""
    terms: list[str] = []
    """The parts of subjects that are words to translate, and not names."""
    kind: dict[str, Section] = {}
    """In the order in which they are shown."""

    def section(self, kind: str) -> Section:
        return self.kind.get(kind) or Section()

    def labels(self) -> list[str]:
        """The English texts, for a regime's catalogues to translate."""
        return [self.legend, *self.terms]


def load_statement_file(rulebook: Rulebook) -> StatementFile:
    """A regime's file, once every kind, value and field that it names is found."""
    package = rulebook.regime.package
    path = files(package) / "statement.toml"
    if not path.is_file():
        return StatementFile()
    try:
        found = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), StatementFile)
        for kind, section in found.kind.items():
            _check(rulebook, kind, section)
    except (ValueError, OSError) as error:
        raise GridsettleError(f"{package}/statement.toml: {error}") from None
    return found


def _check(rulebook: Rulebook, kind: str, section: Section) -> None:
    for name in filter(None, (kind, section.sums)):
        _require(name, "a kind of result", rulebook.kinds)
    for name in (*section.totals, *section.articles):
        _require(name, f"a value of {kind}", rulebook.kinds[kind].values)
    if section.owner:
        fields = [
            f"{fact.__name__}.{field}"
            for fact in rulebook.regime.facts
            if "valid_from" in fact.key and len(fact.book) == 1
            for field in fact.__struct_fields__
        ]
        _require(section.owner, "a field of a register", fields)
        if not (section.sums and rulebook.kinds[section.sums].period):
            raise ValueError(f"{kind}: `owner` needs `sums`, of a kind that declares its period")


def _require(name: str, what: str, known: Collection[str]) -> None:
    if name not in known:
        raise ValueError(f"{shown(name)} is not {what}; {suggestion(name, known)}")
