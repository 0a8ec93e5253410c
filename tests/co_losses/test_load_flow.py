"""Load flows. Expected losses come from circuit laws, not from the solver."""

import cmath
import json
import subprocess
import sys
from copy import deepcopy
from decimal import Decimal
from functools import cache

import pandapower as pp
import pytest

from gridsettle import GridsettleError, ReadOptions, Refusal, read_events, settle
from gridsettle_co_losses.load_flow import load_flow_events
from tests.support.data import ROOT, json_lines
from tests.support.live import run

pytestmark = pytest.mark.long

DAY = "2026-10-20"
EXAMPLE = ROOT / "docs" / "examples" / "load-flow"
CASE = (EXAMPLE / "network.m").read_text()
LINE = "1    2  0.1 0 0 0     0     0     0     0     1      -360   360;"
SLACK = "1   0  0  300  -300 1  100   1      300  0;"
OUT = "out of service"


def line(net, start, end, name, ohms=10, nanofarads=0, **more):
    return pp.create_line_from_parameters(net, start, end, 1, ohms, 0, nanofarads, 1, name, **more)


@cache
def _two_buses():
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 100, name=["near", "far"])
    pp.create_ext_grid(net, 0)
    line(net, 0, 1, "L")
    return net


@pytest.fixture
def net():
    """100 kV behind 10 ohms: 47.5 MW leave the far end at 95 kV, and lose 2.5 MW."""
    return deepcopy(_two_buses())


@pytest.fixture
def flow(tmp_path):
    """By period: its losses, or why it has none."""

    def flow(network, demand="far,1,47.5", dispatch=None, header="bus,period,demand_mw", **more):
        is_case = isinstance(network, str)
        path = tmp_path / more.pop("name", "net.m" if is_case else "net.json")
        path.write_text(network if is_case else pp.to_json(network))
        (tmp_path / "demand.csv").write_text(f"{header}\n{demand}\n", "utf-8")
        if dispatch:
            (tmp_path / "dispatch.csv").write_text(f"generator,period,power_mw\n{dispatch}\n")
        files = tmp_path / "demand.csv", dispatch and tmp_path / "dispatch.csv"
        found = {}
        for each in load_flow_events(path, DAY, *files, **more):
            if isinstance(each, Refusal):
                found[int(each.where.split()[-1])] = each.reason
            elif "branch" in each.values:
                loss = float(each.fact.loss_mw) if each.fact.in_service else OUT
                found.setdefault(each.fact.period, {})[each.fact.branch] = loss
        return found

    return flow


def test_the_example_settles_at_five_percent():
    events = load_flow_events(EXAMPLE / "network.m", DAY, EXAMPLE / "demand.csv")

    settled = settle([*read_events(EXAMPLE / "registers.jsonl"), *events])

    (day,) = settled.results(kind="operator-day")
    assert (day.status, day.values["percent"]) == ("complete", "5.000000")


def test_the_command_prints_the_solved_periods_and_names_the_others(tmp_path):
    demand = tmp_path / "demand.csv"
    demand.write_text((EXAMPLE / "demand.csv").read_text().replace(",19,47.5", ",19,251"))

    done = run("load-flow", EXAMPLE / "network.m", "--day", DAY, "--demand", demand)

    assert done.returncode == 1
    assert done.stderr == f"{DAY} period 19: the load flow did not converge\n"
    events = json_lines(done.stdout)
    assert [each["period"] for each in events[::2]] == [*range(1, 19), *range(20, 25)]
    assert {each["demand_mw"] for each in events[::2]} == {"47.5"}
    assert {each["loss_mw"] for each in events[1::2]} == {"2.500000"}
    assert events[0]["source"] == f"Load flow of network.m with pandapower {pp.__version__}"


def test_without_the_extra_the_command_says_what_to_install():
    program = "import sys; sys.modules['pandapower'] = None; import gridsettle.cli as c; c.main()"
    arguments = ["load-flow", "net.m", "--day", DAY, "--demand", "demand.csv"]

    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True)

    assert done.returncode == 1
    assert b'pip install "gridsettle[load-flow]"' in done.stderr


def test_a_flow_near_the_limit_finds_the_upper_solution(net, flow):
    assert flow(net, "far,1,249.9")[1] == {"L": pytest.approx(240.1, abs=1e-5)}  # at 51 kV


