"""The service on three nodes, as the ACL user that docs/operator/alerts.md gives."""

import re

from gridsettle.regimes import registry
from tests.alerts.watching import accounts
from tests.monitoring.scraping import metric
from tests.support.data import ROOT
from tests.support.live import eventually, free_port
from tests.topologies.servers import Servers, addresses, holder

(PERMISSIONS,) = re.findall(
    "^user alerts (.*)$", (ROOT / "docs/operator/alerts.md").read_text(), re.M
)


def test_alerts_and_metrics_work_on_every_node(tmp_path, receiver):
    def heard():
        return {(body["regime"], body["rule"], body["status"]) for body in receiver.accepted}

    with Servers(tmp_path) as servers:
        nodes, port = servers.cluster(), free_port()
        live = servers.live(f"redis+cluster://{addresses(nodes)}")
        permissions = PERMISSIONS.replace("{gridsettle:", f"{{{live.namespace}:").split()
        for node in nodes:
            node.redis.execute_command("ACL", "SETUSER", "alerts", *permissions)
        url = live.url.replace("//", "//alerts:PASSWORD@")
        live.serve(
            "alerts", env={"GRIDSETTLE_REDIS_URL": url, "GRIDSETTLE_WEBHOOK_URL": receiver.url}
        )
        live.serve("pe-vad", "--metrics-port", str(port))

        for regime in registry.regime_names():
            live.redis.xadd(live.keys(regime).rejected, {"__data__": "{}"})
        live.settle([accounts("a", 200)])
        expected = {(regime, "rejected-events", "firing") for regime in registry.regime_names()}
        eventually(lambda: heard() >= expected | {("pe-vad", "rate-of-return", "firing")})
        live.settle([accounts("a", 127.5)])
        expected = {
            ("pe-vad", "rate-of-return", "resolved"),
            ("pe-vad", "large-restatement", "firing"),
        }
        eventually(lambda: heard() >= expected)

        holder(nodes, live.keys("pe-vad").state).redis.config_set("maxmemory", 2**30)
        eventually(lambda: metric(port, "server_memory_limit_bytes") == 2**30)
        refused = {entry["object"] for node in nodes for entry in node.redis.acl_log()}
        assert refused <= {"client|setinfo"}
