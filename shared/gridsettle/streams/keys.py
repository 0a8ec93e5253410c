"""The names of a regime's keys. The braces keep them all in one Redis Cluster slot."""

DATA = b"__data__"
MARK = b"import"
GROUP = "gridsettle"


class Keys:
    def __init__(self, namespace: str, regime: str) -> None:
        self.regime = regime
        self.prefix = f"{{{namespace}:{regime}}}:"
        self.events = self.prefix + "events"
        self.results = self.prefix + "results"
        self.rejected = self.prefix + "rejected"
        self.statements = self.prefix + "statements"
        self.adjustments = self.prefix + "adjustments"
        self.state = self.prefix + "state"
        """A hash: the format version, the lease and the cursor."""
        self.pages = self.prefix + "pages"
        """A hash of the engine's pages."""
        self.index = self.prefix + "index"
        """A sorted set of all the engine's indexes, each entry behind its index's name."""


def imports_key(namespace: str) -> str:
    """The register of imports. It is named as events are, so that any publisher may write it."""
    return f"{{{namespace}:imports}}:events"


def archive_key(stream: str) -> str:
    """A list of the files that hold a stream's oldest entries."""
    return f"{stream}:archive"
