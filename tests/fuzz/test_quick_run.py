from tests.fuzz.run import fuzz
from tests.support.readers import raises

SEED = 1


def test_no_file_gives_a_traceback_a_hang_or_an_excess_of_memory(tmp_path):
    print(f"Seed {SEED}")
    outcomes, faults = fuzz(SEED, range(150), tmp_path)

    assert faults == []
    assert outcomes["event"] > 20
    assert outcomes.keys() >= {"damaged-workbook", "damaged-parquet", "damaged-zip", "damaged-gzip"}


def test_the_run_reports_a_traceback_and_keeps_its_file(tmp_path):
    _, faults = fuzz(SEED, [0], tmp_path, raises)

    assert faults == [f"{next(tmp_path.iterdir())}: reader-died"]
