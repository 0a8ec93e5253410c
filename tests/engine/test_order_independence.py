"""However events arrive, live results equal a calculation from scratch. A seed replays its run."""

import pytest

from gridsettle.regimes import registry
from gridsettle.testing import check_any_order
from tests.support.data import case_files


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(each, marks=pytest.mark.long) for each in range(1, 12))]
)
@pytest.mark.parametrize("regime", registry.regime_names())
def test_any_order_duplication_batching_and_restarts_give_the_results_from_scratch(regime, seed):
    check_any_order(case_files(regime), seeds=[seed])
