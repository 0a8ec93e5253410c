"""Telling one edition of a regime's rules from another: by all that can move a figure."""

import hashlib
import inspect
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from importlib.resources import files
from pathlib import Path

from gridsettle.model.fields import FIRST_YEAR, LAST_YEAR
from gridsettle.model.regime import Regime
from gridsettle.regimes import registry

ENGINE = 1
"""Raise it with any change outside the regimes that can move a figure, or change what is stored
beside the facts. Every regime is then restated, and a lower number never replaces a higher one."""


@cache
def edition_of(regime: str) -> str:
    """A digest of the rules as this process first found them."""
    if regime not in registry.regime_names():
        return ""
    digest = hashlib.sha256(str(ENGINE).encode())
    for part in _parts(registry.rulebook(regime).regime):
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:16]


def _parts(regime: Regime) -> Iterator[bytes]:
    package = Path(str(files(regime.package)))
    paths = sorted([*package.rglob("*.py"), *package.glob("parameters/**/*.toml")])
    # A regime may take its rules and facts from another package.
    paths += (Path(inspect.getfile(rule.function)) for rule in regime.rules)
    paths += (Path(inspect.getfile(fact)) for fact in regime.facts)
    for path in dict.fromkeys(paths):
        yield path.read_bytes().replace(b"\r\n", b"\n")
    yield " ".join(map(str, regime.reference_data())).encode()
    yield " ".join(_clock_changes(regime)).encode()


def _clock_changes(regime: Regime) -> Iterator[str]:
    noon, offset = datetime(FIRST_YEAR, 1, 1, 12, tzinfo=regime.zone), None
    while noon.year <= LAST_YEAR:
        if offset != (offset := noon.utcoffset()):
            yield noon.isoformat()
        noon += timedelta(days=1)
