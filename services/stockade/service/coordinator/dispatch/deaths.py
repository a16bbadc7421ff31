"""Whether a batch kills those who run it.

The broker gives a batch to another worker after any lost connection. That was a death only if a
worker has not been heard from since, as one that lives comes back under the same name.
"""

from dataclasses import dataclass, field

from stockade.service.coordinator.dispatch.fleet import SILENT_SECONDS, Fleet

# What a worker gets to connect again.
RETURN_SECONDS = 5.0


@dataclass
class Deaths:
    """One batch's record."""

    # When it was first published, and when it last came back without an answer.
    first: float
    last: float = 0.0
    # The attempts whose process died, on a worker that lived to say so.
    crashed: set[int] = field(default_factory=set)
    # Those whose worker died or lost its connection.
    orphaned: set[int] = field(default_factory=set)

    def most(self, fleet: Fleet) -> int:
        """It falls as workers are heard from again."""
        silent = fleet.last_heard_between(self.first - SILENT_SECONDS, self.last)
        return len(self.crashed) + min(len(self.orphaned), silent)

    def least(self, fleet: Fleet, now: float) -> int:
        return self.most(fleet) if now - self.last > RETURN_SECONDS else len(self.crashed)
