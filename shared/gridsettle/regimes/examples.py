"""The example that a regime ships in its package's `example/` folder."""

from importlib.resources import files
from pathlib import Path

from gridsettle.regimes import registry


def example_files(regime: str) -> list[Path]:
    """The events that make up the example."""
    return _files_in(regime, "example")


def change_files(regime: str) -> list[Path]:
    """Later changes to it, one a file. The `source` of each file's first event says what it is."""
    return _files_in(regime, "example/changes")


def _files_in(regime: str, folder: str) -> list[Path]:
    package = Path(str(files(registry.rulebook(regime).regime.package)))
    return sorted(path for path in package.glob(f"{folder}/*") if path.suffix in (".csv", ".jsonl"))
