"""What a kind of system tells the rest of the solver."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from stockade.model.problem import Problem, Protection
from stockade.model.result import Link, Measure, Place
from stockade.model.supply import Congestion
from stockade.model.threat import Threat
from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.covering_bound import CoveringBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.core.arrays import Floats, Integers, integers
from stockade.solver.core.elements import Elements
from stockade.solver.core.extensive import ExtensiveForm, Offer
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.modes import Modes, Units
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext

# From each mode's share of the plan, its chance of being down and a number of groups, to each
# group's constant and coefficients by mode: a lower bound on the mean cost that is exact there.
MeanCost = Callable[[Floats, Floats, int], tuple[Floats, Floats]]
# From each mode's share and a number of hits, to the same for a few bounds on the worst attack.
PolicyBounds = Callable[[Floats, int], tuple[Floats, Floats]]


@dataclass(frozen=True, kw_only=True)
class Description:
    """Enough of a system to read a result without it."""

    measure: Measure
    places: Sequence[Place]
    links: Sequence[Link] = ()
    assumptions: tuple[str, ...] = ()
    horizon: float | None = None


class System(ABC):
    def __init__(self, problem: Problem, like: "System | None" = None) -> None:
        """`like` has the same elements and levels, and lends what it has built."""
        self.problem, self._like = problem, like
        self.modes: Modes = (
            like.modes
            if like
            else Modes(
                self.elements(), problem.protection or Protection(), problem.threat or Threat()
            )
        )

    @abstractmethod
    def elements(self) -> Elements: ...

    @cached_property
    def structure(self) -> Structure:
        return Structure()

    @abstractmethod
    def ordinary_cost(self) -> float:
        """About what operating costs when no placeholder is paid."""

    @abstractmethod
    def subproblem(self, normal: bool, tangents: int, context: WorkerContext) -> Subproblem:
        """A new model, with no memory of earlier solves, of normal or of disrupted operation."""

    @abstractmethod
    def with_demand(self, factor: Callable[[str], float]) -> "System":
        """The same elements, with the demand of each id multiplied."""

    @abstractmethod
    def description(self) -> Description: ...

    # The rest has a default that is right for most systems.

    def attack_bound(self, interdiction: Interdiction) -> AttackBound:
        """The strongest that holds for this plan and adversary."""
        return CoveringBound(interdiction)

    def extensive_form(
        self, offer: Offer, weights: Sequence[float], check_stop: StopCheck
    ) -> ExtensiveForm | None:
        """Where cuts alone would be slow to find what to secure. The weights are the parts'."""
        return None

    def good_openings(self, fixed: Floats, count: int | None, check_stop: StopCheck) -> Integers:
        """Elements for a first plan to open at these costs, if the system can guess them."""
        return integers()

    def warnings(self) -> Iterable[str]:
        """Defaults that were assumed."""
        return ()

    @property
    def normal_differs(self) -> bool:
        """Whether normal operation needs a model of its own."""
        return False

    @property
    def congestion(self) -> Congestion | None:
        return None

    def varied(self, congestion: Congestion | None) -> "System":
        """The same with another congestion curve, if one is given."""
        return self

    def mean_cost(self, modes: Integers, context: WorkerContext) -> MeanCost:
        """Only where the structure has `closed_form_parts`."""
        raise NotImplementedError

    def policy_bounds(self, subproblem: Subproblem, loss: float) -> PolicyBounds:
        """Needed if the structure has `policies`."""
        raise NotImplementedError

    def reroute(
        self, before: Units, after: Units, tangents: int, context: WorkerContext
    ) -> Solution:
        """Flows that still fit stay. Only where validation allows `reroute_only`."""
        raise NotImplementedError
