"""Colombian level-4 loss indices: CNO Acuerdo 1136, annexes 1-3, and CREG 015 de 2018, §7.1.1.1."""

from gridsettle.rules import Regime
from gridsettle_co_losses import (
    balance,
    day_types,
    doubts,
    facts,
    indices,
    kinds,
    months,
    network,
    remedies,
)

__all__ = ["REGIME"]

REGIME = Regime(
    name="co-losses",
    title="Colombian loss indices",
    regulation="CNO Acuerdo 1136 / Resolución CREG 015 de 2018",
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
        facts.CalendarDay,
        facts.EnergyBalance,
        facts.MethodChange,
        facts.Observation,
    ],
    kinds=[
        kinds.OPERATOR_HOUR,
        kinds.OPERATOR_DAY,
        kinds.OPERATOR_MONTH,
        kinds.OPERATOR_YEAR,
        kinds.OPERATOR_BALANCE,
    ],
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
        months.observation,
        months.operator_month,
        months.operator_year,
        balance.operator_balance,
    ],
    parameters=[doubts.INDEX_LIMIT],
    checks=[doubts.LARGE_INDEX],
    remedies=remedies.REMEDIES,
    main_results=remedies.MAIN_RESULTS,
    example="Two made-up networks; one becomes a net exporter, and then goes over to balances.",
    reference_data=day_types.all_legal_holidays,
)
