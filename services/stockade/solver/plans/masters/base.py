"""What the search over plans asks of a master problem."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf

from stockade.solver.batches.messages import Choice
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row


@dataclass(frozen=True, eq=False)
class Proposal:
    plan: Choice
    # What the master's rows say of it.
    bound: float
    # It is priced only for its cuts: a blend of modes, or a plan beyond the budget.
    separation: bool = False
    # False: it is worth what the known cuts say of it, but not a worker's time.
    priced: bool = True
    # False: it is to be priced even if the known cuts say more of it than the master did.
    revocable: bool = True


class Master(ABC):
    # Whether it takes a row for each part of the objective, or rows for the whole.
    by_part = False
    # Whether a higher goal costs it nothing.
    restarts_freely = False
    _bound = -inf

    @property
    def bound(self) -> float:
        """No plan that was not taken beats this."""
        return self._bound

    @abstractmethod
    def add(self, row: Row) -> None: ...

    @abstractmethod
    def propose(self, goal: Goal) -> Proposal | None:
        """A plan of interest that was not taken. None: there is none until more are released."""

    @abstractmethod
    def take(self, proposal: Proposal) -> None:
        """The latest proposal is being priced."""

    def release(self, proposal: Proposal) -> None:  # noqa: B027
        """A taken proposal's rows have been added."""
