"""Commands that packages add, each as `NAME = "module:function"` in `gridsettle.commands`.

Only the one that is asked for is imported, so a slow or broken one costs the others nothing.
"""

import ast
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path

from cyclopts import App, Group

from gridsettle.errors import GridsettleError


def add_commands(app: App, asked_for: str | None) -> None:
    """A name that is already taken keeps its meaning."""
    group = Group.create_ordered("Added by packages")
    for point in entry_points(group="gridsettle.commands"):
        if point.name in set(app):
            continue
        if point.name != asked_for:
            app.command(_only_listed, name=point.name, help=_summary(point), group=group)
            continue
        try:
            app.command(point.load(), name=point.name, group=group)
        except Exception as error:
            raise GridsettleError(
                f"the command {point.name} ({point.value}) cannot be loaded: {error!r}"
            ) from error


def _only_listed() -> None:
    """Stands in for a command. Cyclopts would import a lazy one to answer a mistyped name."""
    raise GridsettleError("give the command's name first")


def _summary(point: EntryPoint) -> str:
    """The first line of the function's docstring, read from its source without running it."""
    with suppress(Exception):
        for node in ast.parse(_source_file(point.module).read_bytes()).body:
            if isinstance(node, ast.FunctionDef) and node.name == point.attr:
                return (ast.get_docstring(node) or "").splitlines()[0]
    return f"Run {point.value}."


def _source_file(module: str) -> Path:
    """`find_spec` alone would import the packages above the module."""
    name, *parts = module.split(".")
    spec = find_spec(name)
    for part in parts:
        spec = spec and PathFinder.find_spec(part, spec.submodule_search_locations or [])
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(module)
    return Path(spec.origin)
