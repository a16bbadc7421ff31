"""What a plan and a disruption leave of each facility, node and arc."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from stockade.model.chain import Lane, Site
from stockade.model.network import Arc, Node
from stockade.model.plan import Plan
from stockade.model.problem import Level, Problem
from stockade.model.supply import Facility

Part = Facility | Node | Arc | Site | Lane
# The loss that each hit asset takes.
Hits = Mapping[str, float]


class Condition(NamedTuple):
    """`capacity` has one value per period."""

    capacity: tuple[float, ...]
    delay: float = 0.0
    closed: bool = False
    destroyed: bool = False
    # In a chain: the loss that gets through, and until when.
    loss: float = 0.0
    until: float = 0.0


class Event(dict):
    """Hits, with the scenario that changes more than losses."""

    scenario = None


def kept_by(level: Level) -> float:
    return default(level.retained_fraction, 1 if level.recovery_time is None else 0)


def default(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def in_period(series: Sequence[float], period: int, otherwise: float = 0.0) -> float:
    return series[min(period, len(series) - 1)] if series else otherwise


def name_of(part: Part) -> str:
    return f"{part.tail}>{part.head}" if isinstance(part, Arc | Lane) and not part.id else part.id


class Parts:
    """A problem's facilities, or its nodes and then its arcs."""

    def __init__(self, problem: Problem) -> None:
        supply, network = problem.supply, problem.network
        self.all: list[Part] = []
        self.assets: list[Part] = []
        self.candidates: list[Facility | Node] = []
        if supply:
            self.all += supply.facilities
            self.assets += supply.facilities
            self.candidates += supply.facilities if problem.design else ()
        if network:
            self.all += [*network.nodes, *network.arcs]
            self.assets += [n for n in network.nodes if network.nodes_at_risk and not n.demand]
            self.assets += network.arcs if network.arcs_at_risk else ()
            if problem.design:
                self.candidates += [each for each in self.all if each.fixed_cost is not None]
        if chain := problem.chain:
            busy = {each.site for each in chain.recipes} | {each.tail for each in chain.lanes}
            customers = {each.site for each in chain.demands} - busy
            self.all += [*chain.sites, *chain.lanes]
            self.assets += [site for site in chain.sites if site.id not in customers]
            self.assets += chain.lanes if chain.lanes_at_risk else ()
            if problem.design:
                self.candidates += [site for site in chain.sites if site.fixed_cost is not None]
        self.groups = {group.id: group for group in problem.threat.groups} if problem.threat else {}
        self.groups_only = bool(problem.threat and problem.threat.groups_only)
        self.periods = (supply and supply.periods) or 1
        self.levels: dict[str, Level] = {}
        if protection := problem.protection:
            usual = [] if protection.continuous else [Level(id="harden")]
            self.levels = {level.id: level for level in protection.levels or usual}
        self.targets = cache(self._targets)
        self._unharmed = cache(self._before_any_hit)
        self._positions = {id(part): position for position, part in enumerate(self.all)}

    def closed(self, plan: Plan) -> set[int]:
        """By identity, since an arc that is not at risk may share a node's id."""
        return {id(part) for part in self.candidates if name_of(part) not in plan.open}

    def levels_of(self, plan: Plan) -> dict[str, Level]:
        return {entry.id: self.levels[entry.level] for entry in plan.protect}

    def _targets(self, plan: Plan) -> dict[str, Part]:
        closed, levels = self.closed(plan), self.levels_of(plan)
        hardened = {name for name in levels if kept_by(levels[name]) == 1}
        return {
            name_of(asset): asset
            for asset in self.assets
            if not asset.immune and id(asset) not in closed and name_of(asset) not in hardened
        }

    def strikes(self, targets: Sequence[Part]) -> list:
        """What a threat can pick, given the assets that it could hit."""
        return [*([] if self.groups_only else targets), *self.groups.values()]

    def members(self, name: str) -> Sequence[str]:
        return self.groups[name].members if name in self.groups else (name,)

    def losses(self, hits: Hits) -> dict[str, float]:
        """By asset."""
        pairs = sorted((loss, each) for name, loss in hits.items() for each in self.members(name))
        return {name: loss for loss, name in pairs}

    def _recovery(self, name: str, part: Part, level: Level | None, hits: Hits) -> float:
        scenario = getattr(hits, "scenario", None)
        changes = (c for c in (scenario.changes if scenario else ()) if c.recovery_time is not None)
        given, own = {c.id: c.recovery_time for c in changes}, default(part.recovery_time, math.inf)
        until = max(given.get(hit, own) for hit in hits if name in self.members(hit))
        return min(until, default(level and level.recovery_time, math.inf))

    def conditions(self, plan: Plan, hits: Hits | None) -> tuple[Condition, ...]:
        """One for each part. Without `hits` it is normal operation, which has no backup."""
        if hits is None:
            return self._unharmed(Plan(open=plan.open))
        conditions, levels = list(self._unharmed(plan)), self.levels_of(plan)
        secured = {entry.id: entry.units for entry in plan.secured}
        losses = self.losses(hits)
        for name in losses.keys() & self.targets(plan):
            part, level = self.targets(plan)[name], levels.get(name)
            if isinstance(part, Site | Lane):
                after = self._condition(part, level, None, 0.0)._replace(
                    loss=losses[name] * (1 - kept_by(level) if level else 1),
                    until=self._recovery(name, part, level, hits),
                )
            else:
                after = self._condition(part, level, losses[name], secured.get(name, 0.0))
            conditions[self._positions[id(part)]] = after
        return tuple(conditions)

    def _before_any_hit(self, plan: Plan) -> tuple[Condition, ...]:
        closed, levels = self.closed(plan), self.levels_of(plan)
        taken = {id(asset): levels.get(name_of(asset)) for asset in self.assets}
        return tuple(
            Condition((0.0,) * self.periods, closed=True)
            if id(part) in closed
            else self._condition(part, taken.get(id(part)), None, 0.0)
            for part in self.all
        )

    def _condition(
        self, part: Part, level: Level | None, loss: float | None, secured: float
    ) -> Condition:
        capacity = []
        for period in range(self.periods):
            if isinstance(part, Facility):
                base = in_period(part.capacity, period, math.inf)
            else:
                base = default(part.capacity, math.inf)
            backup = level.backup_capacity * in_period(level.ramp, period, 1) if level else 0
            capacity.append(base + backup)
        if loss is None:
            return Condition(tuple(capacity))
        exposed = 1 - default(level.retained_fraction, 1) if level else 1
        delay = 0.0
        if isinstance(part, Arc):
            loss *= default(part.capacity_loss, 1 if part.delay is None else 0)
            delay = exposed * (part.delay or 0)
        left = 1 - loss * exposed
        after = tuple(
            (left * units if left else 0.0) + loss * exposed * secured for units in capacity
        )
        return Condition(after, delay, destroyed=not left)
