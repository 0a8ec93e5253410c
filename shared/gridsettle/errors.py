"""The errors that gridsettle raises on purpose. Each message says what to do about it."""


class GridsettleError(Exception):
    """Something the user can put right; the command line prints it without a traceback."""


class EventError(GridsettleError):
    """An event was refused. The message names the field and the cause."""


class ServerError(GridsettleError):
    """The server cannot be reached, or holds something that this release cannot use."""


class UnknownFigureError(GridsettleError):
    """No result or statement was ever published under that name."""


class ClosingRefusedError(GridsettleError):
    """The service issued no statement. The message says why."""


class NotKeptError(GridsettleError):
    """The answer needs a stream entry that is neither on the server nor in its archive."""
