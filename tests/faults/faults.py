"""The faults. Each is done to the run's own processes, and is over when its function returns."""

import signal
import time
from dataclasses import dataclass, field

from tests.faults.stage import StalledError, until


@dataclass
class Measures:
    takeover_seconds: list[float] = field(default_factory=list)
    """From a writer's SIGKILL or SIGSTOP to its standby's first commit."""
    signals_with_backlog: int = 0
    signals: int = 0
    """Those sent to a writer; and of them, those that it got with events still to commit."""


class Faults:
    def __init__(self, stage, loads, random):
        self._stage, self._loads, self._random = stage, loads, random
        self.measures = Measures()
        self.kinds = {
            "SIGKILL of a writer": self.kill_writer,
            "SIGKILL of a writer and its standby": self.kill_both,
            "SIGKILL of the server": self.kill_server,
            "writer paused past its lease": self.pause_writer,
            "dropped connections": self.drop_connections,
            "server at its memory limit": self.fill_memory,
            "consumer group deleted": self.delete_group,
            "SIGTERM in mid-batch": self.terminate_writer,
        }

    def kill_writer(self, regime):
        writer, standby = self._signal_writer(regime, signal.SIGKILL)
        self._time_takeover(regime, standby)
        writer.restart()

    def kill_both(self, regime):
        writer, standby = self._signal_writer(regime, signal.SIGKILL)
        standby.process.kill()
        writer.restart()
        standby.restart()

    def pause_writer(self, regime):
        writer, standby = self._signal_writer(regime, signal.SIGSTOP)
        try:
            self._time_takeover(regime, standby)
        finally:
            writer.process.send_signal(signal.SIGCONT)

    def terminate_writer(self, regime):
        writer, _ = self._signal_writer(regime, signal.SIGTERM)
        until("the writer ends on SIGTERM", lambda: writer.process.poll() is not None)
        if writer.process.returncode:
            raise StalledError(f"SIGTERM ended a writer with status {writer.process.returncode}")
        writer.restart()

    def kill_server(self, regime):
        self._keep_busy(regime)
        self._stage.server.process.kill()
        self._stage.restart_server()

    def drop_connections(self, regime):
        self._keep_busy(regime)
        for _ in range(self._random.randint(1, 5)):
            self._stage.redis.client_kill_filter(_type="normal", skipme=True)
            time.sleep(self._random.uniform(0, 0.05))

    def fill_memory(self, regime):
        self._keep_busy(regime)
        used = self._stage.redis.info("memory")["used_memory"]
        self._stage.redis.config_set("maxmemory", used // 2)
        try:
            time.sleep(self._random.uniform(0.5, 1.5))
        finally:
            self._stage.redis.config_set("maxmemory", 0)

    def delete_group(self, regime):
        self._keep_busy(regime)
        events = self._stage.keys(regime).events
        until("the group exists", lambda: self._stage.redis.xgroup_destroy(events, "gridsettle"))

    def _keep_busy(self, regime):
        """Send a burst, so that the fault falls while it is being read, settled or committed."""
        self._loads[regime].send()
        time.sleep(self._random.uniform(0, 0.04))

    def _signal_writer(self, regime, number):
        writer, standby = self._stage.pair(regime)
        self._keep_busy(regime)
        keys, cursor = self._stage.keys(regime), self._stage.state(regime).cursor
        backlog = self._stage.redis.xrange(keys.events, f"({cursor}", count=1)
        writer.process.send_signal(number)
        self.measures.signals += 1
        self.measures.signals_with_backlog += bool(backlog)
        return writer, standby

    def _time_takeover(self, regime, standby):
        stage, started = self._stage, time.monotonic()
        until("the standby takes the lease", lambda: stage.writer(regime) is standby)
        commits = stage.state(regime).commits
        until("the standby commits", lambda: stage.state(regime).commits > commits)
        self.measures.takeover_seconds.append(time.monotonic() - started)
