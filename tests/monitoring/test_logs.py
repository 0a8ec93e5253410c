import json
import os
import subprocess
import sys
from datetime import datetime
from urllib.parse import quote

import pytest

from gridsettle.streams.alerts import open_alerts
from tests.monitoring.scraping import get
from tests.support.live import Live, eventually, free_port, start_server

PASSWORD = "made-up p@ss/word"
LOGIN = f":{quote(PASSWORD, safe='')}@"


def logged(code, log_format):
    """What a service that runs this code writes to standard error."""
    start = (
        "import logging, threading, warnings;"
        "from gridsettle.monitoring.logs import configure_logs;"
        "from gridsettle.config.settings import Settings; settings = Settings.load();"
        "configure_logs('pe-vad', settings); log = logging.getLogger('gridsettle.test');"
    )
    env = {
        "GRIDSETTLE_REDIS_URL": f"redis://{LOGIN}127.0.0.1:1",
        "GRIDSETTLE_LOG_FORMAT": log_format,
        "GRIDSETTLE_LOG_LEVEL": "debug",
    }
    command = [sys.executable, "-c", start + code]
    return subprocess.run(command, env=os.environ | env, capture_output=True, text=True).stderr


def test_records_warnings_and_crashes_are_each_one_line_of_json():
    code = (
        "log.info('two\\n%s', '\"lines\"'); warnings.warn('careful');"
        "thread = threading.Thread(target=lambda: [][0]); thread.start(); thread.join(); 1 / 0"
    )
    record, warning, in_thread, crash = map(json.loads, logged(code, "json").splitlines())

    assert datetime.fromisoformat(record.pop("time")).utcoffset().seconds == 0
    assert record == {
        "level": "info",
        "service": "pe-vad",
        "namespace": "gridsettle",
        "logger": "gridsettle.test",
        "message": 'two\n"lines"',
    }
    assert "careful" in warning["message"]
    assert "IndexError" in in_thread["exception"]
    assert (crash["level"], crash["message"]) == ("critical", "uncaught ZeroDivisionError")


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_a_password_is_hidden_wherever_it_turns_up(log_format):
    text = logged(
        "from urllib.parse import unquote;"
        "log.info('first %s', settings.redis_url);"
        "log.info('second rediss://user:hunter2@db:1?sentinel_password=hunter3&db=0');"
        "logging.getLogger('redis').debug('AUTH hunter4');"
        "logging.getLogger('httpx').info('POST /hooks/hunter5');"
        "raise ValueError(unquote(settings.redis_url).partition('//:')[2])",
        log_format,
    )
    assert "first redis://***@127.0.0.1:1" in text
    assert "second rediss://***@db:1?sentinel_password=***&db=0" in text
    assert "ValueError: ***@127.0.0.1:1" in text
    assert "made-up" not in text
    assert "hunter" not in text


def test_neither_password_nor_contact_reaches_logs_metrics_or_alerts(tmp_path):
    server = start_server(tmp_path / "data", options=["--requirepass", PASSWORD])
    live = Live(server.url.replace("//", f"//{LOGIN}"))
    keys, ports = live.keys("co-losses"), {"co-losses": free_port(), "alerts": free_port()}
    observation = {
        "type": "co-losses.observation",
        "id": "1",
        "operator": "north",
        "month": "2024-03",
        "request": "method",
        "question": "Why?",
        "email": "made-up@example.com",
    }
    env = {"GRIDSETTLE_LOG_FORMAT": "json", "GRIDSETTLE_LOG_LEVEL": "debug"}
    try:
        with (tmp_path / "log").open("a") as log:
            for name, port in ports.items():
                live.serve(name, "--metrics-port", str(port), env=env, stderr=log)
        live.settle([observation])
        live.redis.xadd(keys.events, observation | {"month": "made-up@example.com"})
        eventually(lambda: "rejected-events" in [a.rule for a in open_alerts(live.redis, keys)])
        shown = [repr(open_alerts(live.redis, keys))]
        shown += (get(port, "/metrics").text for port in ports.values())
        server.stop()
        eventually(lambda: "no answer from the server" in (tmp_path / "log").read_text())
    finally:
        live.close()
        server.stop()

    lines = (tmp_path / "log").read_text().splitlines()
    assert {json.loads(line)["service"] for line in lines} == set(ports)
    assert not [text for text in shown + lines if "made-up" in text]
