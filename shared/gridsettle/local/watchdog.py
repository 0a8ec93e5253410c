"""Run a command that ends when its standard input closes, as it does when its parent dies.

Run as a script. This process becomes the command, and a forked watcher holds the pipe. That works
for any program and on macOS too, which has no parent-death signal.
"""

import os
import signal
import sys
import time

GRACE_SECONDS = 10


def _watch(command_pid: int) -> None:
    while os.read(0, 1):
        pass
    deadline = time.monotonic() + GRACE_SECONDS
    if os.getppid() == command_pid:  # otherwise it has ended, and its id may be another's
        os.kill(command_pid, signal.SIGTERM)
    while os.getppid() == command_pid:
        if time.monotonic() > deadline:
            os.kill(command_pid, signal.SIGKILL)
        time.sleep(0.05)


def main(command: list[str]) -> None:
    pid = os.getpid()
    if os.fork() == 0:
        os.closerange(1, 256)
        _watch(pid)
        os._exit(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.execvp(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
