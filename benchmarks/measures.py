"""The measurements. Each function is one run, checks its results, and yields named figures."""

import csv
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median, quantiles

import httpx
import msgspec

from benchmarks.rig import GRIDSETTLE, Contender, Rig, check, peak_megabytes, require, rig, until
from benchmarks.workloads import Generation, Network, Workload
from gridsettle import Result
from gridsettle.local.processes import choose_port
from gridsettle.streams.connection import last_id, read_after
from gridsettle.streams.keys import DATA
from gridsettle.streams.state import read_state

Figures = Iterator[tuple[str, float]]

_PLAIN_EVENTS = 10_000
_EVENTS_A_SECOND, _STEADY_SECONDS = 1000, 15
_CORRECTIONS = 500


def _p99(samples: list[float]) -> float:
    return quantiles(samples, n=100)[-1]


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _reference_rate(contender: Contender, work: Workload) -> float:
    with rig(work.regime) as bench:
        bench.send(islice(work, _PLAIN_EVENTS) if contender == "plain" else work)
        seconds, _ = bench.drain(contender)
        require(bench.redis.xlen(bench.keys.results) == bench.sent, "one result an event")
        return bench.sent / seconds


def _backlog(name: str, bench: Rig, work: Workload) -> Figures:
    bench.send(work)
    seconds, service = bench.drain("gridsettle")
    bench.check(work.expected())
    yield f"{name} s", seconds
    yield f"{name} /s", len(work) / seconds
    yield f"{name} MB", peak_megabytes(service)


def national_month(month: Generation) -> Figures:
    """The backlog in time order, and then everything that is measured on the state it leaves."""
    yield "plain /s", _reference_rate("plain", month)
    yield "time ceiling /s", _reference_rate("ceiling", month)
    with rig(month.regime) as bench:
        yield from _backlog("time", bench, month)
        yield "server B", bench.redis.info("memory")["used_memory"] / len(month)
        yield from _audit(bench)
        yield from _corrections("full", bench, month)
        yield "restart full s", _restart(bench, month)
        yield from _backdated_price("backdated", bench, month)
    sparse = replace(month, hours=1)
    with rig(month.regime) as bench:
        yield "restart empty s", _restart(bench, sparse)
        bench.send(sparse)
        until(lambda: bench.is_done("gridsettle"))
        yield from _corrections("sparse", bench, sparse)


def unit_order(month: Generation) -> Figures:
    work = replace(month, order="unit")
    # Neither reference does anything that depends on the order, so those of the month serve here.
    with rig(work.regime) as bench:
        yield from _backlog("unit", bench, work)


