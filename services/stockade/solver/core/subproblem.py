"""What every kind of system offers to the searches. Costs are minimized: a flow is negative."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.core.arrays import Floats, Hits, Integers
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.tuning import Tuning

_T = TypeVar("_T")
_CACHE_BYTES = 32 << 20


@dataclass
class WorkerContext:
    """What one worker's engines share: its tuning, and the counts and stop check of a batch."""

    stop_check: StopCheck = lambda: None
    tuning: Tuning = field(default_factory=Tuning)
    lp_solves: int = 0
    cache_hits: int = 0
    nodes: int = 0

    def check_stop(self) -> None:
        self.stop_check()


class Solution(ABC):
    """One state, whose least cost lies between `lower` and `upper`."""

    lower: float
    upper: float

    @property
    def support(self) -> Integers | None:
        """The only elements that its minorants have terms for, if they are known to be few."""
        return None

    @abstractmethod
    def minorants(self, table: Units) -> list[Minorant]:
        """Lower bounds on all states. The last reaches `lower` in this one."""

    @abstractmethod
    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """No attack on this plan costs more than the constant plus the weights of its hits."""

    def harm(self, intact: Units, hit: Units) -> Floats:
        """A guess at what one further hit on each element adds."""
        return self.majorant(intact, hit)[1]

    @abstractmethod
    def outcome(self) -> Outcome: ...

    def terms(self) -> Floats:
        """Costs that add up to `upper`. Apart, they keep the cents beside a vast penalty."""
        return np.array([self.upper])

    def split(self) -> tuple[float, float]:
        """The transport and lost-sales costs."""
        outcome = self.outcome()
        return outcome.transport_cost, outcome.lost_sales_cost


class Subproblem(ABC):
    @abstractmethod
    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Solution:
        """Exact, unless `upper` is at most `floor` or `lower` is at least `ceiling`."""

    def estimate(self, state: Units) -> Solution:
        """Quick bounds, also for a blend of modes."""
        return self.solve(state)

    def response(self, state: Units) -> Solution:
        """A way to operate in a state of many hits, of which only the upper bounds count."""
        return self.estimate(state)

    def survival(self, state: Units) -> float:
        """For how long all demand can be met if the state's hits never end, where they can."""
        raise NotImplementedError

    def attacked(self, intact: Units, hit: Units, hits: Hits) -> Solution | None:
        """The exact cost of a few hits, where it is quicker not to spell their state out."""
        return None


class Cache(Generic[_T]):
    """Keeps the most recently used entries that fit a fixed amount of memory."""

    def __init__(self, context: WorkerContext, entry_bytes: int) -> None:
        self._context = context
        self._entries: OrderedDict[Hashable, _T] = OrderedDict()
        self._limit = max(2, _CACHE_BYTES // (entry_bytes + 1000))

    def get(self, key: Hashable) -> _T | None:
        if key not in self._entries:
            return None
        self._context.cache_hits += 1
        self._entries.move_to_end(key)
        return self._entries[key]

    def put(self, key: Hashable, value: _T) -> _T:
        self._entries[key] = value
        if len(self._entries) > self._limit:
            self._entries.popitem(last=False)
        return value
