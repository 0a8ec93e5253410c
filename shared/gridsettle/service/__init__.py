"""The running service of one regime: it subscribes, settles and commits."""
