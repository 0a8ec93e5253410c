"""Checks for a regime's own tests. They run in memory, under any test runner or none.

Each raises `CheckError`, an `AssertionError` that says what differed.
"""

from gridsettle.testing.arrival import check_any_order
from gridsettle.testing.explanations import check_explanations
from gridsettle.testing.results import CheckError
from gridsettle.testing.scenarios import check_scenario

__all__ = ["CheckError", "check_any_order", "check_explanations", "check_scenario"]
