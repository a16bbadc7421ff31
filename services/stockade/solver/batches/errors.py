"""How a batch ends without an answer."""


class AbandonedError(Exception):
    """Whoever asked for the batch no longer wants it."""
