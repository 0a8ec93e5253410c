"""A day's branch losses from a network model, as events. It needs the extra `load-flow`.

This is a tool beside the regime: it reads files and computes in floats, and no rule imports it.
"""

from collections.abc import Callable, Iterator
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from gridsettle.errors import GridsettleError
from gridsettle.files import ReadOptions
from gridsettle.model.events import Event
from gridsettle.model.fields import parse_day
from gridsettle.model.messages import cause_of
from gridsettle.model.results import Refusal
from gridsettle.regimes import registry
from gridsettle_co_losses.facts import PERIODS
from gridsettle_co_losses.load_flow.problems import UnsolvedError, refuse
from gridsettle_co_losses.load_flow.schedules import DEMAND, DISPATCH, Schedule

if TYPE_CHECKING:
    from gridsettle_co_losses.load_flow.network import Network

__all__ = ["load_flow_events"]


def load_flow_events(
    network: str | Path,
    day: date | str,
    demand: str | Path,
    dispatch: str | Path | None = None,
    *,
    options: ReadOptions | None = None,
    notify: Callable[[str], object] | None = None,
) -> Iterator[Event | Refusal]:
    """The `demand` and `branch_loss` events of each period, or a `Refusal` in their place.

    Raises `GridsettleError` at once for a fault in any file. `options` says how to read the two
    tables, and `notify` is given the remarks that are not refusals.
    """
    if not (find_spec("pandapower") and find_spec("matpowercaseframes")):
        raise GridsettleError(
            'load flows need pandapower and matpowercaseframes: pip install "gridsettle[load-flow]"'
            ', or in a checkout pip install ".[load-flow]"'
        )
    try:
        day = parse_day(day)
    except ValueError as error:
        raise GridsettleError(f"--day: {error}") from None

    from gridsettle_co_losses.load_flow.network import Network  # takes seconds

    chosen, tell = options or ReadOptions(), notify or (lambda remark: None)
    model = Network(Path(network), tell)
    loads, outputs = Schedule(DEMAND, model.buses), Schedule(DISPATCH, model.generators)
    problems = loads.read(demand, day, chosen, tell)
    if dispatch is not None:
        problems += outputs.read(dispatch, day, chosen, tell)
    refuse(problems)
    for name in sorted(model.slacks & outputs.listed):
        tell(f"{dispatch}: {name} is a slack, which takes the rest, so its power_mw is not used")
    return _events(model, day, loads, outputs)


def _events(
    model: "Network", day: date, loads: Schedule, outputs: Schedule
) -> Iterator[Event | Refusal]:
    for period in range(1, PERIODS + 1):
        try:
            demands = loads.of_period(period)
            losses = model.losses_mw(demands, outputs.of_period(period))
        except UnsolvedError as error:
            yield Refusal(f"{day} period {period}", cause_of(error))
            continue
        common = {"day": day.isoformat(), "period": period, "source": model.source}
        for bus, power in demands.items():
            fields = {"type": "co-losses.demand", "bus": bus, "demand_mw": power.mw}
            yield registry.parse_event(fields | common)
        for branch, loss_mw in losses.items():
            loss = {"in_service": False} if loss_mw is None else {"loss_mw": loss_mw}
            yield registry.parse_event(
                {"type": "co-losses.branch_loss", "branch": branch, **loss, **common}
            )
