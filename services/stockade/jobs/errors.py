"""How a task ends without an answer."""


class AbandonedError(Exception):
    """Whoever asked for the task no longer wants it."""
