"""Peruvian distribution value added (VAD): Osinergmin Informe 174-2024-GRT."""

from zoneinfo import ZoneInfo

from gridsettle.rules import MainResults, Month, Regime
from gridsettle_pe_vad import (
    bases,
    companies,
    doubts,
    facts,
    indicators,
    kinds,
    losses,
    parameters,
    profitability,
    remedies,
    sheets,
    studies,
    tariffs,
    updates,
)

__all__ = ["REGIME"]

REGIME = Regime(
    name="pe-vad",
    title="Peruvian distribution value added",
    regulation="Osinergmin Informe 174-2024-GRT",
    zone=ZoneInfo("America/Lima"),
    package=__name__,
    parameters=parameters,
    facts=[
        facts.NetworkCost,
        facts.CustomerCost,
        facts.System,
        facts.Accounts,
        facts.Balance,
        facts.Index,
        facts.Indicators,
        facts.ProjectMissed,
        facts.PowerPrice,
    ],
    kinds=[
        kinds.STUDY,
        kinds.BASE,
        kinds.LOSS_FACTORS,
        kinds.PROFITABILITY,
        kinds.TARIFF,
        kinds.SHEET,
    ],
    rules=[
        studies.study_costs,
        bases.sector_studies,
        bases.company_base,
        losses.loss_factors,
        profitability.profitability_check,
        doubts.series_months,
        doubts.index_jumps,
        indicators.closing_rate,
        indicators.month_indicators,
        companies.month_companies,
        updates.applied_months,
        tariffs.missed_projects,
        tariffs.month_tariffs,
        sheets.month_prices,
        sheets.month_sheets,
    ],
    checks=[doubts.INDEX_JUMP],
    remedies=remedies.REMEDIES,
    main_results=MainResults([kinds.TARIFF], per=Month),
    example="The regulator's own study figures, with made-up indices and prices of power.",
)
