"""Readers that misbehave, for a child process to import."""

import os
import tempfile
import threading
from itertools import islice

from gridsettle.files import read_events


def aborts(file):
    yield from islice(read_events(file), 600)
    os.abort()


def hoards(file):
    yield bytearray(2**31)


def hangs(file):
    threading.Event().wait()


def raises(file):
    raise IndexError


def tells_of_itself(file, notify):
    notify((os.getpid(), tempfile.mkdtemp()))
    yield from read_events(file)
