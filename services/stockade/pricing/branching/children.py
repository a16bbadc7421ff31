"""What every branching rule shares."""

from typing import Protocol

import numpy as np

from stockade.core.arrays import Floats, Integers, floats, hits_of
from stockade.jobs.messages import Subtree
from stockade.pricing.hunt import Hunt


class Branching(Protocol):
    def split(self, node: Subtree, hunt: Hunt) -> list[Subtree]:
        """Subtrees that hold every attack of the node that could pass the hunt's threshold and
        has not been visited. The most promising comes first."""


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
