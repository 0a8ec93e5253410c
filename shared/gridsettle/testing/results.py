"""Comparing results with what is expected of them, and with each other."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

import msgspec

from gridsettle.model.results import Result

AnyResult: TypeAlias = Result | Mapping[str, Any]
"""A result, or its JSON."""
Identity: TypeAlias = tuple[str, str, str, str]

_IDENTITY = ("regime", "kind", "subject", "period")
_VISIBLE = ("status", "values", "missing", "notes")
_PROBLEMS_SHOWN = 10


class CheckError(AssertionError):
    """A check did not hold."""


def fail_on(problems: Iterable[str], heading: str) -> None:
    if found := list(problems):
        lines = found[:_PROBLEMS_SHOWN]
        if len(found) > len(lines):
            lines.append(f"and {len(found) - len(lines)} more")
        raise CheckError("\n  ".join([f"{heading}:", *lines]))


def identity(result: Mapping[str, Any]) -> Identity:
    return result["regime"], result["kind"], result["subject"], str(result["period"])


def _as_dicts(results: Iterable[AnyResult]) -> Iterator[Mapping[str, Any]]:
    return (each if isinstance(each, Mapping) else msgspec.to_builtins(each) for each in results)


def figures(results: Iterable[AnyResult]) -> dict[Identity, tuple[Any, ...]]:
    """What must not depend on the way that events arrived, by identity."""
    return {
        identity(each): (each["status"], each["values"], list(each["missing"]), list(each["notes"]))
        for each in _as_dicts(results)
        if each["status"] != "withdrawn"
    }


def differences(results: Iterable[AnyResult], others: Iterable[AnyResult]) -> Iterator[str]:
    """Where `results` are not what `others` are."""
    found, wanted = figures(results), figures(others)
    for key in sorted(found.keys() | wanted.keys()):
        name = " ".join(key[1:])
        if key not in found or key not in wanted:
            yield f"{name}: {'absent' if key in wanted else 'should be absent'}"
            continue
        for field, ours, theirs in zip(_VISIBLE, found[key], wanted[key], strict=True):
            if ours != theirs:
                yield f"{name}: {field} {ours}, not {theirs}"


def number(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def assert_matches(
    results: Iterable[AnyResult], expected: Sequence[Mapping[str, Any]], source: str = "expected"
) -> None:
    """Each expected line lists some values, compared as numbers, and perhaps a status.

    The status "absent" expects no such result.
    """
    if not expected:
        raise CheckError(f"{source}: it expects nothing")
    found = {identity(each): each for each in _as_dicts(results)}
    problems = (problem for line in expected for problem in _mismatches(line, found))
    fail_on(problems, f"the results are not as {source} has them")


def _mismatches(
    line: Mapping[str, Any], found: Mapping[Identity, Mapping[str, Any]]
) -> Iterator[str]:
    if lacking := [field for field in _IDENTITY if field not in line]:
        yield f"an expected line has no {', '.join(lacking)}: {line}"
        return
    result, name = found.get(identity(line)), " ".join(identity(line)[1:])
    if "values" not in line and "status" not in line:
        yield f"{name}: the expected line has neither values nor a status"
    if result is None:
        if line.get("status") != "absent":
            yield f"{name}: absent, not {line.get('status', 'present')}"
        return
    if result["status"] != line.get("status", result["status"]):
        awaits = f" (it awaits {'; '.join(result['missing'])})" if result["missing"] else ""
        yield f"{name}: {result['status']}{awaits}, not {line['status']}"
    for value, text in line.get("values", {}).items():
        try:
            if value not in result["values"]:
                yield f"{name}: it has no value {value}, only {', '.join(result['values'])}"
            elif number(result["values"][value]) != number(text):
                yield f"{name}: {value} is {result['values'][value]}, not {text}"
        except InvalidOperation:
            yield f"{name}: {value} is expected to be {text!r}, which is not a number"


def assert_revisions_add_up(revisions: Iterable[AnyResult]) -> list[Mapping[str, Any]]:
    """Revisions count from 1 with no gap or repeat, and deltas sum to values at every one.

    Returns the latest of each result.
    """
    sums: dict[Identity, dict[str, Fraction]] = {}
    latest: dict[Identity, Mapping[str, Any]] = {}
    for each in _as_dicts(revisions):
        key = identity(each)
        before = latest.get(key, {"revision": 0})
        if each["revision"] != before["revision"] + 1:
            raise CheckError(f"this does not follow revision {before['revision']}: {each}")
        if all(each[name] == before.get(name) for name in _VISIBLE):
            raise CheckError(f"this revision says nothing new: {each}")
        running = sums.setdefault(key, {})
        for name, change in each["delta"].items():
            running[name] = running.get(name, 0) + Fraction(change)
        for name in running.keys() | each["values"].keys():
            if running.get(name, 0) != Fraction(each["values"].get(name) or 0):
                raise CheckError(f"the deltas of {name} do not add up to its value: {each}")
        latest[key] = each
    return list(latest.values())
