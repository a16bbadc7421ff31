"""What a search and its coordinator tell each other. Bytes are serialized protobuf messages.

To the search also go each ticket with its answer, and the error that ends the job.
"""

from typing import NamedTuple


class Steer(NamedTuple):
    """To the search, whenever it changes."""

    workers: int
    stop_reason: str | None = None


class Submit(NamedTuple):
    ticket: int
    task: bytes


class Abandon(NamedTuple):
    pass


class Began(NamedTuple):
    """The request is read, and its clock runs."""

    resumed_at: float
    time_limit: float | None


class Progressed(NamedTuple):
    progress: bytes


class Saved(NamedTuple):
    checkpoint: bytes


class CheckFailed(NamedTuple):
    check: str


class Found(NamedTuple):
    result: bytes
    # The result with only the fields that an event carries.
    headline: bytes
    # Whether it ended at a limit.
    unfinished: bool
    lp_solves: int
    cpu_seconds: float
