"""The `layouts.toml` in which a regime declares its facts' headers as operators write them."""

import tomllib
from decimal import Decimal
from importlib.resources import files

import msgspec

from gridsettle.errors import GridsettleError


class Heading(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What a column under some header holds."""

    field: str
    scale: Decimal | None = None
    """The factor from the column's unit to the field's."""
    set: dict[str, str] = {}
    """Other fields that the header itself gives."""
    day_first: bool = False
    """Whether the operator writes its dates day first, which counts when no cell shows it."""
    hourly: bool = False
    """Whether the header is the start of 24 that end in their hour's number."""


def load_layouts(package: str) -> dict[str, dict[str, Heading]]:
    """By fact and header."""
    path = files(package) / "layouts.toml"
    if not path.is_file():
        return {}
    try:
        content = tomllib.loads(path.read_text("utf-8"), parse_float=str)
        declared = msgspec.convert(content, dict[str, dict[str, str | Heading]])
    except ValueError as error:
        raise GridsettleError(f"{package}/layouts.toml: {error}") from None
    return {
        fact: {
            header: Heading(each) if isinstance(each, str) else each
            for header, each in headings.items()
        }
        for fact, headings in declared.items()
    }
