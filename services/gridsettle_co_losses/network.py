"""Whose each branch, bus and border is, and so whose sums its measurements go into."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import TypeAlias, TypeVar

from gridsettle.rules import ZERO, Message, View, message, rule
from gridsettle_co_losses.facts import Border, Branch, BranchLoss, Bus, Demand, Inflow
from gridsettle_co_losses.kinds import (
    ASSIGNMENTS,
    FLOWS,
    OPERATORS,
    SIZES,
    Assignment,
    NetworkSize,
    Operator,
)

Element: TypeAlias = Branch | Bus | Border
M = TypeVar("M", BranchLoss, Demand, Inflow)


def _place(entry: Element) -> tuple[str, str] | None:
    """The operator and the sum that an element counts in, if it counts."""
    if entry.operator is None:
        return None
    if isinstance(entry, Branch):
        return None if entry.level == "stn" else (entry.operator, f"{entry.level}_loss_mw")
    return entry.operator, "demand_mw" if isinstance(entry, Bus) else "inflow_mw"


@rule(Branch, writes=[ASSIGNMENTS])
def branch_register(view: View, branch: str) -> None:
    """CNO Annex 1 §1: an operator's level-4 and lower-level branches change by day."""
    _assign(view, branch, view.facts(Branch, branch))


@rule(Bus, writes=[ASSIGNMENTS])
def bus_register(view: View, bus: str) -> None:
    """CNO Annex 1 §1: an operator's demand buses are a set that changes by day."""
    _assign(view, bus, view.facts(Bus, bus))


@rule(Border, writes=[ASSIGNMENTS])
def border_register(view: View, border: str) -> None:
    """CNO Annex 1 §2: the points where power enters an operator's market."""
    _assign(view, border, view.facts(Border, border))


def _assign(view: View, name: str, register: Sequence[Element]) -> None:
    before = None
    for entry in register:
        day, now = entry.valid_from, _place(entry)
        for place, change in ((before, -1), (now, 1)):
            if place and before != now:
                operator, column = place
                assignment = Assignment(day, column, name, change)
                view.post(ASSIGNMENTS, (operator,), assignment, row=(day, column, name))
        before = now


@rule(ASSIGNMENTS, writes=[SIZES, OPERATORS])
def network_size(view: View, operator: str) -> None:
    """CNO Annex 1 §1: a sum is whole when every element of its set on that day has a value."""
    view.post(OPERATORS, (), Operator(operator), row=(operator,))
    elements: Counter[str] = Counter()
    for day, assignments in groupby(view.rows(ASSIGNMENTS, operator), lambda each: each.since):
        for each in assignments:
            elements[each.column] += each.change
        view.post(SIZES, (operator,), NetworkSize(day, dict(elements)), row=(day,), since=day)


@rule(BranchLoss, writes=[FLOWS])
def branch_losses(view: View, branch: str, day: date) -> None:
    """CNO Annex 1 §1: a branch's losses count for the operator that holds it on the day."""
    _measure(view, Branch, BranchLoss, branch, day, _loss_mw)


@rule(Demand, writes=[FLOWS])
def bus_demands(view: View, bus: str, day: date) -> None:
    """CNO Annex 1 §1: a bus's demand counts for the operator that holds it on the day."""
    _measure(view, Bus, Demand, bus, day, lambda demand: demand.demand_mw)


@rule(Inflow, writes=[FLOWS])
def border_inflows(view: View, border: str, day: date) -> None:
    """CNO Annex 1 §2: only flows that enter the market count."""
    _measure(view, Border, Inflow, border, day, lambda inflow: max(inflow.flow_mw, ZERO))


def _loss_mw(loss: BranchLoss) -> Decimal:
    if loss.loss_mw is not None:
        return loss.loss_mw
    if loss.p_from_mw is not None and loss.p_to_mw is not None:
        return loss.p_from_mw + loss.p_to_mw
    return ZERO  # out of service: the fact's check allows nothing else


def _set_aside(loss: BranchLoss) -> tuple[Message, ...]:
    """A note if a way of giving the loss that does not count would give another."""
    if loss.p_from_mw is None or loss.p_to_mw is None:
        if loss.in_service or not loss.loss_mw:
            return ()
    elif (used := _loss_mw(loss)) == loss.p_from_mw + loss.p_to_mw and (
        loss.in_service or not used
    ):
        return ()
    note = message(
        "co-losses.loss-set-aside",
        "the fields of branch {name} give different losses: loss_mw counts first, then p_from_mw "
        "and p_to_mw, then in_service, and the later ones are set aside",
        name=loss.branch,
    )
    return (note,)


def _entry_awaited(register: type[Element], name: str) -> Message:
    if register is Branch:
        return message("co-losses.branch-entry", "the register entry of branch {name}", name=name)
    if register is Bus:
        return message("co-losses.bus-entry", "the register entry of bus {name}", name=name)
    return message("co-losses.border-entry", "the register entry of border {name}", name=name)


def _measure(
    view: View,
    register: type[Element],
    measurement: type[M],
    name: str,
    day: date,
    megawatts: Callable[[M], Decimal],
) -> None:
    entry = view.in_force(register, name, on=day)
    if entry is None:
        waiting = len(view.facts(measurement, name, day))
        view.wait(waiting, _entry_awaited(register, name))
    elif place := _place(entry):
        operator, column = place
        for each in view.each(measurement):
            notes = _set_aside(each) if isinstance(each, BranchLoss) else ()
            view.add(FLOWS, (operator, day, each.period), {column: megawatts(each)}, notes=notes)
