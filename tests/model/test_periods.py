from datetime import datetime
from zoneinfo import ZoneInfo

from gridsettle.model.periods import key_text

ROME = ZoneInfo("Europe/Rome")


def test_the_two_passes_of_a_repeated_hour_have_their_own_texts():
    first = datetime(2023, 10, 29, 2, tzinfo=ROME)
    assert key_text(first) == "2023-10-29T02:00+02:00"
    assert key_text(first.replace(fold=1)) == "2023-10-29T02:00+01:00"
