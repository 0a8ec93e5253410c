"""A network model: its file, its names, and the losses of one period."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import deepcopy
from decimal import Decimal
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

import pandapower

from gridsettle.errors import GridsettleError
from gridsettle.files.formats.cells import tidy
from gridsettle.model.fields import shown
from gridsettle.regimes import registry
from gridsettle.rules import ZERO, message, rounded
from gridsettle_co_losses.facts import Bus
from gridsettle_co_losses.load_flow.matpower import read_case
from gridsettle_co_losses.load_flow.problems import UnsolvedError, listed, refuse
from gridsettle_co_losses.load_flow.schedules import Power

LOSS_PLACES = 6
MAX_ITERATIONS = 30

# By table: the columns that hold a branch's buses, and what a switch calls that table.
_BRANCHES = {
    "line": (("from_bus", "to_bus"), "l"),
    "trafo": (("hv_bus", "lv_bus"), "t"),
    "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": (("from_bus", "to_bus"), None),
    "dcline": (("from_bus", "to_bus"), None),
}
_LOADS = ("load", "asymmetric_load", "motor")
# A file may store any option of the solver. These describe the network; the others could start a
# period from a stored solution, loosen the tolerance or make the flow a DC one.
_MODEL_OPTIONS = {
    "consider_line_temperature",
    "distributed_slack",
    "enforce_q_lims",
    "neglect_open_switch_branches",
    "switch_rx_ratio",
    "trafo3w_losses",
    "trafo_model",
}

logging.getLogger("pandapower").addHandler(logging.NullHandler())


class Element(NamedTuple):
    table: str
    row: int


class Network:
    def __init__(self, path: Path, notify: Callable[[str], object]) -> None:
        """Raises `GridsettleError` for a file that cannot be read, or whose names cannot serve."""
        self.source = f"Load flow of {path.name} with pandapower {pandapower.__version__}"
        self._problems: list[str] = []
        try:
            with _quietly():
                self._net = _read(path)
                self.buses = self._named(["bus"])
                self.branches = self._named(_BRANCHES)
                self.generators = self._named(["ext_grid", "gen", "sgen", "asymmetric_sgen"])
                self.slacks = {name for name, at in self.generators.items() if self._is_slack(at)}
                self._check_slack()
                remarks = list(_left_out(self._net))
                _prepare(self._net)
        except OSError as error:
            raise GridsettleError(f"{path}: {error.strerror or error}") from None
        except Exception as error:  # pandapower raises every kind for a file that it cannot take
            self._problems.append(f"cannot be read as a network: {error}")
        refuse([f"{path}: {problem}" for problem in self._problems])
        for remark in remarks:
            notify(f"{path}: {remark}")

    def losses_mw(
        self, demand: Mapping[str, Power], dispatch: Mapping[str, Power]
    ) -> dict[str, Decimal | None]:
        """Each branch's loss, or None if it is out of service. Raises `UnsolvedError`."""
        net = deepcopy(self._net)
        outputs = {name: power.mw for name, power in dispatch.items() if name not in self.slacks}
        with _quietly():
            pandapower.create_loads(
                net,
                [self.buses[name].row for name in demand],
                p_mw=[float(power.mw) for power in demand.values()],
                q_mvar=[float(power.mvar) for power in demand.values()],
            )
            for name, power_mw in outputs.items():
                _dispatch(net, self.generators[name], float(power_mw))
            _solve(net)

        # pandapower drops what no slack reaches, and calls the rest converged.
        live = set(net.res_bus.vm_pu.dropna().index)
        if names := listed(
            name for name in demand if any(demand[name]) and self.buses[name].row not in live
        ):
            raise UnsolvedError(
                message(
                    "co-losses.bus-cut-off",
                    "bus {names} has demand, but is cut off from every slack",
                    names=names,
                )
            )
        if names := listed(
            name
            for name, (table, row) in self.generators.items()
            if outputs.get(name)
            and not (net[table].in_service[row] and net[table].bus[row] in live)
        ):
            raise UnsolvedError(
                message(
                    "co-losses.generator-cut-off",
                    "generator {names} is dispatched, but is out of service "
                    "or cut off from every slack",
                    names=names,
                )
            )
        opened = net.switch[~net.switch.closed]
        open_ends = set(zip(opened.et, opened.element, opened.bus, strict=True))
        return {
            name: _loss_mw(net, name, branch, live, open_ends)
            for name, branch in self.branches.items()
        }

    def _named(self, tables: Iterable[str]) -> dict[str, Element]:
        """The elements of some tables that share their names, as events will spell them."""
        parse = registry.rulebook("co-losses").facts[Bus].fields["bus"].parse
        named: dict[str, Element] = {}
        first: dict[str, Element] = {}
        for table in tables:
            for row, given in self._net[table]["name"].astype(object).fillna("").items():
                element = Element(table, row)
                if not tidy(str(given)):
                    if not self._is_slack(element):  # no file and no event has to name a slack
                        self._problems.append(f"{table} {row} has an empty name")
                    continue
                try:
                    name = parse(str(given))
                except ValueError as error:
                    self._problems.append(f"the name of {table} {row}: {error}")
                    continue
                if (other := first.setdefault(tidy(name), element)) is not element:
                    self._problems.append(
                        f"{shown(name)} names both {other.table} {other.row} and {table} {row}"
                    )
                named[name] = element
        return named

    def _is_slack(self, element: Element) -> bool:
        table, row = element
        return table == "ext_grid" or (table == "gen" and bool(self._net.gen.slack[row]))

    def _check_slack(self) -> None:
        grids, gens = self._net.ext_grid, self._net.gen
        if not (grids.in_service.any() or (gens.in_service & gens.slack).any()):
            self._problems.append("the network has no slack in service")


