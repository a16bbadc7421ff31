"""One given plan."""

from math import inf

from stockade.jobs.messages import Choice
from stockade.search.masters.base import Master, Proposal
from stockade.search.pool import Row
from stockade.search.records import Goal


class Given(Master):
    by_part = True
    restarts_freely = True

    def __init__(self, plan: Choice) -> None:
        self._plan = plan
        self.bound = -inf

    def add(self, row: Row) -> None:
        """There is nothing to rule out."""

    def propose(self, goal: Goal) -> Proposal | None:
        return Proposal(self._plan, -inf) if self.bound < inf else None

    def take(self, proposal: Proposal) -> None:
        self.bound = inf