def test_the_demand_replaces_every_load_and_no_stored_option_bends_the_flow(net, flow):
    pp.create_load(net, 1, 30, scaling=0.5, const_z_p_percent=100)
    pp.create_asymmetric_load(net, 1, 1, 1, 1)
    pp.create_motor(net, 1, 5, 0.9)
    pp.set_user_pf_options(net, tolerance_mva=100, init="results")
    remarks = []

    assert flow(net, notify=remarks.append)[1] == {"L": 2.5}
    assert remarks[0].endswith("are not used: init, tolerance_mva")


def test_a_spreadsheets_table_with_reactive_demand_and_other_days(net, flow):
    # At 95 kV, 28.5 MW and 38 Mvar draw the same current as 47.5 MW, and so lose the same.
    net.ext_grid["vm_pu"] = abs(95 + 10 * complex(28.5, -38) / 95) / 100
    header = "\ufeffBus;Day;Period;demand_mw;demand_mvar"
    rows = "far;20/10/2026;1;28,5;38\nfar;21/10/2026;1;1,5;"

    assert flow(net, rows, header=header)[1] == {"L": 2.5}


def test_an_accent_is_the_same_however_it_is_encoded(net, flow):
    net.bus.loc[1, "name"] = "Bogotá"

    assert flow(net, "Bogota\u0301,1,47.5")[1] == {"L": 2.5}


def test_an_option_reaches_the_table_that_has_its_field(net, flow):
    pp.create_sgen(net, 1, 0, name="G")
    options = ReadOptions(scale={"demand_mw": Decimal("0.001")})

    assert flow(net, "far,1,57500", "G,1,10", options=options)[1] == {"L": 2.5}


def test_dispatch_is_not_scaled_and_other_generators_keep_their_setting(net, flow):
    pp.create_sgen(net, 1, 99, name="listed", scaling=0.5)
    pp.create_sgen(net, 1, 4, name="other", scaling=0.5)

    found = flow(net, "far,1,59.5\nfar,2,1", "listed,1,10")

    assert found[1] == {"L": 2.5}
    assert found[2] == "there is no row for generator listed"
    assert found[3] == "there is no row for bus far"


def test_power_cut_off_from_the_slack_costs_its_period_and_a_dead_branch_loses_nothing(net, flow):
    pp.create_buses(net, 2, 100, name=["a", "b"])
    pp.create_gen(net, 3, 0, name="G")
    line(net, 2, 3, "island")
    line(net, 1, 2, "spare", in_service=False)
    pp.create_impedance(net, 2, 3, 0.1, 0.1, 100, name="Z")
    demand = "far,1,47.5\na,1,0\nfar,2,47.5\na,2,1\nfar,3,47.5\na,3,0"

    found = flow(net, demand, "G,1,0\nG,2,0\nG,3,5")

    assert found[1] == {"L": 2.5, "island": OUT, "spare": OUT, "Z": OUT}
    assert found[2] == "bus a has demand, but is cut off from every slack"
    assert found[3].startswith("generator G is dispatched, but is out of service or cut off")


def test_open_switches_and_buses_out_of_service(net, flow):
    dead = pp.create_bus(net, 100, name="dead", in_service=False)
    pp.create_impedance(net, 1, dead, 0.1, 0.1, 100, name="Z")
    pp.create_transformer_from_parameters(net, 0, dead, 50, 100, 100, 1, 10, 0, 0, name="T")
    for name, ends in (("open", (0, 1)), ("charged", (1,))):
        index = line(net, 0, 1, name, nanofarads=1000)
        for bus in ends:
            pp.create_switch(net, bus, index, "l", closed=False)
    charging = 100 / (10 + 1 / (1j * cmath.pi * 50 * 1e-6))  # through half the capacitance

    charged = round(abs(charging) ** 2 * 10, 6)
    assert flow(net)[1] == {"L": 2.5, "open": OUT, "charged": charged, "Z": OUT, "T": OUT}
    assert "cut off" in flow(net, "dead,1,1")[1]


@pytest.mark.parametrize("tertiary_in_service", [True, False])
def test_a_three_winding_transformer_that_shifts_the_phase(net, flow, tertiary_in_service):
    pp.create_buses(net, 2, [30, 10], name=["mv", "lv"], in_service=[True, tertiary_in_service])
    ratings = (100, 30, 10, 100, 100, 100, 10, 10, 10, 1, 1, 1, 0, 0)
    pp.create_transformer3w_from_parameters(net, 0, 2, 3, *ratings, 150, 150, name="T")
    volts = 1
    for _ in range(50):
        volts = 1 - complex(0.01, (0.1**2 - 0.01**2) ** 0.5) * (0.5 / volts).conjugate()

    loss = round(abs(0.5 / volts) ** 2 * 0.01 * 100, 6)
    assert flow(net, "far,1,47.5\nmv,1,50")[1] == {"L": 2.5, "T": loss}