def colombian_year(month: Generation) -> Figures:
    work = Network(days=max(1, 48 * month.units // 900))
    yield "losses ceiling /s", _reference_rate("ceiling", work)
    with rig(work.regime) as bench:
        yield from _backlog("losses", bench, work)


def scaling(month: Generation) -> Figures:
    tenth = replace(month, units=month.units // 10)
    for name, work in (("tenth", tenth), ("ten months", replace(tenth, hours=10 * tenth.hours))):
        with rig(work.regime) as bench:
            yield from _backlog(name, bench, work)


def long_history(month: Generation) -> Figures:
    """A price backdated over half a year of the whole fleet's days."""
    work = replace(month, hours=24 * 183, every=24)
    with rig(work.regime) as bench:
        yield from _backlog("half year", bench, work)
        yield from _backdated_price("half year backdated", bench, work)


def _await_result(bench: Rig, position: str, marker: bytes) -> str:
    """Read results until one holds `marker`, and return the position reached."""
    for _ in range(60):
        for _, entries in read_after(bench.redis, {bench.keys.results: position}, 1000, 1000):
            position = entries[-1][0].decode()
            if any(marker in fields[DATA] for _, fields in entries):
                return position
    raise TimeoutError("no result came")


def _corrections(name: str, bench: Rig, work: Generation) -> Figures:
    """One at a time, to hours all over the month, each timed until the market's month has moved."""
    bench.rest()
    rng, position, samples = random.Random(0), last_id(bench.redis, bench.keys.results), []
    for _ in range(_CORRECTIONS // 2):
        unit, hour = rng.randrange(work.units), rng.randrange(work.hours)
        for timed_kwh in (1000, 0):  # and back again, so that the month can still be checked
            began = time.perf_counter()
            bench.send([work.reading(unit, hour, timed_kwh)])
            position = _await_result(bench, position, b'"market-month"')
            if timed_kwh:  # the way back finds its book in the cache, which would flatter
                samples.append((time.perf_counter() - began) * 1000)
    bench.check(work.expected())
    yield f"correction {name} ms", median(samples)
    yield f"correction {name} p99 ms", _p99(samples)


def _restart(bench: Rig, work: Generation) -> float:
    """From starting the process to the first new result."""
    bench.stop_services()
    position = last_id(bench.redis, bench.keys.results)
    bench.send([next(work.register()), work.reading(0, 0, 1000)])
    began = time.perf_counter()
    bench.start("gridsettle")
    _await_result(bench, position, b'"unit-hour"')
    seconds = time.perf_counter() - began
    bench.send([work.reading(0, 0)])
    until(lambda: bench.is_done("gridsettle"))
    return seconds


def _backdated_price(name: str, bench: Rig, work: Generation) -> Figures:
    """New prices for operated energy, which restate every hour of every unit."""
    bench.stop_services()
    port = choose_port(0, 0, "")
    service = bench.start("gridsettle", "--metrics-port", str(port))
    until(lambda: bench.is_reading("gridsettle"))
    bench.start("gridsettle")  # a standby, to take the lease if it ever lapses
    time.sleep(2)
    bench.rest()
    writer, before = (
        read_state(bench.redis, bench.keys).writer,
        bench.redis.xlen(bench.keys.results),
    )
    health: list[float] = []

    def restated() -> bool:
        health.append(_seconds(lambda: web.get("/healthz").raise_for_status()))
        return bench.is_done("gridsettle")

    with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as web:
        began = time.perf_counter()
        bench.send(work.operated_prices(500))
        yield f"{name} s", until(restated, 0.1) - began
    require(read_state(bench.redis, bench.keys).writer == writer, "the lease was lost")
    revisions = bench.redis.xlen(bench.keys.results) - before
    require(revisions > work.units * len(work.hours_read), "every hour is restated")
    bench.check(work.expected(operated_price=500))
    yield f"{name} health ms", max(health) * 1000
    yield f"{name} MB", peak_megabytes(service)


def _audit(bench: Rig) -> Figures:
    """The slowest of a unit's, an agent's and the market's month, as whole commands."""
    figures = ("unit-month UNIT0001", "agent-month AGENT001", "market-month all")
    for name in ("explain", "history"):
        seconds = []
        for figure in figures:
            command = [*GRIDSETTLE, name, bench.regime, *figure.split(), "2023-10"]
            seconds.append(_command(command, bench.environment)[0])
        yield f"{name} s", max(seconds)


def _command(command: list[str], environment: dict[str, str] | None = None) -> tuple[float, bytes]:
    began = time.perf_counter()
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    require(done.stdout, f"{command} printed nothing")
    return time.perf_counter() - began, done.stdout


def steady_load(month: Generation) -> Figures:
    contenders: tuple[Contender, ...] = ("gridsettle", "ceiling")
    for contender in contenders:
        with rig(month.regime) as bench:
            bench.send(month.register())
            bench.drain(contender)
            delays = _delays_ms(bench, month)
            yield f"steady {contender} ms", median(delays)
            yield f"steady {contender} p99 ms", _p99(delays)


class _Identity(msgspec.Struct):
    subject: str
    period: str


def _delays_ms(bench: Rig, work: Generation) -> list[float]:
    """Each reading's delay from when it was due to be sent, so that a stall is not hidden."""
    readings = list(islice(work.readings(), _EVENTS_A_SECOND * _STEADY_SECONDS))
    position = last_id(bench.redis, bench.keys.results)
    began = time.perf_counter() + 0.1
    due = {(r["unit"], r["start"]): began + n / _EVENTS_A_SECOND for n, r in enumerate(readings)}

    def send() -> None:
        sent = 0
        while sent < len(readings):
            time.sleep(max(0, began + sent / _EVENTS_A_SECOND - time.perf_counter()))
            owed = max(sent + 1, int((time.perf_counter() - began) * _EVENTS_A_SECOND) + 1)
            bench.send(readings[sent:owed])
            sent = owed

    delays, decode = [], msgspec.json.Decoder(_Identity).decode
    with ThreadPoolExecutor(1) as sender:
        sending = sender.submit(send)
        while due:
            batches = read_after(bench.redis, {bench.keys.results: position}, 5000, 10_000)
            require(batches, f"{len(due)} readings gave no result")
            now = time.perf_counter()
            for entry_id, fields in batches[0][1]:
                position, result = entry_id.decode(), decode(fields[DATA])
                if scheduled := due.pop((result.subject, result.period), None):
                    delays.append((now - scheduled) * 1000)
        sending.result()
    return delays


_BARE_READ = """
import csv, sys
from decimal import Decimal
rows = csv.reader(open(sys.argv[1], newline=""))
next(rows)
print(sum(len([Decimal(cell) for cell in row[3:]]) for row in rows))
"""


def _files(month: Generation, folder: str) -> tuple[Path, Path]:
    units, readings = Path(folder, "units.csv"), Path(folder, "readings.csv")
    for path, rows in ((units, month.register()), (readings, month.readings())):
        with path.open("w", newline="") as file:
            first = next(rows)
            table = csv.DictWriter(file, list(first))
            table.writeheader()
            table.writerow(first)
            table.writerows(rows)
    return units, readings


def command_line(month: Generation) -> Figures:
    with tempfile.TemporaryDirectory(prefix="gridsettle-bench-") as folder:
        units, readings = _files(month, folder)
        yield "bare csv s", _command([sys.executable, "-c", _BARE_READ, str(readings)])[0]
        settle = [*GRIDSETTLE, "settle", str(units), str(readings), "--kind=market-month", "--json"]
        seconds, output = _command(settle)
    check(msgspec.json.Decoder(Result).decode_lines(output), month.expected())
    yield "settle s", seconds
    yield "help s", median(_command([*GRIDSETTLE, "--help"])[0] for _ in range(7))


def imported_month(month: Generation) -> Figures:
    """The month as one file: what origins cost, finding a missing hour in it, and its undo."""
    with rig(month.regime) as bench, tempfile.TemporaryDirectory() as folder:
        service = bench.start("gridsettle")
        until(lambda: bench.is_reading("gridsettle"))
        files = map(str, _files(month, folder))
        _command([*GRIDSETTLE, "publish", *files, "--wait"], bench.environment)
        bench.check(month.expected())
        yield "import server B", bench.redis.info("memory")["used_memory"] / len(month)

        hour = {name: month.reading(1, 1)[name] for name in ("type", "unit", "start")}
        bench.client.wait(bench.client.publish([hour | {"retract": True}]))
        bench.rest()
        gaps = [*GRIDSETTLE, "gaps", month.regime, "2023-10", "--json"]
        seconds, output = _command(gaps, bench.environment)
        require(hour["start"].encode() in output, "gaps did not name the missing hour")
        yield "gaps s", seconds

        yield "undo s", _seconds(lambda: bench.client.wait(bench.client.undo(2)))
        require(not any(bench.client.results(kind="unit-hour")), "the undo left an hour")
        yield "undo MB", peak_megabytes(service)


MEASURES: dict[str, Callable[[Generation], Figures]] = {
    "month": national_month,
    "unit-order": unit_order,
    "losses": colombian_year,
    "steady": steady_load,
    "scaling": scaling,
    "history": long_history,
    "import": imported_month,
    "commands": command_line,
}
