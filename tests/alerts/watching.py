"""Driving the watch of one regime turn by turn, on a clock that the test can set forward."""

from dataclasses import replace

from gridsettle.regimes import registry
from gridsettle.streams.alerts import latest_alerts, open_alerts
from gridsettle.streams.state import read_state
from gridsettle_alerts import reading
from gridsettle_alerts.durations import parse_duration_ms
from gridsettle_alerts.metrics import Metrics, RegimeMetrics
from gridsettle_alerts.rule_files import load_rules
from gridsettle_alerts.store import Store
from gridsettle_alerts.watch import Watch
from tests.support.events import parameter, unit


def totals(energy_mwh, name="U1", **fields):
    """A made-up unit's whole month, so that its figures are complete."""
    month = {"unit": name, "month": "2023-09", "energy_mwh": str(energy_mwh)}
    return {"type": "ar-generation.month_totals", **month, **fields}


def wind_farm(name="U1", **fields):
    """It is paid for its energy alone, here at a made-up 10 pesos a MWh."""
    price = parameter("price.energy.non_conventional", "10")
    return [unit(name, technology="wind", fuel=None, **fields), price]


def accounts(company, cash_flow_kpen, **fields):
    """Made up. Over 25 years on a VNR of 1,000, a flow of 127.5 returns 12%, and 200 over 19%."""
    return {
        "type": "pe-vad.accounts",
        "company": company,
        "fixing": "2023-2027",
        "vnr_kpen": "1000",
        "revenue_kpen": str(1000 + cash_flow_kpen),
        "purchases_kpen": "500",
        "om_kpen": "500",
        **fields,
    }


class Watching:
    def __init__(self, live, folder, monkeypatch):
        self._live = live
        self._file = folder / "rules.toml"
        self.store = None
        self.ahead_ms = 0

        def later(*arguments):
            state = read_state(*arguments)
            return replace(state, now_ms=state.now_ms + self.ahead_ms)

        monkeypatch.setattr(reading, "read_state", later)
        monkeypatch.setattr(reading, "_PARAMETERS_EVERY_SECONDS", -1)

    def start(self, regime, *names, text="", webhook=False):
        """Begin a term, as a restart does, with only the rules of these names."""
        live = self._live
        if self.store:
            self.store.release()
        self._file.write_text(text)
        rules = load_rules(self._file)[regime]
        self.keys = live.keys(regime)
        self.store = Store(live.redis, self.keys, 3600, webhook=webhook)
        self.metrics = RegimeMetrics(Metrics(), live.namespace, regime)
        self.watch = Watch(
            live.redis,
            self.keys,
            registry.rulebook(regime),
            {name: rules[name] for name in names},
            self.store,
            self.store.claim(),
            self.metrics,
        )

    def turn(self, after="0s"):
        """Read all there is, this much later, and return the alerts that are open."""
        self.ahead_ms += parse_duration_ms(after)
        while self.watch.turn():
            pass
        return open_alerts(self._live.redis, self.keys)

    def stream(self):
        return latest_alerts(self._live.redis, self.keys, 10_000)[::-1]

    def statuses(self):
        return [alert.status for alert in self.stream()]