def test_a_series_impedance(net, flow):
    net.line["in_service"] = False
    pp.create_impedance(net, 0, 1, 0.1, 0, 100, name="Z")

    assert flow(net)[1] == {"L": OUT, "Z": 2.5}


def test_every_fault_of_the_tables_is_named_before_any_flow(net, flow):
    with pytest.raises(GridsettleError) as raised:
        flow(net, "far,1,1\nfar,1,1\nfra,2,1\nfar,25,1\nfar,3,much\nfar,1.5,1", "G,1,1")

    for text in (
        "demand.csv:3: bus far already has a row for period 1",
        "demand.csv:4: the network has no bus named 'fra'",
        "demand.csv:5: period: 25",
        "demand.csv:6: demand_mw",
        "demand.csv:7: period: 1.5",
        "dispatch.csv:2: the network has no generator named 'G'",
    ):
        assert text in str(raised.value)


def test_every_fault_of_the_network_is_named(net, flow):
    pp.create_bus(net, 100)
    pp.create_impedance(net, 0, 1, 0.1, 0, 100, name="L ")
    net.ext_grid["in_service"] = False

    faults = r"(?s)bus 2 has an empty name.*'L' names both line 0 and impedance 0.*no slack"
    with pytest.raises(GridsettleError, match=faults):
        flow(net)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps({"_module": "fractions", "_class": "Fraction", "_object": "1"}), "not allowed"),
        ("[]", "not what pandapower's to_json writes"),
        ("{", "cannot be read as a network"),
    ],
)
def test_a_json_file_is_only_data(flow, text, cause):
    with pytest.raises(GridsettleError, match=cause):
        flow(text, name="net.json")


def test_a_case_keeps_its_rows_names_and_a_branch_between_voltages_stays_out(flow):
    branches = "1 70 0.1 0.1 0 0 0 0 0 0 0 0 0; 1 70 1 1 0 0 0 0 1.1 0 0 0 0; 1, 70, ...\n"
    case = CASE.replace(LINE, branches + "0.1 0 0 0 0 0 0 0 1 0 0 % 100%; in use")
    case = case.replace("2   1    0  0  0  0  1    1  0  100", "70 1 -9 0 0 0 1 1 0 0")

    assert flow(case, "70,1,47.5")[1] == {"branch-1": OUT, "branch-2": OUT, "branch-3": 2.5}


def test_a_cases_generators_are_named_by_row_whatever_they_become(flow):
    rows = ["1 0 0 0 0 1.05 100 0 0 0", SLACK, "2 99 0 0 0 1 100 1 0 0", "2 2 0 0 0 1 100 1 0 0"]
    remarks = []

    found = flow(
        CASE.replace(SLACK, "\n".join(rows)),
        "2,1,59.5",
        "gen-2,1,7\ngen-3,1,10",
        notify=remarks.append,
    )

    assert found[1] == {"branch-1": 2.5}
    assert "gen-2 is a slack" in remarks[0]


def test_a_cases_step_up_transformer_has_its_tap_and_its_charging_where_matpower_does(flow):
    case = CASE.replace(LINE, "1 2 0.02 0.1 0.3 0 0 0 0.95 30 1 0 0;")
    case = case.replace("1   3    0  0  0  0  1    1  0  100", "1 3 0 0 0 0 1 1 0 13.8")
    volts = 1
    for _ in range(50):
        current = (0.5 / volts).conjugate() + 0.15j * volts
        volts = 1 / 0.95 - complex(0.02, 0.1) * current

    assert flow(case, "2,1,50")[1] == {"branch-1": round(abs(current) ** 2 * 0.02 * 100, 6)}


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (CASE + "mpc.branch(:, 3) = mpc.branch(:, 3) / 2;", "line 21, .* is code"),
        (CASE + "mpc.baseMVA = 10;", "line 21, .* is code"),
        (CASE + "mpc.dcline = [1 2 1];", "DC lines"),
        (CASE.replace("2  0.1", "2  1/10"), "row 1 of mpc.branch is not 13 plain numbers"),
        (CASE.replace("2  0.1", "3  0.1"), "branch-1 is at bus 3"),
        (CASE.replace("2   1    0", "1   1    0"), "bus 1 is repeated"),
        ("", "mpc.baseMVA is absent"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_case_that_cannot_be_read_as_it_stands_is_refused(flow, case, cause):
    with pytest.raises(GridsettleError, match=cause):
        flow(case, "2,1,1")
