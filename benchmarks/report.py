"""The medians against their targets, as a Markdown table."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple


class Target(NamedTuple):
    """`figure`, or its ratio to `against`, should be at least or at most `bound`."""

    work: str
    figure: str
    against: str | None
    sign: str
    bound: float


TARGETS = [
    Target("Month in time order, against plain", "time /s", "plain /s", "≥", 25),
    Target("Month in time order, against the ceiling", "time /s", "time ceiling /s", "≥", 0.5),
    Target("Month in unit order, against plain", "unit /s", "plain /s", "≥", 25),
    Target("Month in unit order, against the ceiling", "unit /s", "time ceiling /s", "≥", 0.5),
    Target("48 Colombian days, against the ceiling", "losses /s", "losses ceiling /s", "≥", 0.6),
    Target(
        "p99 at 1,000 events/s, against the ceiling",
        "steady gridsettle p99 ms",
        "steady ceiling p99 ms",
        "≤",
        3,
    ),
    Target(
        "One correction, full against nearly empty month",
        "correction full ms",
        "correction sparse ms",
        "≤",
        1.5,
    ),
    Target("Backdated price, against the backlog", "backdated s", "time s", "≤", 1),
    Target("Restart, full against empty server", "restart full s", "restart empty s", "≤", 1.5),
    Target("`settle` from CSV, against a bare read", "settle s", "bare csv s", "≤", 10),
    Target("Service memory, a month", "time MB", None, "≤", 500),
    Target("Service memory, restating it", "backdated MB", None, "≤", 500),
    Target("Service memory, ten months", "ten months MB", None, "≤", 500),
    Target("Service memory, half a year", "half year MB", None, "≤", 500),
    Target("Service memory, restating that", "half year backdated MB", None, "≤", 500),
    Target("Server memory a reading", "server B", None, "≤", 1200),
    Target("Server memory a reading, from a file", "import server B", None, "≤", 1200),
    Target("Service memory, importing a month and undoing it", "undo MB", None, "≤", 500),
    Target("`gaps`", "gaps s", None, "≤", 2),
    Target("Ten times the units", "time s", "tenth s", "≤", 11),
    Target("Ten times the months", "ten months s", "tenth s", "≤", 11),
    Target("`explain`", "explain s", None, "≤", 1),
    Target("`history`", "history s", None, "≤", 1),
    Target("`--help`", "help s", None, "≤", 0.3),
]


def shown(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def table(medians: Mapping[str, float]) -> Iterator[str]:
    yield "| Work | Measured | Target | Met |"
    yield "|---|---|---|---|"
    for work, figure, against, sign, bound in TARGETS:
        if figure not in medians or (against and against not in medians):
            continue
        unit, value = figure.rpartition(" ")[2], medians[figure]
        measured = f"{shown(value)} {unit}"
        if against:
            value /= medians[against]
            measured += f" against {shown(medians[against])}: {shown(value)} ×"
        met = value >= bound if sign == "≥" else value <= bound
        target = f"{sign} {bound:,} {'×' if against else unit}"
        yield f"| {work} | {measured} | {target} | {'yes' if met else '**no**'} |"
