"""How the caller of a search watches, stops and resumes it."""

from collections.abc import Callable
from dataclasses import dataclass

from stockade.jobs.messages import Checkpoint
from stockade.model.request import Progress


@dataclass(frozen=True, kw_only=True)
class Control:
    """All callbacks run on the search's thread."""

    on_progress: Callable[[Progress], None] | None = None
    # Polled many times a second. A reason, such as "cancelled", ends the search with its best plan.
    stop_reason: Callable[[], str | None] | None = None
    on_checkpoint: Callable[[Checkpoint], None] | None = None
    # Gets the name of each last check that a verdict fails.
    on_failed_check: Callable[[str], None] | None = None
    checkpoint_seconds: float = 2.0
    # An earlier checkpoint of the same request.
    resume: Checkpoint | None = None
