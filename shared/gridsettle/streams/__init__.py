"""Redis Streams: the stored layout, the atomic commit, and the service that runs a regime."""
