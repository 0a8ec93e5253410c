from pathlib import Path

from gridsettle.testing import check_any_order, check_explanations, check_scenario


def test_a_day_of_23_hours() -> None:
    scenario = Path(__file__).parent / "a-day-of-23-hours"
    check_scenario(scenario)
    check_any_order(scenario)
    check_explanations(scenario)
