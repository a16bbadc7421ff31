"""The questions that a request can ask, each answered as a result."""
