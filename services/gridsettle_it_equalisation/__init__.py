"""Italian distributors' equalisation: Allegato A on articles 33-35 of the TIT."""

from gridsettle.rules import Regime
from gridsettle_it_equalisation import facts, kinds, parameters, waiting
from gridsettle_it_equalisation.distribution import distribution_year
from gridsettle_it_equalisation.domestic import domestic_year
from gridsettle_it_equalisation.doubts import ABOVE_POWER
from gridsettle_it_equalisation.remedies import REMEDIES
from gridsettle_it_equalisation.transmission import transmission_year

__all__ = ["REGIME"]

REGIME = Regime(
    name="it-equalisation",
    title="Italian distributors' equalisation",
    regulation="Allegato A on articles 33-35 of the TIT (delibera 654/2015/R/eel)",
    zone=facts.ZONE,
    package=__name__,
    facts=[
        facts.Declaration,
        facts.ReferenceTariff,
        facts.RabVolume,
        facts.Volume,
        facts.MonthVolume,
        facts.OwnUse,
        facts.Reactive,
        facts.ReactiveRevenue,
        facts.InterconnectionInvoice,
        facts.GridWithdrawal,
        facts.Exchange,
        facts.DomesticVolume,
        facts.DomesticBlock,
        facts.AdvancePaid,
    ],
    parameters=parameters,
    kinds=[kinds.DISTRIBUTION, kinds.DOMESTIC, kinds.TRANSMISSION, kinds.ADVANCE],
    rules=[
        distribution_year,
        domestic_year,
        transmission_year,
        waiting.lists_of_the_year,
        waiting.service_volumes,
        waiting.preliminary_volumes,
        waiting.reactive_volumes,
        waiting.reactive_revenues,
        waiting.domestic_blocks,
    ],
    checks=[ABOVE_POWER],
    remedies=REMEDIES,
    example="Two made-up distributors over four years, at made-up tariffs.",
)
