"""Programs are written against the names in `public_surface.txt`. It may gain names, never lose.

After adding to the surface on purpose: `python -m tests.test_public_surface`.
"""

import inspect
from pathlib import Path

from msgspec import Struct

import gridsettle
import gridsettle.files
import gridsettle.rules
import gridsettle.testing
import gridsettle_co_losses.load_flow
from gridsettle.cli import build_app
from gridsettle.regimes import registry

PROMISED = Path(__file__).with_name("public_surface.txt")


def arguments(function):
    names = inspect.signature(function).parameters
    return " ".join(name for name in names if name != "self")


def library():
    modules = gridsettle, gridsettle.files, gridsettle.rules, gridsettle.testing
    for module in (*modules, gridsettle_co_losses.load_flow):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield f"{path}: {arguments(thing) if inspect.isfunction(thing) else ''}"
            if inspect.isclass(thing):
                fields = thing.__struct_fields__ if issubclass(thing, Struct) else ()
                fields = getattr(thing, "__dataclass_fields__", fields)
                yield f"{path} fields: {' '.join(each for each in fields if each[0] != '_')}"
                for method, function in inspect.getmembers(thing, inspect.isfunction):
                    if method[0] != "_" and function.__module__.startswith("gridsettle"):
                        yield f"{path}.{method}: {arguments(function)}"


def commands():
    for name in (name for name in build_app() if name[0] != "-"):
        options = build_app(name)[name].assemble_argument_collection()
        flags = [flag for each in options if each.show for flag in each.names if flag[:2] == "--"]
        yield f"gridsettle {name}: {' '.join(flags)}"


def contract():
    for name in registry.regime_names():
        rulebook = registry.rulebook(name)
        for table in rulebook.facts.values():
            yield f"event {table.event_type}: {' '.join(table.fields)}"
        for kind in rulebook.kinds.values():
            yield f"result {name} {kind.name}: {' '.join(kind.values)}"
        yield f"parameters {name}: {' '.join(rulebook.catalogue.definitions)}"


def surface():
    lines = [line.rstrip() for line in (*library(), *commands(), *contract())]
    return [line for line in lines if not line.endswith("fields:")]


def items(lines):
    parted = (line.partition(":") for line in lines)
    return {(thing, name) for thing, _, names in parted for name in ("", *names.split())}


def test_nothing_promised_has_gone_and_nothing_is_public_by_accident():
    promised, present = items(PROMISED.read_text().splitlines()), items(surface())
    assert not promised - present
    assert not present - promised


if __name__ == "__main__":
    promised = items(PROMISED.read_text().splitlines())
    with PROMISED.open("a") as file:
        for thing, _, names in (line.partition(":") for line in surface()):
            added = [name for name in names.split() if (thing, name) not in promised]
            if added or (thing, "") not in promised:
                print(f"{thing}:", *added, file=file)
