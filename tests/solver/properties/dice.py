"""Random numbers in the awkward shapes of real data."""

from collections.abc import Sequence
from random import Random
from typing import TypedDict, TypeVar

Item = TypeVar("Item")

_STYLES = ("whole", "whole", "fractional", "ties", "zeros")
# Factors on prices and on quantities.
_UNITS = ((1.0, 1.0),) * 8 + ((1e-5, 1e-4), (1e6, 1e6), (1e-4, 1e6), (1e7, 1e-3))


class Risk(TypedDict):
    immune: bool
    attack_cost: float | None
    failure_probability: float | None


class Dice(Random):
    """One problem's numbers share a style and units. `extra` makes its lists longer."""

    def __init__(self, seed: int, extra: int = 0, cents: bool = False) -> None:
        super().__init__(seed)
        self.extra = extra
        self.style = self.choice(_STYLES)
        self.price_unit, self.quantity_unit = self.choice(_UNITS)
        if cents:
            self.price_unit, self.quantity_unit = self.choice((0.01, 1.0)), 1.0
        self.sum_unit = self.price_unit * self.quantity_unit
        self.attack_costs = False

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def maybe(self, probability: float, value: Item) -> Item | None:
        return value if self.chance(probability) else None

    def some(self, items: Sequence[Item], least: int, most: int) -> tuple[Item, ...]:
        return tuple(self.sample(items, min(len(items), self.randint(least, most))))

    def count(self, least: int, most: int) -> int:
        return self.randint(least + self.extra, most + self.extra)

    def number(self, low: int, high: int) -> float:
        if self.style == "ties":
            return float(self.choice((high // 2, high)))
        if self.style == "zeros" and self.chance(0.2):
            return 0.0
        return self.uniform(low, high) if self.style == "fractional" else self.randint(low, high)

    def price(self, low: int, high: int) -> float:
        return self.price_unit * self.number(low, high)

    def quantity(self, low: int, high: int) -> float:
        return self.quantity_unit * self.number(low, high)

    def lump_sum(self, low: int, high: int) -> float:
        """Money on the scale of the operating cost."""
        return self.sum_unit * self.number(low, high)

    def shares(self, count: int) -> list[float]:
        """They sum to 1, and one may be 0."""
        weights = [self.randint(1, 9), *(self.randint(0, 9) for _ in range(count - 1))]
        return [weight / sum(weights) for weight in weights]

    def risk(self) -> Risk:
        costs = (0.0, 0.1, 0.5, 1.0, 1.5, 2.0, 3.0)
        return Risk(
            immune=self.chance(0.1),
            attack_cost=self.maybe(0.8 * self.attack_costs, self.choice(costs)),
            failure_probability=self.maybe(0.3, self.choice((0.0, 0.02, 0.25, 0.5, 0.7, 1.0))),
        )
