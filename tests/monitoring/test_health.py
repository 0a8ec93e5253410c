import asyncio
import threading

import pytest
from prometheus_client import CollectorRegistry

from gridsettle.config.settings import Settings
from gridsettle.engine.engine import Engine
from gridsettle.local.server import LocalServer
from gridsettle.monitoring.endpoint import endpoint
from gridsettle.monitoring.health import SILENT_SECONDS, STUCK_SECONDS, Health
from gridsettle.regimes import registry
from gridsettle.service.serve import RegimeService
from tests.monitoring.scraping import get, metric, status
from tests.support.events import REGIME, unit
from tests.support.live import Live, eventually, free_port


@pytest.mark.parametrize("name", [REGIME, "alerts"])
def test_a_service_is_alive_but_not_ready_while_the_server_is_down(name, tmp_path):
    server, port = LocalServer(tmp_path, free_port()), free_port()
    live = Live(server.url)
    lag = "lag_seconds" if name == REGIME else "alerts_lag_seconds"
    try:
        live.serve(name, "--metrics-port", str(port))
        eventually(lambda: status(port, "/healthz") == 200)
        assert get(port, "/readyz").json() == {"status": "the server does not answer"}

        server.start()
        eventually(lambda: status(port, "/readyz") == 200)
        eventually(lambda: metric(port, lag, regime=REGIME) == 0)

        server.stop()
        eventually(lambda: metric(port, "server_up", regime=REGIME) == 0)
        assert (status(port, "/healthz"), status(port, "/readyz")) == (200, 503)
        assert metric(port, lag, regime=REGIME) is None  # unknown, which is not zero
    finally:
        live.close()
        server.stop()


def test_health_and_metrics_answer_while_the_engine_is_busy(live, monkeypatch):
    busy, done, port = threading.Event(), threading.Event(), free_port()
    settle = Engine.settle

    def spin_first(*arguments):
        busy.set()
        while not done.is_set():
            sum(range(1000))
        return settle(*arguments)

    def ask():
        eventually(busy.is_set)
        eventually(lambda: status(port, "/readyz") == 200)
        return status(port, "/healthz"), metric(port, "writer"), metric(port, "lag_entries")

    async def ask_while_running():
        settings = Settings(namespace=live.namespace, metrics_port=port, lease_seconds=60)
        service = RegimeService(registry.rulebook(REGIME), live.url, settings)
        with service.monitor.serving():
            await service.broker.connect()
            running = asyncio.create_task(service.run())
            try:
                return await asyncio.to_thread(ask)
            finally:
                done.set()
                service.stop()
                await running
                await service.broker.stop()

    monkeypatch.setattr(Engine, "settle", spin_first)
    live.client.publish([unit()])
    assert asyncio.run(ask_while_running()) == (200, 1, 1)


def test_a_silent_server_fails_readiness_and_a_stuck_loop_fails_both():
    now, port = [0.0], free_port()
    health = Health(clock=lambda: now[0])
    health.server_answered()

    def at(seconds):
        now[0] = seconds
        return status(port, "/healthz"), status(port, "/readyz")

    with endpoint(Settings(metrics_port=port), CollectorRegistry(), [health]):
        assert at(SILENT_SECONDS - 1) == (200, 200)
        assert at(SILENT_SECONDS + 1) == (200, 503)
        assert at(STUCK_SECONDS + 1) == (503, 503)
        health.turned()
        assert at(STUCK_SECONDS + 2) == (200, 503)
        assert status(port, "/") == 404
    assert status(port, "/healthz") is None
