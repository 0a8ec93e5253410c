"""Settings, and where the server is."""
