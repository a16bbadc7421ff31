"""Rules for sites, recipes, lanes, stocks and demands."""

from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError
from typing import TypeVar

from stockade.model.assets import id_of
from stockade.model.chain import (
    Chain,
    Demand,
    Lane,
    Recipe,
    Site,
    Stock,
    horizon_of,
    products_in_order,
    pure_customers,
)
from stockade.model.validation.entities import check_location, check_risk
from stockade.model.validation.scope import Scope, entity_name, shown

_Held = TypeVar("_Held", Recipe, Stock, Demand)


def check_chain(scope: Scope, chain: Chain) -> None:
    faults = len(scope.violations)
    if not chain.sites:
        scope.refuse("sites", "is empty; list the sites")
        return
    for inner, site in scope.entities("sites", "site", chain.sites):
        _check_part(inner, site)
        inner.share("stock_loss", site.stock_loss)
        inner.number("fixed_cost", site.fixed_cost)
        check_location(inner, site.location)
    sites = dict.fromkeys(site.id for site in chain.sites)
    supplies: tuple[Recipe | Stock, ...] = (*chain.recipes, *chain.stocks)
    products = dict.fromkeys(each.product for each in supplies)
    for inner, recipe in _held(scope, "recipes", chain.recipes, sites):
        _check_recipe(inner, recipe, products)
    _check_lanes(scope, chain, sites, products)
    for inner, stock in _held(scope, "stocks", chain.stocks, sites):
        inner.number("quantity", stock.quantity)
        inner.number("secure_cost", stock.secure_cost, instead="leave it out")
    if not chain.demands:
        scope.refuse("demands", "is empty, so nothing would be made; give at least one demand")
    for inner, demand in _held(scope, "demands", chain.demands, sites):
        _check_product(inner, demand.product, products)
        inner.number("rate", demand.rate)
        inner.number("lost_sale_cost", demand.lost_sale_cost)
        if demand.lost_sale_cost is None:
            inner.refuse("lost_sale_cost", "is missing; give the margin that is lost on a unit")
    if scope.number("horizon", chain.horizon) and len(scope.violations) == faults:
        _check_whole(scope, chain)


def _check_part(scope: Scope, part: Site | Lane) -> None:
    scope.number("capacity", part.capacity, infinite=True)
    scope.number("recovery_time", part.recovery_time, instead="leave it out for the whole horizon")
    check_risk(scope, part)


def _held(
    scope: Scope, field: str, items: Sequence[_Held], sites: Collection[str]
) -> Iterator[tuple[Scope, _Held]]:
    """Each item with its scope, after checking its site and that it names a product."""
    seen: set[tuple[str, str]] = set()
    for position, item in enumerate(items):
        name = f"of {item.product} at {item.site}" if item.product and item.site else ""
        inner = scope.at(field, position, entity=entity_name(field[:-1], name, position))
        inner.reference("site", item.site, sites, "site")
        if inner.text("product", item.product) and not item.product.strip():
            inner.refuse("product", "is missing; name the product")
        elif (item.site, item.product) in seen and not isinstance(item, Recipe):
            inner.refuse("product", "is listed twice for this site; add the two up")
        seen.add((item.site, item.product))
        yield inner, item


def _check_product(scope: Scope, name: str, products: Collection[str]) -> None:
    if name:
        scope.reference("product", name, products, "product with a recipe or a stock")


def _check_recipe(scope: Scope, recipe: Recipe, products: Collection[str]) -> None:
    scope.number("unit_cost", recipe.unit_cost, instead="leave the recipe out")
    scope.number("usage", recipe.usage)
    seen: set[str] = set()
    for position, each in enumerate(recipe.inputs):
        inner = scope.at("inputs", position)
        inner.reference("product", each.product, products, "product with a recipe or a stock")
        if each.product in seen:
            inner.refuse("product", f'"{shown(each.product)}" is listed twice; add the two up')
        seen.add(each.product)
        if inner.number("quantity", each.quantity) and not each.quantity:
            inner.refuse("quantity", "is 0 or missing; give what one unit needs, or drop the input")


def _check_lanes(
    scope: Scope, chain: Chain, sites: Collection[str], products: Collection[str]
) -> None:
    taken = dict.fromkeys(sites, "a site")
    for position, lane in enumerate(chain.lanes):
        name = id_of(lane)
        inner = scope.at("lanes", position, entity=entity_name("lane", name, position))
        inner.reference("tail", lane.tail, sites, "site")
        if inner.reference("head", lane.head, sites, "site") and lane.head == lane.tail:
            inner.refuse("head", "is also its tail; a site needs no lane to use what it makes")
        _check_product(inner, lane.product, products)
        inner.number("unit_cost", lane.unit_cost, instead="leave the lane out")
        _check_part(inner, lane)
        if inner.text("id", lane.id) and chain.lanes_at_risk:
            if name in taken:
                inner.refuse("id", f"is also the id of {taken[name]}; give it its own")
            taken[name] = "an earlier lane"


def _check_whole(scope: Scope, chain: Chain) -> None:
    if not horizon_of(chain):
        fix = "give the time to cost, or give sites a `recovery_time`"
        scope.refuse("horizon", f"is {'missing' if chain.horizon is None else 0}; {fix}")
    if len(pure_customers(chain)) == len(chain.sites):
        scope.refuse("sites", "all are pure customers; add the sites that supply them")
    try:
        products_in_order(chain)
    except CycleError as error:
        loop = error.args[1][::-1]
        position = next(
            at
            for at, recipe in enumerate(chain.recipes)
            if recipe.product == loop[0] and loop[1] in (each.product for each in recipe.inputs)
        )
        name = f"of {loop[0]} at {chain.recipes[position].site}"
        scope.at("recipes", position, entity=entity_name("recipe", name, position)).refuse(
            "inputs",
            f"the bill of materials has a loop: {' needs '.join(map(shown, loop))}; "
            "give each stage of a product its own name",
        )
