"""What a bound on attacks offers to the search: it splits a subtree, or rules it out."""

from abc import ABC, abstractmethod

import numpy as np

from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.batches.messages import Subtree
from stockade.solver.core.arrays import Floats, Hits, Integers, floats, hits_of
from stockade.solver.core.subproblem import Solution


class AttackBound(ABC):
    # Whether splitting finds strong attacks sooner than a local search does.
    leads = False

    def learn(self, response: Solution) -> None:  # noqa: B027
        """An attack has been priced elsewhere."""

    def starts(self) -> list[Hits]:
        """Attacks from which a local search should set out."""
        return []

    def at_most(self, hits: Hits) -> float:
        """What is known of an attack's cost without pricing it."""
        return np.inf

    @abstractmethod
    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        """Subtrees that hold every attack of the node that could pass the threshold and
        has not been visited. The most promising comes first."""

    def relax(self, seconds: float) -> float:
        """A ceiling on all attacks, by other means than splitting."""
        return np.inf

    def weigh(self, node: Subtree) -> Subtree:
        """Computes the weights that `split` left as `unweighed`."""
        return node


def children(
    node: Subtree,
    order: Integers,
    bounds: Floats,
    threshold: float,
    base: float = np.inf,
    weights: Floats | None = None,
) -> list[Subtree]:
    """Child i hits `order[i]` and spares all that come before it."""
    elements = order.tolist()
    return [
        Subtree(
            hits=hits_of((*node.hits, elements[index])),
            spared=node.spared + tuple(elements[:index]),
            bound=min(node.bound, float(bounds[index])),
            base=base if weights is None else base + float(weights[elements[index]]),
            weights=floats() if weights is None else weights,
        )
        for index in np.flatnonzero(bounds > threshold).tolist()
    ]
