"""What these regimes say keeps its code, through tallies and ledgers, and can be translated."""

import pytest

from gridsettle import Translator, read_events, settle
from gridsettle.regimes.translations import translations
from tests.support.data import case_files
from tests.support.events import reading, unit


@pytest.mark.parametrize("regime", ["ar-generation", "co-losses", "it-equalisation"])
def test_all_that_a_result_awaits_or_notes_has_a_code_and_translations(regime):
    events = list(read_events(*case_files(regime)))
    del events[::3]
    codes = set()
    for result in settle(events).results():
        assert len(result.missing_codes) == len(result.missing), result
        assert len(result.note_codes) == len(result.notes), result
        codes |= {each.code for each in (*result.missing_codes, *result.note_codes)}

    own = codes - {"field", "parameter", "doubt", "doubt-confirmed"}
    assert own
    for language in ("es", "it"):
        assert own <= translations(regime, language).messages.keys()


def test_the_prices_that_an_hour_awaits_reach_the_market_in_spanish():
    (market,) = settle([unit(), reading(start="2024-03-01T00:00")]).results(kind="market-month")
    assert Translator("es").missing(market) == [
        "cifras completas de 1 de 1 agentes",
        "los precios de 2024-03",
    ]
