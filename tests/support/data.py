"""Where test data is, and how expected results are compared."""

import json
from pathlib import Path

import pytest

from gridsettle.testing.results import (
    assert_matches,
    assert_revisions_add_up,
    figures,
    identity,
    number,
)

__all__ = ["assert_matches", "assert_revisions_add_up", "figures", "identity", "number"]

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
SCENARIOS = ROOT / "tests" / "scenarios"


def outside(relative):
    """Third-party data, which is read in place beside the checkout and never committed."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs third-party data at ../shared/{relative}")
    return path


def json_lines(source):
    text = source.read_text("utf-8") if isinstance(source, Path) else source
    return [json.loads(line, parse_float=str) for line in text.splitlines() if line.strip()]


def case_files(regime):
    """The regime's case, and further made-up events that have no expected results."""
    return sorted((CASES / regime).glob("*events.jsonl"))


def case_events(regime):
    return [event for path in case_files(regime) for event in json_lines(path)]
