"""Seeded synthetic problems of any size, with the cities study's backup levels."""

import math
from random import Random

from stockade.examples.checks import require
from stockade.examples.cities import LOST_SALE_MARKUP, PERIODS, backup_levels
from stockade.model.problem import Problem, Protection
from stockade.model.supply import Customer, Facility, Supply
from stockade.model.threat import Attack, Threat

_WIDTH, _HEIGHT = 2400, 1200
_MOST_LANES = 20_000_000


def scattered_problem(
    customers: int = 200,
    facilities: int = 40,
    *,
    capacity_ratio: float | None = 1.08,
    periods: int = PERIODS,
    budget: float = 2680,
    attacks: float = 4,
    seed: int = 0,
) -> Problem:
    """Customers uniform on a rectangle, with log-normal demands; the first ones have a facility.

    Capacities vary by a factor of three and add up to `capacity_ratio` times the demand. With
    None they are unlimited, there is one period, and the budget counts hardened facilities.
    """
    require(customers >= 1, "customers", f"give 1 or more, not {customers}")
    most = min(customers, _MOST_LANES // customers)
    require(1 <= facilities <= most, "facilities", f"give 1 to {most:,}, not {facilities:,}")
    require(capacity_ratio is None or capacity_ratio > 0, "capacity_ratio", "give more than 0")
    random = Random(seed)
    points = [(_WIDTH * random.random(), _HEIGHT * random.random()) for _ in range(customers)]
    demands = [math.ceil(random.lognormvariate(6, 0.7)) for _ in points]
    shares = [random.uniform(0.5, 1.5) for _ in range(facilities)]
    sites = points[:facilities]
    costs = [tuple(max(1.0, math.dist(at, site) // 1) for site in sites) for at in points]
    unit = capacity_ratio and capacity_ratio * sum(demands) / sum(shares)
    supply = Supply(
        periods=periods if unit else None,
        lost_sale_cost=round(LOST_SALE_MARKUP * max(map(max, costs)), 2),
        facilities=tuple(
            Facility(id=f"F{number}", capacity=(float(round(unit * share)),) if unit else ())
            for number, share in enumerate(shares, 1)
        ),
        customers=tuple(
            Customer(id=f"C{number}", demand=(float(demand),), unit_costs=row)
            for number, (demand, row) in enumerate(zip(demands, costs, strict=True), 1)
        ),
    )
    return Problem(
        name=f"scattered-{customers}x{facilities} (synthetic, seed {seed})",
        supply=supply,
        protection=Protection(budget=float(budget), levels=backup_levels() if unit else ()),
        threat=Threat(attack=Attack(budget=float(attacks))),
    )
