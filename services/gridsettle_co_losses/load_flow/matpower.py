"""A MATPOWER case as a pandapower network, with its names and its per-unit model intact."""

import re
from collections import Counter
from typing import Any

import numpy as np
from matpowercaseframes.reader import parse_file
from pandapower.converter.pypower import from_ppc
from pandapower.pypower.idx_brch import BR_B, BR_R, BR_STATUS, BR_X, F_BUS, SHIFT, T_BUS, TAP
from pandapower.pypower.idx_bus import BASE_KV, BS, BUS_I, BUS_TYPE, NONE, PD, PQ, QD
from pandapower.pypower.idx_gen import GEN_BUS, GEN_STATUS

from gridsettle.model.fields import shown

_LEAST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11}
_TEXT_OR_COMMENT = re.compile(r"'[^'\n]*'|^[ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\}|%.*", re.MULTILINE)
_STATEMENT = re.compile(
    r"mpc\.(?P<name>[\w.]+)\s*=\s*(?P<value>\[[^\]]*\]|\{[^}]*\}|''|[-+.\w]+)[ \t]*(;|$)"
    r"|function\b.*|(end|return)\b;?|(?P<code>\S.*)",
    re.MULTILINE,
)


def read_case(text: str) -> Any:
    """Raises `ValueError` for a case that cannot be read as it stands."""
    values = _assignments(text)
    if re.search(r"\d", values.get("dcline", "")):
        raise ValueError("mpc.dcline: DC lines are read only from a pandapower file")
    ((base_mva,),) = _table(values, "baseMVA", 1)
    bus, gen, branch = (_table(values, name, least) for name, least in _LEAST_COLUMNS.items())
    _check_bus_numbers(bus, gen, branch)

    # The case is in per unit, so one voltage serves all buses. Given the true ones, the converter
    # moves a step-up transformer's tap to its other end, puts a branch between two voltages back
    # in service, and divides by a base of 0.
    bus[:, BASE_KV] = 100
    bus[:, [PD, QD]] = 0  # or a negative load would stay, as a generator
    isolated = bus[:, BUS_TYPE] == NONE
    bus[isolated, BUS_TYPE] = PQ  # or their generators would be dropped
    at_isolated = np.isin(branch[:, [F_BUS, T_BUS]], bus[isolated, BUS_I]).any(axis=1)
    branch[at_isolated, BR_STATUS] = 0
    branch[branch[:, TAP] == 0, TAP] = 1
    resistive = branch[:, BR_X] == 0  # a transformer's impedance is given the sign of this
    branch[resistive, BR_X] = branch[resistive, BR_R] * 1e-9
    _move_transformer_charging(bus, branch, base_mva)
    # The first generator of a bus holds its voltage, so those in service come first.
    order = np.argsort(gen[:, GEN_STATUS] <= 0, kind="stable")

    case = {"baseMVA": base_mva, "bus": bus, "gen": gen[order], "branch": branch}
    case["bus_name"] = np.array([f"{number:.0f}" for number in bus[:, BUS_I]])
    case["gen_name"] = np.array([f"gen-{row + 1}" for row in order])
    case["branch_name"] = np.array([f"branch-{row + 1}" for row in range(len(branch))])
    net = from_ppc(case)
    net.bus.loc[bus[isolated, BUS_I].astype(int), "in_service"] = False
    return net


def _assignments(text: str) -> dict[str, str]:
    """A case is a program, and some rescale their tables. None is run, so those are refused."""
    bare = _TEXT_OR_COMMENT.sub(
        lambda found: "''" if found[0][0] == "'" else "\n" * found[0].count("\n"), text
    )
    values: dict[str, str] = {}
    for found in _STATEMENT.finditer(bare):
        if found["code"] or found["name"] in values:
            line = bare.count("\n", 0, found.start()) + 1
            raise ValueError(
                f"line {line}, {shown(found[0])}, is code, which is not run: "
                "write the case out with MATPOWER's savecase"
            )
        if found["name"]:
            values[found["name"]] = found["value"]
    return values


def _table(values: dict[str, str], name: str, least_columns: int) -> Any:
    joined = re.sub(r"\.\.\..*\n|,", " ", values.get(name, "").strip("[]"))
    rows = parse_file("table", "mpc.table = [" + joined.replace(";", "\n") + "];")
    if not rows:
        raise ValueError(f"mpc.{name} is absent or empty")
    width = max(least_columns, len(rows[0]))
    for number, row in enumerate(rows, start=1):
        if len(row) != width or any(isinstance(cell, str) for cell in row):
            raise ValueError(f"row {number} of mpc.{name} is not {width} plain numbers")
    return np.array(rows, dtype=float)


def _check_bus_numbers(bus: Any, gen: Any, branch: Any) -> None:
    numbers = Counter(bus[:, BUS_I])
    for number, count in numbers.items():
        if count > 1:
            raise ValueError(f"bus {number:.0f} is repeated")
    for noun, ends in (("gen", gen[:, [GEN_BUS]]), ("branch", branch[:, [F_BUS, T_BUS]])):
        for (row, _), number in np.ndenumerate(ends):
            if number not in numbers:
                raise ValueError(f"{noun}-{row + 1} is at bus {number:.0f}, which mpc.bus lacks")


def _move_transformer_charging(bus: Any, branch: Any, base_mva: float) -> None:
    """The converter would make it inductive. As shunts at the two ends it is the same circuit."""
    position = {number: row for row, number in enumerate(bus[:, BUS_I])}
    for row in branch:
        if row[BR_STATUS] and (row[TAP] != 1 or row[SHIFT]):
            half_mvar = row[BR_B] * base_mva / 2
            bus[position[row[F_BUS]], BS] += half_mvar / row[TAP] ** 2
            bus[position[row[T_BUS]], BS] += half_mvar
            row[BR_B] = 0