@contextmanager
def _quietly() -> Iterator[None]:
    """A flow that diverges warns of overflows and singular matrices on its way."""
    with warnings.catch_warnings(action="ignore"):
        yield


def _read(path: Path) -> Any:
    suffix = path.suffix.lower()
    if suffix == ".m":  # only a comment can hold more than ASCII
        return read_case(path.read_text("utf-8-sig", errors="replace"))
    if suffix != ".json":
        raise ValueError("give a pandapower .json file or a MATPOWER .m case")
    # Never with skip_checks, which would let the file name any code to run.
    net = pandapower.from_json_string(path.read_text("utf-8-sig"))
    if not isinstance(net, pandapower.pandapowerNet):
        raise ValueError("it is JSON, but not what pandapower's to_json writes")
    pandapower.convert_format(net)
    return net


def _left_out(net: Any) -> Iterator[str]:
    """What the file holds that a user could expect to count."""
    if options := sorted(net.user_pf_options.keys() - _MODEL_OPTIONS):
        yield f"these stored options of the solver are not used: {', '.join(options)}"
    if net.controller.in_service.any():
        yield "controllers are not run, so taps and set points stay as they were saved"
    if (net.switch.closed & (net.switch.z_ohm > 0)).any() or net.line_dc.in_service.any():
        yield "no event gives the loss of a switch with an impedance, or of a line_dc"


def _prepare(net: Any) -> None:
    for table in _LOADS:
        net[table] = net[table].iloc[:0]
    options = net.user_pf_options
    net.user_pf_options = {name: options[name] for name in options.keys() & _MODEL_OPTIONS}
    # The DC start divides by reactance. This much is far below the sixth place of a loss.
    for table, resistance, reactance in (
        (net.line, "r_ohm_per_km", "x_ohm_per_km"),
        (net.impedance, "rft_pu", "xft_pu"),
        (net.impedance, "rtf_pu", "xtf_pu"),
    ):
        table[reactance] = table[reactance].mask(table[reactance] == 0, table[resistance] * 1e-9)


def _dispatch(net: Any, generator: Element, power_mw: float) -> None:
    table, row = generator
    columns = ["p_a_mw", "p_b_mw", "p_c_mw"] if table == "asymmetric_sgen" else ["p_mw"]
    net[table].loc[row, columns] = power_mw / len(columns)
    if table == "sgen":  # its scaling is of reactive power too, which keeps its setting
        net.sgen.loc[row, "q_mvar"] *= net.sgen.scaling[row]
    net[table].loc[row, "scaling"] = 1.0


def _solve(net: Any) -> None:
    """DC angles come first, as a flat start fails across a transformer that shifts the phase."""
    for start in ("auto", "flat"):
        try:
            with suppress(pandapower.LoadflowNotConverged, FloatingPointError):
                pandapower.runpp(net, init=start, max_iteration=MAX_ITERATIONS, numba=False)
                return
        except Exception as error:
            raise UnsolvedError(
                message("co-losses.flow-failed", "the load flow failed: {error}", error=error)
            ) from error
    raise UnsolvedError(message("co-losses.no-convergence", "the load flow did not converge"))


def _loss_mw(
    net: Any, name: str, branch: Element, live: set[int], open_ends: set[tuple[str, int, int]]
) -> Decimal | None:
    table, row = branch
    ends, switched_as = _BRANCHES[table]
    buses = [net[table].at[row, end] for end in ends]
    fed = sum(bus in live and (switched_as, row, bus) not in open_ends for bus in buses)
    if not (fed and net[table].at[row, "in_service"]):
        return None
    solved = float(net[f"res_{table}"].at[row, "pl_mw"])
    loss_mw = ZERO + rounded(Decimal(solved), LOSS_PLACES) if isfinite(solved) else None
    if fed == 1:  # it carries nothing through, but may lose in its core or by its charging current
        return loss_mw or None
    if loss_mw is None:
        raise UnsolvedError(
            message(
                "co-losses.no-branch-loss",
                "the load flow gave no loss for branch {name}",
                name=name,
            )
        )
    return loss_mw
