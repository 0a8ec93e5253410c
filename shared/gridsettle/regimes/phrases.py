"""Finding what a regime, or gridsettle itself, says and a catalogue can translate."""

import ast
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple, cast

from gridsettle.errors import GridsettleError
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.steps import Step
from gridsettle.regimes import dashboards, registry
from gridsettle.regimes.forms import form_labels
from gridsettle.regimes.statement_files import load_statement_file
from gridsettle.regimes.translations import CORE, folder_of

_TEXTS_OF_CALL = {"message": 1, "plural": 2}
_WORD = re.compile(r"\b[a-z]{3,}\b")
_NAME_OR_WORD = re.compile("[A-Za-z][a-z]{2}")
_STRING = r'"(?:[^"\\\n]|\\.)*"'
_DASHBOARD_CALL = re.compile(rf"(?<![\w$])t\(\s*({_STRING}(?:\s*\+\s*{_STRING})*)\s*[,)]")


class Phrase(NamedTuple):
    code: str
    """Empty for a label."""
    english: tuple[str, ...]
    """Its text, or the two of a plural."""

    @property
    def key(self) -> tuple[str, str]:
        """A message keeps it when its English is reworded."""
        return self.code, "" if self.code else self.english[0]


def source_folders(regime: str) -> list[Path]:
    """The core's take in the services that are not regimes."""
    services = registry.other_services().values() if regime == CORE else ()
    packages = sorted({point.module.partition(".")[0] for point in services})
    return [folder_of(regime).parent, *(Path(str(files(package))) for package in packages)]


def phrases_of(regime: str) -> list[Phrase]:
    """Labels by text, then messages by code. Raises for calls that no catalogue could serve."""
    folders = source_folders(regime)
    labels = set(_core_labels(folders) if regime == CORE else _regime_labels(regime, folders))
    messages: dict[str, tuple[Phrase, str]] = {}
    problems = []
    for where, phrase in _calls(folders):
        if phrase is None:
            problems.append(f"{where}: write the code and the text as literals in the call")
            continue
        owner, _, name = phrase.code.rpartition(".")
        if owner != regime or not name:
            rule = f"must be {regime}.NAME" if regime else "must be a name"
            problems.append(f"{where}: the code {phrase.code!r} {rule}, with no dot in the name")
        first, there = messages.setdefault(phrase.code, (phrase, where))
        if first != phrase:
            problems.append(f"{where}: the code {phrase.code!r} has another text at {there}")
    if problems:
        raise GridsettleError("\n".join(problems))
    return [
        *(Phrase("", (label,)) for label in sorted(labels) if label),
        *sorted(phrase for phrase, _ in messages.values()),
    ]


def _core_labels(folders: Sequence[Path]) -> list[str]:
    steps = (text for each in _steps(folders) for text in astuple(each))
    return [*_dashboard_labels(folders), *steps]


def _regime_labels(name: str, folders: Iterable[Path]) -> list[str]:
    rulebook = registry.rulebook(name)
    values = [value for kind in rulebook.kinds.values() for value in kind.values.values()]
    units = [value.unit for value in values]
    units += (parameter.unit for parameter in rulebook.catalogue.definitions.values())
    return [
        rulebook.regime.title,
        rulebook.regime.example,
        *(kind.title for kind in rulebook.kinds.values()),
        *(value.label for value in values),
        *filter(_WORD.search, units),
        *dashboards.labels(name),
        *load_statement_file(rulebook).labels(),
        *form_labels(rulebook),
        *_legal_labels(rulebook, list(_steps(folders))),
    ]


def _legal_labels(rulebook: Rulebook, steps: list[Step]) -> list[str]:
    """What explanations and lists of parameters show. A bare §3.1 reads alike in any language."""
    told = [*steps, *(rule.about for rule in rulebook.regime.rules)]
    definitions = rulebook.catalogue.definitions.values()
    references = [
        rulebook.regime.regulation,
        *(each.article for each in told),
        *(entry.citation for each in definitions for entry in each.shipped),
        *(citation for page in rulebook.shipped.values() for _, citation in page.values()),
    ]
    return [
        *(each.name for each in steps),
        *(each.text for each in told),
        *(each.description for each in definitions),
        *filter(_NAME_OR_WORD.search, references),
    ]


def _steps(folders: Iterable[Path]) -> Iterator[Step]:
    for _, nodes in _modules(folders):
        names = _imported_as("step", nodes)
        for node in nodes:
            if isinstance(node, ast.FunctionDef) and names & set(map(_dotted, node.decorator_list)):
                function = SimpleNamespace(__name__=node.name, __doc__=ast.get_docstring(node))
                yield Step.of(cast(Callable[..., object], function))


def _files(folders: Iterable[Path], pattern: str) -> list[Path]:
    return [path for folder in folders for path in sorted(folder.rglob(pattern))]


def _dashboard_labels(folders: Iterable[Path]) -> Iterator[str]:
    for path in _files(folders, "*.js"):
        for literal in _DASHBOARD_CALL.findall(path.read_text("utf-8")):
            yield "".join(map(json.loads, re.findall(_STRING, literal)))


def _modules(folders: Iterable[Path]) -> Iterator[tuple[Path, list[ast.AST]]]:
    for path in _files(folders, "*.py"):
        try:
            yield path, list(ast.walk(ast.parse(path.read_bytes())))
        except SyntaxError as error:
            raise GridsettleError(f"{path}:{error.lineno}: {error.msg}") from None


def _calls(folders: Iterable[Path]) -> Iterator[tuple[str, Phrase | None]]:
    """Where each message is made, and its phrase if that is written out."""
    for path, nodes in _modules(folders):
        makers = {
            local: count
            for name, count in _TEXTS_OF_CALL.items()
            for local in _imported_as(name, nodes)
        }
        for node in nodes:
            if isinstance(node, ast.Call) and (count := makers.get(_dotted(node.func))):
                literals = [
                    each.value
                    for each in node.args
                    if isinstance(each, ast.Constant) and isinstance(each.value, str)
                ]
                whole = len(literals) == len(node.args) == 1 + count
                phrase = Phrase(literals[0], tuple(literals[1:])) if whole else None
                yield f"{path}:{node.lineno}", phrase


def _imported_as(name: str, nodes: Iterable[ast.AST]) -> set[str]:
    """What a module's imports call a function of `gridsettle.rules`."""
    found = set()
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            if alias.name in (name, "*"):
                found.add(alias.asname or name)
            elif alias.name in ("gridsettle.rules", "rules"):
                found.add(f"{alias.asname or alias.name}.{name}")
    return found


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""
