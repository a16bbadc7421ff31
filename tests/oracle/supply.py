"""The least cost of serving customers from what is left of the facilities."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise

from stockade.model.location import Location
from stockade.model.supply import Recovery, Supply
from tests.oracle.conditions import Condition, default, in_period
from tests.oracle.program import Program, Terms, ones, times

_EARTH_RADIUS_KM = 6371.0088
_PIECES = 16
_FINEST_PIECE = 2.0**-20

# Units by customer and place, both as positions.
Shipments = Mapping[tuple[int, int], float]


def kilometres(one: Location | None, other: Location | None) -> float:
    """From the chord between the two points of a sphere."""
    points = []
    for place in (one, other):
        assert place and place.latitude is not None and place.longitude is not None
        north, east = math.radians(place.latitude), math.radians(place.longitude)
        ring = math.cos(north)
        points.append((ring * math.cos(east), ring * math.sin(east), math.sin(north)))
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.dist(*points) / 2))


class SupplyCosts:
    """A place is a facility or, after them, a backup site."""

    def __init__(self, supply: Supply, recovery: Recovery | None, program: type[Program]) -> None:
        self._supply, self._recovery, self._program = supply, recovery, program
        self._period_cost = cache(self.period_cost)
        per_km = supply.cost_per_km or 0.0
        self.distances = [
            list(customer.unit_costs)
            or [per_km * kilometres(customer.location, site.location) for site in supply.facilities]
            for customer in supply.customers
        ]
        longest = max((c for row in self.distances for c in row if c < math.inf), default=0.0)
        usual = default(supply.lost_sale_cost, 1.02 * longest)
        self.lost_sale_costs = [default(each.lost_sale_cost, usual) for each in supply.customers]
        for site in recovery.backup_sites if recovery else ():
            for row, customer in enumerate(supply.customers):
                self.distances[row].append(
                    site.unit_costs[row]
                    if site.unit_costs
                    else per_km * kilometres(customer.location, site.location)
                )
        self.unit_costs = self.distances
        if (radius := supply.coverage_radius) is not None:
            self.unit_costs = [[0 if c <= radius else math.inf for c in r] for r in self.distances]
            self.lost_sale_costs = [1.0] * len(supply.customers)

    def demand(self, period: int) -> tuple[float, ...]:
        return tuple(in_period(customer.demand, period) for customer in self._supply.customers)

    def cost(self, conditions: Sequence[Condition], *, redesign: bool, closest: bool) -> float:
        if redesign and self._recovery:
            return self._redesigned_cost(self._recovery, conditions)
        opened = tuple(place for place, each in enumerate(conditions) if not each.closed)
        return sum(
            self._period_cost(
                self.demand(period),
                tuple(each.capacity[period] for each in conditions),
                opened if closest else None,
            )
            for period in range(self._supply.periods or 1)
        )

    def period_cost(
        self,
        demand: Sequence[float],
        capacity: Sequence[float],
        nearest_of: Sequence[int] | None = None,
        kept: Shipments | None = None,
    ) -> float:
        """Congestion is priced by chords, which are split wherever a load ends on a long one."""
        congestion, total = self._supply.congestion, sum(demand)
        knots = [{0.0, min(units, total)} for units in capacity]
        while True:
            program = self._program()
            cost, loads, lost = self._serve(program, demand, len(capacity), nearest_of, kept or {})
            for load, units in zip(loads, capacity, strict=True):
                program.require(load, high=min(units, total))
            if self._supply.serve_before_losing:
                program.require(lost, high=max(0.0, total - sum(capacity)))
            if not congestion:
                return program.minimize(cost)
            for load, points in zip(loads, knots, strict=True):
                pieces = []
                for start, end in pairwise(sorted(points)):
                    rise = end**congestion.exponent - start**congestion.exponent
                    pieces.append(program.variable(total, high=end - start))
                    cost.append((pieces[-1], congestion.weight * rise / (end - start)))
                program.require(load + times(-1, ones(pieces)), 0, 0)
            least = program.minimize(cost)
            if congestion.exponent == 1 or not congestion.weight:
                return least
            carried = [sum(program.values[v] * units for v, units in load) for load in loads]
            split = [_split(*pair, total) for pair in zip(knots, carried, strict=True)]
            if not any(split):
                return least

    def _serve(
        self,
        program: Program,
        demand: Sequence[float],
        places: int,
        nearest_of: Sequence[int] | None,
        kept: Shipments,
    ) -> tuple[Terms, list[Terms], Terms]:
        """The cost, each place's load and the units lost."""
        cost: Terms = []
        lost: Terms = []
        loads: list[Terms] = [[] for _ in range(places)]
        for customer, units in enumerate(demand):
            if not units:
                continue
            distances = self.distances[customer]
            reach = min((distances[place] for place in nearest_of or ()), default=math.inf)
            shares = [program.variable(1.0)]
            lost.append((shares[0], units))
            cost.append((shares[0], units * self.lost_sale_costs[customer]))
            for place, unit_cost in enumerate(self.unit_costs[customer][:places]):
                if unit_cost == math.inf or distances[place] > reach:
                    continue
                floor = kept.get((customer, place), 0.0) / units
                whole = self._supply.single_source
                shares.append(program.binary() if whole else program.variable(1.0, floor))
                loads[place].append((shares[-1], units))
                cost.append((shares[-1], units * unit_cost))
            program.require(ones(shares), 1, 1)
        return cost, loads, lost

    def _redesigned_cost(self, recovery: Recovery, conditions: Sequence[Condition]) -> float:
        program, facilities = self._program(), self._supply.facilities
        demand = self.demand(0)
        places = len(facilities) + len(recovery.backup_sites)
        cost, loads, _ = self._serve(program, demand, places, None, {})
        alive = [j for j, each in enumerate(conditions) if not (each.closed or each.destroyed)]
        transfer_costs = {place: facilities[place].transfer_cost for place in alive}
        opening = {}
        for place, site in enumerate(recovery.backup_sites, len(facilities)):
            transfer_costs[place], opening[place] = site.transfer_cost, program.binary()
            cost.append((opening[place], site.fixed_cost))
        for origin, condition in enumerate(conditions):
            if condition.closed:
                continue
            units, moves = facilities[origin].capacity[0], []
            for place in transfer_costs if condition.destroyed else alive:
                moves.append(move := program.binary())
                loads[place].append((move, -min(units, sum(demand))))
                cost.append((move, 0 if place == origin else units * transfer_costs[place]))
                if place in opening:
                    program.require([(move, 1), (opening[place], -1)], high=0)
            program.require(ones(moves), high=1)
        for load in loads:
            program.require(load, high=0)
        return program.minimize(cost)


def _split(knots: set[float], load: float, total: float) -> bool:
    """Splits the long pieces that touch `load`, and says whether there were any."""
    finest, count = _FINEST_PIECE * total, len(knots)
    for start, end in pairwise(sorted(knots)):
        if start - finest / 100 <= load <= end + finest / 100 and end - start > 1.001 * finest:
            knots.update(start + (end - start) * step / _PIECES for step in range(1, _PIECES))
    return len(knots) > count
