"""Where in which file an event was read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from msgspec import Struct


@dataclass(frozen=True, eq=False)
class InputFile:
    """One reading of one file, which all of its events share."""

    name: str
    """Without its folder."""
    sha256: str
    """Of its bytes as they were given, in hexadecimal."""
    options: Mapping[str, Any]
    """Those that were given, as plain data, by their names in `ReadOptions`."""


class Origin(Struct, frozen=True, gc=False):
    file: InputFile
    sheet: str
    """Empty unless the file is a workbook."""
    line: int
