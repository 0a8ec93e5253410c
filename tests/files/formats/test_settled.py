"""A zip file and a Parquet file of another writer's, from the bytes to the payment."""

import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("parquet-and-zip")


# Wind is paid 8,050 a MWh: for 100 MWh in the zip file, and for 10.1 in the Parquet file.
@pytest.mark.parametrize(
    ("name", "paid"), [("totals.zip", "805,000.00"), ("readings.parquet", "81,305.00")]
)
def test_settle(name, paid):
    command = [sys.executable, "-m", "gridsettle", "settle", "units.csv", name]

    assert paid in subprocess.check_output(command, cwd=FOLDER, text=True)
