"""python -m benchmarks [--runs N] [--units N] [MEASURE...]"""

import os
import platform
import sys
from collections import defaultdict
from statistics import median

import cyclopts

from benchmarks.measures import MEASURES
from benchmarks.report import shown, table
from benchmarks.workloads import Generation


def main(*measures: str, runs: int = 3, units: int = 900) -> None:
    """Run the benchmarks and print their medians. A wrong result stops the run.

    Args:
        measures: Any of month, unit-order, losses, steady, scaling, commands. Default: all.
        runs: How many times to run each.
        units: The size of the fleet. The targets are set for 900.
    """
    if unknown := set(measures) - set(MEASURES):
        sys.exit(f"no such measure: {', '.join(unknown)}; use {', '.join(MEASURES)}")
    samples: dict[str, list[float]] = defaultdict(list)
    for run in range(1, runs + 1):
        for name in measures or MEASURES:
            for figure, value in MEASURES[name](Generation(units)):
                samples[figure].append(value)
                print(f"run {run} of {runs}: {figure} {shown(value)}", file=sys.stderr)

    print(f"Medians of {runs} runs; {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(*table({figure: median(values) for figure, values in samples.items()}), sep="\n")
    print("\n| Figure | Median | Least | Most |\n|---|--:|--:|--:|")
    for figure, values in samples.items():
        spread = " | ".join(map(shown, (median(values), min(values), max(values))))
        print(f"| {figure} | {spread} |")


cyclopts.run(main)
