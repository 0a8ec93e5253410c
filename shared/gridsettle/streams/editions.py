"""Telling one edition of a regime's rules from another, so that a rebuild can retire the old."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

from gridsettle import registry


@cache
def edition_of(regime: str) -> str:
    """A digest of the rules and parameter files as this process first found them."""
    if regime not in registry.regime_names():
        return ""
    package = Path(str(files(registry.rulebook(regime).regime.package)))
    digest = hashlib.sha256()
    for path in sorted([*package.rglob("*.py"), *package.glob("parameters/*.toml")]):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
