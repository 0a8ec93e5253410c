"""Where test data is, and how expected results are compared."""

import json
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import msgspec
import pytest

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


def identity(result):
    return result["regime"], result["kind"], result["subject"], result["period"]


def as_dicts(results):
    return [each if isinstance(each, dict) else msgspec.to_builtins(each) for each in results]


def figures(results):
    """What must not depend on the way that events arrived, by identity."""
    return {
        identity(each): (each["status"], each["values"], list(each["missing"]), list(each["notes"]))
        for each in as_dicts(results)
        if each["status"] != "withdrawn"
    }


def number(text):
    return None if text is None else Decimal(text)


def assert_matches(results, expected):
    """Each expected line lists some values, compared as numbers, and perhaps a status.

    The status "absent" expects no such result.
    """
    found = {identity(each): each for each in as_dicts(results)}
    assert expected
    for line in expected:
        result = found.get(identity(line))
        if line.get("status") == "absent":
            assert result is None
            continue
        assert result, f"no result {identity(line)}"
        values = {name: number(result["values"][name]) for name in line["values"]}
        assert values == {name: number(text) for name, text in line["values"].items()}, result
        assert result["status"] == line.get("status", result["status"]), result


def assert_revisions_add_up(revisions):
    """Revisions count from 1 with no gap or repeat, and deltas sum to values at every one."""
    sums, latest = {}, {}
    for each in as_dicts(revisions):
        key = identity(each)
        before = latest.get(key, {"revision": 0})
        assert each["revision"] == before["revision"] + 1, each
        visible = ("status", "values", "missing", "notes")
        assert any(each[name] != before.get(name) for name in visible), f"says nothing new: {each}"
        running = sums.setdefault(key, {})
        for name, change in each["delta"].items():
            running[name] = running.get(name, 0) + Fraction(change)
        for name in running.keys() | each["values"].keys():
            assert running.get(name, 0) == Fraction(each["values"].get(name) or 0), each
        latest[key] = each
    return list(latest.values())
