"""Products, recipes, stock and time. Fields are described in proto/stockade/v1/chain.proto."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

from stockade.model.location import Location


@dataclass(frozen=True, kw_only=True)
class Site:
    id: str = ""
    capacity: float | None = None
    recovery_time: float | None = None
    stock_loss: float = 0.0
    fixed_cost: float | None = None
    immune: bool = False
    attack_cost: float | None = None
    failure_probability: float | None = None
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Input:
    product: str = ""
    quantity: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Recipe:
    site: str = ""
    product: str = ""
    inputs: tuple[Input, ...] = ()
    unit_cost: float = 0.0
    usage: float | None = None


@dataclass(frozen=True, kw_only=True)
class Lane:
    id: str = ""
    tail: str = ""
    head: str = ""
    product: str = ""
    unit_cost: float = 0.0
    capacity: float | None = None
    recovery_time: float | None = None
    immune: bool = False
    attack_cost: float | None = None
    failure_probability: float | None = None


@dataclass(frozen=True, kw_only=True)
class Stock:
    site: str = ""
    product: str = ""
    quantity: float = 0.0
    secure_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Demand:
    site: str = ""
    product: str = ""
    rate: float = 0.0
    lost_sale_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Chain:
    """Products that sites make from other products, with stock and time."""

    horizon: float | None = None
    sites: tuple[Site, ...] = ()
    recipes: tuple[Recipe, ...] = ()
    lanes: tuple[Lane, ...] = ()
    stocks: tuple[Stock, ...] = ()
    demands: tuple[Demand, ...] = ()
    lanes_at_risk: bool = False


def horizon_of(chain: Chain) -> float:
    parts: tuple[Site | Lane, ...] = (*chain.sites, *chain.lanes)
    longest = max((each.recovery_time or 0.0 for each in parts), default=0.0)
    return longest if chain.horizon is None else chain.horizon


def pure_customers(chain: Chain) -> set[str]:
    active = {each.site for each in chain.recipes} | {each.tail for each in chain.lanes}
    return {each.site for each in chain.demands} - active


def products_in_order(chain: Chain) -> list[str]:
    """Those that are made or consumed, each after its inputs. Raises CycleError for a loop."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for recipe in chain.recipes:
        sorter.add(recipe.product, *(each.product for each in recipe.inputs))
    return list(sorter.static_order())
