"""Lowers the sizes at which engines switch, so that small draws reach those for large problems."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from random import Random
from unittest.mock import patch

# Each constant, and the values it may be forced to.
THRESHOLDS: dict[str, tuple[float, ...]] = {
    "stockade.search.space.MOST_LISTED": (0,),
    "stockade.search.assessors.scenarios.FIRST_LOOK_SCENARIOS": (1, 3),
    "stockade.search.assessors.scenarios._PER_STEP": (1, 3),
    "stockade.search.assessors.scenarios._MOST_GROUPS": (1, 2),
    "stockade.search.assessors.closed_form._MOST_GROUPS": (1, 2),
    "stockade.search.assessors.attack_proof._MOST_OPEN": (1,),
    "stockade.search.assessors.attack_proof._MOST_PER_TASK": (1, 3),
    "stockade.search.assessors.attack_proof.SLICE_SECONDS": (1e-9,),
    "stockade.search.assessors.attack_proof._SHARING_SECONDS": (1e-9,),
    "stockade.search.pool._MOST_CUTS": (8,),
    "stockade.search.dispatch._MOST_STEPS": (1, 2),
    "stockade.search.questions.attack_census._PER_STEP": (1, 3),
    "stockade.search.questions.rank._PER_STEP": (1, 3),
    "stockade.operations.supply.packing.MOST_PER_SET": (0,),
    "stockade.operations.supply.lanes._NEAR_LANES": (1, 2),
    "stockade.operations.supply.lanes._LANES_PER_ROW": (2,),
}


def strategies_of(seed: int) -> dict[str, float]:
    random = Random(f"strategies {seed}")
    eagerness = random.choice((0.0, 0.5, 0.5, 1.0))
    return {
        name: random.choice(values)
        for name, values in THRESHOLDS.items()
        if random.random() < eagerness
    }


@contextmanager
def forced_strategies(seed: int) -> Iterator[None]:
    with ExitStack() as patches:
        for name, value in strategies_of(seed).items():
            patches.enter_context(patch(name, value))
        yield
