"""Colombian level-4 loss indices: CNO Acuerdo 1136, annexes 1-3."""

from gridsettle.rules import Regime
from gridsettle_co_losses import facts, indices, kinds, network

__all__ = ["REGIME"]

REGIME = Regime(
    name="co-losses",
    title="Colombian loss indices",
    regulation="CNO Acuerdo 1136",
    zone=facts.ZONE,
    package=__name__,
    facts=[
        facts.Branch,
        facts.Bus,
        facts.Border,
        facts.BranchLoss,
        facts.Demand,
        facts.Inflow,
        facts.SelectedDay,
        facts.MethodChange,
        facts.Observation,
    ],
    kinds=[kinds.OPERATOR_HOUR, kinds.OPERATOR_DAY, kinds.OPERATOR_MONTH, kinds.OPERATOR_YEAR],
    rules=[
        network.branch_register,
        network.bus_register,
        network.border_register,
        network.branch_losses,
        network.bus_demands,
        network.border_inflows,
        network.network_size,
        indices.operator_hour,
        indices.operator_day,
        indices.observation,
        indices.operator_month,
        indices.operator_year,
    ],
    example="Two made-up networks; one becomes a net exporter.",
)
