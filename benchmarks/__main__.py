"""python -m benchmarks [--runs N] [--units N] [MEASURE...]"""

import os
import platform
import sys
from collections import defaultdict
from operator import sub
from pathlib import Path
from statistics import median

import cyclopts

from benchmarks.measures import MEASURES
from benchmarks.report import shown, table
from benchmarks.workloads import Generation


def _processor_ticks() -> tuple[int, int]:
    """Since boot: time spent working, and time wanted but given to other virtual machines."""
    ticks = map(int, Path("/proc/stat").read_text().split()[1:9])
    user, nice, system, _idle, _waiting, interrupts, soft_interrupts, stolen = ticks
    return user + nice + system + interrupts + soft_interrupts, stolen


def main(*measures: str, runs: int = 3, units: int = 900) -> None:
    """Run the benchmarks and print their medians. A wrong result stops the run.

    Args:
        measures: Any of month, unit-order, losses, steady, scaling, history, import, commands.
            Default: all.
        runs: How many times to run each.
        units: The size of the fleet. The targets are set for 900.
    """
    if unknown := set(measures) - set(MEASURES):
        sys.exit(f"no such measure: {', '.join(unknown)}; use {', '.join(MEASURES)}")
    samples: dict[str, list[float]] = defaultdict(list)
    ticks_before = _processor_ticks()
    for run in range(1, runs + 1):
        for name in measures or MEASURES:
            for figure, value in MEASURES[name](Generation(units)):
                samples[figure].append(value)
                print(f"run {run} of {runs}: {figure} {shown(value)}", file=sys.stderr)

    worked, stolen = map(sub, _processor_ticks(), ticks_before)
    print(f"Medians of {runs} runs; {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"The host withheld {stolen / (worked + stolen):.0%} of the processor time asked for\n")
    print(*table({figure: median(values) for figure, values in samples.items()}), sep="\n")
    print("\n| Figure | Median | Least | Most |\n|---|--:|--:|--:|")
    for figure, values in samples.items():
        spread = " | ".join(map(shown, (median(values), min(values), max(values))))
        print(f"| {figure} | {spread} |")


cyclopts.run(main)
