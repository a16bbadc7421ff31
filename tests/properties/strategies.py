"""Lowers the sizes at which engines switch, so that small draws reach those for large problems."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from random import Random
from unittest.mock import patch

# Each constant, and the values it may be forced to.
THRESHOLDS: dict[str, tuple[float, ...]] = {}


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
