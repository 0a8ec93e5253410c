"""Finding what a regime, or gridsettle itself, says and a catalogue can translate."""

import ast
import json
import re
from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from gridsettle.errors import GridsettleError
from gridsettle.regimes import dashboards, registry
from gridsettle.regimes.statement_files import load_statement_file
from gridsettle.regimes.translations import CORE, folder_of

_TEXTS_OF_CALL = {"message": 1, "plural": 2}
_WORD = re.compile(r"\b[a-z]{3,}\b")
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
    labels = set(_dashboard_labels(folders) if regime == CORE else _regime_labels(regime))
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


def _regime_labels(name: str) -> list[str]:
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
    ]


def _files(folders: Iterable[Path], pattern: str) -> list[Path]:
    return [path for folder in folders for path in sorted(folder.rglob(pattern))]


def _dashboard_labels(folders: Iterable[Path]) -> Iterator[str]:
    for path in _files(folders, "*.js"):
        for literal in _DASHBOARD_CALL.findall(path.read_text("utf-8")):
            yield "".join(map(json.loads, re.findall(_STRING, literal)))


def _calls(folders: Iterable[Path]) -> Iterator[tuple[str, Phrase | None]]:
    """Where each message is made, and its phrase if that is written out."""
    for path in _files(folders, "*.py"):
        try:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
        except SyntaxError as error:
            raise GridsettleError(f"{path}:{error.lineno}: {error.msg}") from None
        makers = _makers(nodes)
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


def _makers(nodes: Iterable[ast.AST]) -> dict[str, int]:
    """What a module's imports call `message` and `plural`, with how many texts each takes."""
    found = {}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            local = alias.asname or alias.name
            for name, count in _TEXTS_OF_CALL.items():
                if alias.name in (name, "*"):
                    found[alias.asname or name] = count
                elif alias.name in ("gridsettle.rules", "rules"):
                    found[f"{local}.{name}"] = count
    return found


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""
