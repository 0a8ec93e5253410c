"""The storage layout on the server: streams, pages, the lease and the atomic commit."""
