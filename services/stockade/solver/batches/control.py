"""How the caller of a search tunes, watches, stops and resumes it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from stockade.model.request import Progress
from stockade.solver.batches.messages import Checkpoint
from stockade.solver.core.tuning import Tuning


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
    tuning: Tuning = field(default_factory=Tuning)
    # In seconds. A simulation brings its own.
    clock: Callable[[], float] = time.monotonic
