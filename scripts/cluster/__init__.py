"""Real processes on this machine, for `make cluster`, the soak and the tests."""
