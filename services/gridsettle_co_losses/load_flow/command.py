"""`gridsettle load-flow`."""

import sys
from pathlib import Path

from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, print_remark
from gridsettle.cli.language import with_language
from gridsettle.cli.output import print_refusals
from gridsettle.model.results import Refusal
from gridsettle_co_losses.load_flow import load_flow_events


@with_language
def load_flow(
    network: Path,
    /,
    *,
    day: str,
    demand: Path,
    dispatch: Path | None = None,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Print a day's co-losses events from a network model.

    Args:
        network: A pandapower .json file or a MATPOWER .m case.
        day: The day, such as 2026-10-20.
        demand: A table of bus, period, demand_mw and maybe demand_mvar. It replaces all loads.
        dispatch: A table of generator, period and power_mw. Other generators keep their setting.
    """
    options, code = reading.read_options(), 0
    for each in load_flow_events(
        network, day, demand, dispatch, options=options, notify=print_remark
    ):
        if isinstance(each, Refusal):
            print_refusals([each])
            code = 1
        else:
            sys.stdout.buffer.write(each.to_json() + b"\n")
    return code
