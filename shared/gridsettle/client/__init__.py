"""The library's way to a running gridsettle: publish events, then read and defend results."""

from gridsettle.client.auditing import Auditing
from gridsettle.client.closing import Closing
from gridsettle.client.filling import Filling
from gridsettle.client.reading import Reading
from gridsettle.publishing.receipts import Receipt as Receipt


class Client(Reading, Auditing, Closing, Filling):
    """A connection to one namespace of a server. Threads may share it.

    Without arguments it uses GRIDSETTLE_REDIS_URL and GRIDSETTLE_NAMESPACE, and failing those the
    server that `gridsettle up` runs.
    """
