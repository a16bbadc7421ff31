"""The best operation of a chain, with every product on every lane that may carry it."""

import math
from collections import defaultdict
from itertools import pairwise

from tests.oracle.conditions import default


def horizon_of(chain):
    times = [part.recovery_time or 0 for part in (*chain.sites, *chain.lanes)]
    return default(chain.horizon, max(times))


def _left(condition, down):
    if condition.closed or (down and condition.loss == 1):
        return 0.0
    return condition.capacity[0] * (1 - condition.loss * down)


def _opening(chain, conditions, bought):
    """By site and product, terms in which None stands for 1."""
    by_id = dict(
        zip(
            (site.id for site in chain.sites),
            zip(chain.sites, conditions, strict=False),
            strict=True,
        )
    )
    opening = defaultdict(list)
    for stock in chain.stocks:
        site, condition = by_id[stock.site]
        kept = 0 if condition.closed else 1 - condition.loss * site.stock_loss
        held = [(None, stock.quantity), *bought.get((stock.site, stock.product), ())]
        opening[stock.site, stock.product] = [(variable, kept * units) for variable, units in held]
    return opening


def _activities(program, chain, conditions, size):
    """The terms of each balance, of the work of each site and then lane, and of the cost."""
    balance, work, cost = defaultdict(list), [[] for _ in conditions], []
    position = {site.id: at for at, site in enumerate(chain.sites)}
    is_open = {name: not conditions[at].closed for name, at in position.items()}
    for recipe in (each for each in chain.recipes if is_open[each.site]):
        made = program.variable(size)
        balance[recipe.site, recipe.product].append((made, 1))
        for each in recipe.inputs:
            balance[recipe.site, each.product].append((made, -each.quantity))
        work[position[recipe.site]].append((made, default(recipe.usage, 1)))
        cost.append((made, recipe.unit_cost))
    products = sorted({each.product for each in (*chain.recipes, *chain.stocks)})
    consumed = {(recipe.site, each.product) for recipe in chain.recipes for each in recipe.inputs}
    for at, lane in enumerate(chain.lanes, len(chain.sites)):
        for product in products if is_open[lane.tail] and is_open[lane.head] else ():
            if lane.product in ("", product):
                moved = program.variable(size)
                balance[lane.tail, product].append((moved, -1))
                balance[lane.head, product].append((moved, 1))
                work[at].append((moved, 1))
                work[position[lane.head]] += [(moved, 1)] * ((lane.head, product) not in consumed)
                cost.append((moved, lane.unit_cost))
    return balance, work, cost


def _at_least(program, terms, low):
    constant = sum(units for variable, units in terms if variable is None)
    program.require([each for each in terms if each[0] is not None], low=low - constant)


def add_operation(program, chain, conditions, bought):
    """Adds the chain to `program` and returns its cost. `bought` has terms by site and product."""
    horizon, size = horizon_of(chain), sum(each.rate for each in chain.demands)
    cuts = sorted({0, horizon, *(min(each.until, horizon) for each in conditions if each.loss)})
    held, total = _opening(chain, conditions, bought), []
    for start, end in pairwise(cuts):
        balance, work, cost = _activities(program, chain, conditions, size)
        for terms, condition in zip(work, conditions, strict=True):
            program.require(terms, high=_left(condition, condition.until >= end) * (end - start))
        for each in chain.demands:
            due = each.rate * (end - start)
            lost = program.variable(size, high=due)
            balance[each.site, each.product] += [(lost, 1), (None, -due)]
            cost.append((lost, each.lost_sale_cost))
        for node, terms in balance.items():
            held[node] = held[node] + terms
            _at_least(program, held[node], 0)
        total += cost
    return total


def time_to_survive(program, chain, conditions, bought):
    size, longest = sum(each.rate for each in chain.demands), 1e6 * horizon_of(chain)
    time = program.variable(horizon_of(chain), high=longest)
    balance, work, _ = _activities(program, chain, conditions, size)
    for terms, condition in zip(work, conditions, strict=True):
        if (rate := _left(condition, True)) < math.inf:
            program.require([*terms, (time, -rate)], high=0)
    for each in chain.demands:
        balance[each.site, each.product].append((time, -each.rate))
    held = _opening(chain, conditions, bought)
    for node, terms in balance.items():
        _at_least(program, held[node] + terms, 0)
    found = -program.minimize([(time, -1)])
    return math.inf if found > longest / 2 else found
