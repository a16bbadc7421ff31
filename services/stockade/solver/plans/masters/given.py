"""One given plan."""

from math import inf

from stockade.solver.batches.messages import Choice
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row


class Given(Master):
    by_part = True
    restarts_freely = True

    def __init__(self, plan: Choice) -> None:
        self._plan = plan

    def add(self, row: Row) -> None:
        """There is nothing to rule out."""

    def propose(self, goal: Goal) -> Proposal | None:
        return Proposal(self._plan, -inf) if self.bound < inf else None

    def take(self, proposal: Proposal) -> None:
        self._bound = inf
