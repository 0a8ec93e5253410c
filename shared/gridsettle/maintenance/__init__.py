"""Looking after stored state: verifying it, rebuilding it, and archiving old entries."""
