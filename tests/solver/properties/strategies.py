"""Lowers the sizes at which engines switch, so that small draws reach those for large problems."""

from random import Random
from typing import Any

from stockade.solver.core.tuning import Tuning

# Each field, and the values it may be forced to.
_FORCED: dict[str, tuple[Any, ...]] = {
    "listed_plans": (0,),
    "many_targets": (0,),
    "first_look_scenarios": (1, 3),
    "disruptions_per_step": (1, 3),
    "scenario_groups": (1, 2),
    "customer_cut_entries": (1, 30),
    "open_subtrees": (1,),
    "subtrees_per_batch": (1, 3),
    "slice_seconds": (1e-9,),
    "proving_seconds": (1e-9,),
    "sharing_seconds": (1e-9,),
    "pooled_cuts": (8,),
    "steps_per_batch": (1, 2),
    "tabu_patience": (0,),
    "sets_per_facility": (1, 3),
    "customers_per_set": (0,),
    "nearest_lanes": (1, 2),
    "lanes_per_row": (2,),
    "customers_for_price_ascent": (0,),
    "lps_before_trying_branches": (0,),
}


def tuning_of(seed: int) -> Tuning:
    random = Random(f"strategies {seed}")
    eagerness = random.choice((0.0, 0.5, 0.5, 1.0))
    return Tuning(
        **{
            name: random.choice(values)
            for name, values in _FORCED.items()
            if random.random() < eagerness
        }
    )
