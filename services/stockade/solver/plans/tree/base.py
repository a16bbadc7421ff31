"""What a worker's search asks of a way to split subtrees of plans, and what it offers in return."""

from abc import ABC, abstractmethod
from typing import Protocol

from stockade.solver.batches.messages import Choice, PlanSubtree
from stockade.solver.core.arrays import Floats, floats
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row


class Pricing(Protocol):
    @property
    def goal(self) -> Goal: ...

    @property
    def look_seconds(self) -> float:
        """How long a first look at a plan takes."""

    def has_seen(self, plan: Choice) -> bool: ...

    def recall(self, plan: Choice, bound: float) -> bool:
        """Adds the rows that known cuts give at the plan. Whether they raise this bound on it."""

    def look(self, plan: Choice, bound: float) -> None:
        """Prices an allowed plan, which may lower the goal, and adds its rows."""

    def separate(self, plan: Choice) -> None:
        """Prices a blend, or a plan beyond the limits, for its rows alone."""

    def secure(self, plan: Choice, by_key: bool) -> Choice | None:
        """The same plan with the best amounts secured, if that can be found, and their rows."""

    def recover(self, plan: Choice) -> None:
        """Adds the rows of a plan that another worker has priced."""

    def settle(self, bound: float) -> None:
        """Plans that are no better than this have been left out."""


class Tree(ABC):
    by_part = False
    # Its nodes are dear beside the proof of a plan, from the start.
    wants_proofs = False
    # The tree is searched for plans that are better by each of these shares in turn.
    margins: tuple[float, ...] = (0.0,)

    @abstractmethod
    def add(self, rows: Row | RowBlock) -> None: ...

    @abstractmethod
    def split(self, node: PlanSubtree, pricing: Pricing) -> list[PlanSubtree]:
        """Subtrees that hold the node's unseen plans of interest, the most promising first."""

    @abstractmethod
    def useful_rows(self) -> RowBlock:
        """Those that another worker would do well to have, since this was last asked."""

    def forgotten(self) -> list[int]:
        """The marks of the rows that it has dropped, since this was last asked."""
        return []

    def exchange_pseudocosts(self, everyones: Floats) -> Floats:
        """Goes on from these sums, and returns what it has added to the last that it was given."""
        return floats()

    def improve(self, pricing: Pricing) -> bool:
        """Looks at one plan near the best. False: none is worth a look."""
        return False
