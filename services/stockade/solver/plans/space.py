"""Which plans are allowed, and what they are called."""

from functools import cached_property
from math import fsum

import numpy as np

from stockade.model.plan import Plan, Protected, Secured
from stockade.model.problem import Problem, Protection
from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Flags, Floats, Integers, integers, totals
from stockade.solver.core.modes import Modes
from stockade.solver.core.precision import padded
from stockade.solver.core.tuning import Tuning
from stockade.solver.plans.row import BARRIER, Row, total
from stockade.solver.plans.rules import rows_of_rule

_MOST_EXTENSIONS = 20_000_000


class PlanSpace:
    def __init__(
        self, problem: Problem, modes: Modes, tuning: Tuning, idle: Flags | None = None
    ) -> None:
        """`idle` items change nothing, and are left out."""
        protection = problem.protection or Protection(budget=0.0)
        self.modes, self._most_listed = modes, tuning.listed_plans
        self.stated_budget = np.inf if protection.budget is None else protection.budget
        self.budget = padded(self.stated_budget)
        self.max_count = modes.size if protection.max_count is None else protection.max_count
        self.open_count = problem.design.open_count if problem.design else None
        self.opens: Flags = modes.opened & modes.candidate[modes.element]
        self.rules = {rule.id: rows_of_rule(rule, modes) for rule in problem.rules}
        self.rule_rows = [row for rows in self.rules.values() for row in rows]
        affordable = (modes.level_cost <= self.budget) & (self.max_count > 0)
        is_item = (np.arange(modes.count) >= modes.size) & (affordable | ~modes.has_level)
        # A rule may ask for a level that does nothing.
        lean = idle is not None and not any(rule.protect for rule in problem.rules)
        self.items = np.flatnonzero(is_item & ~idle if lean and idle is not None else is_item)
        # Among equally good plans the least key wins: less spending, fewer items, earlier ones.
        position = np.sqrt(np.arange(2, modes.count + 2) / (modes.count + 2))
        dearest = modes.spend[is_item].max(initial=0.0) or 1.0
        self.keys: Floats = 100 * modes.spend / dearest + 0.1 * modes.protected + 1 + position / 10

    def key(self, plan: Choice) -> float:
        return self.total(self.keys, plan)

    total = staticmethod(total)

    def allows(self, plan: Choice) -> bool:
        modes, weights = self.modes, self.modes.weights(plan.items, plan.shares)
        return bool(
            fsum(modes.spend * weights) <= self.budget
            and modes.has_level @ weights <= self.max_count + 1e-9
            and not self.broken_rules(plan)
            and totals(modes.element, weights, modes.size).max(initial=0.0) <= padded(1.0)
            and self.open_count in (None, len(self.named(plan).open))
        )

    def broken_rules(self, plan: Choice) -> list[str]:
        return [name for name, rows in self.rules.items() if any(r.at(plan) > 0 for r in rows)]

    def limits(self) -> list[Row]:
        """The budget and the counts, as barriers."""
        modes, rows = self.modes, []
        if self.budget < np.inf:
            # Shares would spend the tolerance too.
            budget = self.stated_budget if modes.continuous else self.budget
            rows.append(Row(BARRIER, -budget, modes.spend))
        if modes.has_level.any():
            rows.append(Row(BARRIER, -self.max_count, modes.has_level.astype(float)))
        if self.open_count is not None:
            rows += [
                Row(BARRIER, -sign * self.open_count, np.where(self.opens, sign, 0.0))
                for sign in (1.0, -1.0)
            ]
        return rows

    def widest(self) -> Choice:
        """The unprotected plan that opens as much as is allowed, the cheapest first."""
        items = np.flatnonzero(self.opens & ~self.modes.protected)
        cheapest = items[np.argsort(self.modes.fixed_cost[items], kind="stable")]
        return Choice(items=tuple(sorted(cheapest[: self.open_count].tolist())))

    def nearest(self, shares: Floats) -> Choice:
        """A plan of about as many items as these shares add up to: the largest that fit."""
        modes, budget = self.modes, self.budget
        items: dict[int, int] = {}
        order = self.items[np.argsort(-shares[self.items], kind="stable")]
        count = int(shares[self.items].sum() + 0.75) if self.open_count is None else self.open_count
        for item in order[shares[order] > 0].tolist():
            if (
                len(items) < count
                and modes.element[item] not in items
                and modes.spend[item] <= budget
            ):
                items[modes.element[item]], budget = item, budget - modes.spend[item]
        return Choice(items=tuple(sorted(items.values())))

    def rounded(self, shares: Floats) -> Choice:
        """The plan at an LP's solution, given by mode."""
        modes = self.modes
        if not modes.continuous:
            return Choice(items=tuple(self.items[shares[self.items] > 0.5].tolist()))
        bases = totals(modes.base, shares, modes.count) > 0.5
        weights = bases.astype(float)
        for item in np.flatnonzero(modes.secured & bases[modes.base] & (shares > 0)):
            most = modes.securable(modes.element[item])
            weights[item] = min(1.0, _ample(shares[item] * most) / most)
        on_levels = fsum(modes.level_cost * bases)
        on_units = fsum((modes.spend - modes.level_cost) * weights)
        if on_units and on_levels + on_units > self.budget:
            weights[modes.secured] *= max(0.0, self.stated_budget - on_levels) / on_units
        return self._with_bases_reduced(weights)

    def _with_bases_reduced(self, weights: Floats) -> Choice:
        """Each base has a weight of 1, from which the secured share is still to be taken."""
        modes = self.modes
        weights[modes.base[modes.secured]] -= weights[modes.secured]
        items = modes.size + np.flatnonzero(weights[modes.size :] > 0)
        return choice_of(dict(zip(items.tolist(), weights[items].tolist(), strict=True)))

    @cached_property
    def listed(self) -> Integers | None:
        """Every plan as a row of items, padded with mode 0. None if there are too many."""
        modes, items = self.modes, self.items
        if modes.continuous:
            return None
        element, last = modes.element[items], integers([-1])
        plans, found = np.zeros((1, 0), np.int64), []
        later = np.append(np.cumsum(modes.candidate[::-1])[::-1], 0)[element + 1]
        wanted = self.open_count
        while len(plans):
            opened = self.opens[plans].sum(axis=1)
            found.append(plans if wanted is None else plans[opened == wanted])
            left = self.budget - modes.spend[plans].sum(axis=1)
            room = modes.protected[plans].sum(axis=1) < self.max_count
            rich = np.flatnonzero(left >= modes.spend[items].min(initial=np.inf))
            if len(rich) * len(items) > _MOST_EXTENSIONS:
                return None
            fits = (element > last[rich, None]) & (modes.spend[items] <= left[rich, None])
            fits &= room[rich, None] | ~modes.protected[items]
            if wanted is not None:
                after = opened[rich, None] + self.opens[items]
                fits &= (after <= wanted) & (after + later >= wanted)
            if sum(map(len, found)) + np.count_nonzero(fits) > self._most_listed:
                return None
            parent, item = np.nonzero(fits)
            plans, last = np.column_stack([plans[rich[parent]], items[item]]), element[item]
        width = found[-1].shape[1]
        plans = np.concatenate(
            [np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in found]
        )
        for row in self.rule_rows:
            plans = plans[row.constant + row.by_mode[plans].sum(axis=1) <= 0]
        return plans

    def named(self, plan: Choice) -> Plan:
        modes, protect, secured = self.modes, {}, []
        for item, share in zip(plan.items, plan.shares or [1.0] * len(plan.items), strict=True):
            element = modes.element[item]
            name, product = modes.ids[element], self._product(element)
            if modes.secured[item]:
                units = float(f"{share * modes.securable(element):.15g}")
                secured.append(Secured(id=name, units=units, product=product))
            if modes.has_level[item]:
                level, cost = modes.levels[modes.level[item]], float(modes.level_cost[item])
                protect[name] = Protected(id=name, level=level.id, cost=cost)
        opened = sorted({modes.element[item] for item in plan.items if self.opens[item]})
        return Plan(
            open=tuple(modes.ids[element] for element in opened),
            protect=tuple(protect.values()),
            secured=tuple(secured),
            spent=self.total(modes.spend, plan),
            fixed_cost=self.total(modes.fixed_cost, plan),
        )

    def _product(self, element: int) -> str:
        stocked = self.modes.elements.stocked
        place = element - self.modes.size + len(stocked)
        return stocked[place] if place >= 0 else ""

    def chosen(self, plan: Plan) -> Choice:
        """The plan has been validated."""
        modes, opened = self.modes, set(plan.open)
        levels = {each.id: each.level for each in plan.protect}
        units = {(each.id, each.product): each.units for each in plan.secured}
        named = opened | levels.keys() | {name for name, _ in units}
        mentioned = np.zeros(modes.count, bool)
        if named:
            mentioned = np.array([name in named for name in modes.ids], bool)[modes.element]
        weights = np.zeros(modes.count)
        for mode in np.flatnonzero(mentioned & modes.opened).tolist():
            element = modes.element[mode]
            name = modes.ids[element]
            level = levels.get(name) if element < modes.asset_count else None
            if modes.secured[mode]:
                bought = units.get((name, self._product(element)), 0.0)
                weights[mode] = weights[modes.base[mode]] * bought / modes.securable(element)
            elif modes.has_level[mode]:
                weights[mode] = level in ("", modes.levels[modes.level[mode]].id)
            else:
                weights[mode] = level is None and (name in opened or not modes.candidate[element])
        return self._with_bases_reduced(weights)

    def unprotected(self, plan: Choice) -> Choice:
        return self.chosen(Plan(open=self.named(plan).open))


def _ample(units: float) -> float:
    """The short decimal that an LP means, or else a hair more: a hair less may lose a sale."""
    short = float(f"{units:.9g}")
    return short if abs(short - units) <= 1e-12 * units else units * (1 + 2e-13)


def choice_of(shares: dict[int, float]) -> Choice:
    whole = all(share == 1 for share in shares.values())
    return Choice(items=tuple(shares), shares=() if whole else tuple(shares.values()))
