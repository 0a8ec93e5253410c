"""What `make bench` runs: the real services on a real server, beside two references."""
