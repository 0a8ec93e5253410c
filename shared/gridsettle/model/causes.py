"""Wording that refusals of several kinds share."""

import errno
from collections.abc import Sequence

from gridsettle.model.messages import Message, message


def system_cause(failure: Exception) -> str:
    """Why the system would not open a file. A rare cause stays in the system's own words."""
    match failure:
        case FileNotFoundError():
            return message("no-such-file", "No such file or directory")
        case OSError(errno=errno.EACCES):
            return message("no-permission", "Permission denied")
        case IsADirectoryError():
            return message("is-a-folder", "Is a directory")
    return getattr(failure, "strerror", None) or str(failure)


def in_place(place: object, cause: str) -> Message:
    """A remark or a fault, after the file or the line that it is about."""
    return message("in-place", "{place}: {cause}", place=place, cause=cause)


def together(faults: Sequence[str]) -> str:
    """One message for them all. Halving keeps it shallow, however many they are."""
    if not (half := len(faults) // 2):
        return faults[0]
    cause, also = together(faults[:half]), together(faults[half:])
    return message("several-faults", "{cause}; {also}", cause=cause, also=also)
