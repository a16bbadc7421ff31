"""The peer: textbook column-and-constraint generation (Zeng and Zhao 2013) on HiGHS MILPs.

The master chooses levels against a full copy of the flow problem for each attack found so far.
The attacker's problem is the flow problem's dual, with a binary for each site that can be hit.
As a careful author would, it merges equal periods, drops lanes dearer than a lost sale, scales
the data and uses the smallest valid big-M for each lane.
"""

import argparse
import math
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from stockade.files.loading import load
from stockade.files.results import result_to_json
from stockade.model.problem import Problem
from stockade.model.result import Result, Stats, Termination

Floats = NDArray[np.float64]
_GAP = 1e-6


@dataclass(frozen=True)
class Period:
    """`repeats` periods have these data. `backup` has one value per level."""

    repeats: int
    demand: Floats
    capacity: Floats
    backup: Floats


class Generation:
    """For capacitated sites, hardening levels with backup, and a count of total losses."""

    def __init__(self, problem: Problem, seconds: float) -> None:
        supply, protection, threat = problem.supply, problem.protection, problem.threat
        assert supply and supply.lost_sale_cost and protection and threat and threat.attack
        assert protection.budget is not None and protection.levels and not supply.congestion
        self._end = time.monotonic() + seconds
        self._budget, self._attacks = protection.budget, threat.attack.budget
        self._level_costs = np.array([level.cost for level in protection.levels], dtype=float)
        self._sites = len(supply.facilities)
        # Quantities are in mean demands, and prices in lost sales.
        quantity = float(np.mean([customer.demand[0] for customer in supply.customers]))
        self._money = quantity * supply.lost_sale_cost
        costs = np.array([each.unit_costs for each in supply.customers]) / supply.lost_sale_cost
        customer, site = np.nonzero(costs < 1)
        self._lane_costs = costs[customer, site]
        self._of_customer = sparse.eye_array(len(costs), format="csc")[:, customer]
        self._of_site = sparse.eye_array(self._sites, format="csc")[:, site]
        periods = Counter(
            (
                tuple(_at(each.demand, period) for each in supply.customers),
                tuple(_at(each.capacity, period) for each in supply.facilities),
                tuple(each.backup_capacity * _at(each.ramp, period) for each in protection.levels),
            )
            for period in range(supply.periods or 1)
        )
        self._periods = [
            Period(repeats, *(np.array(series) / quantity for series in data))
            for data, repeats in periods.items()
        ]

    def solve(self) -> Result:
        master = self._master()
        plan = np.zeros((self._sites, len(self._level_costs)))
        upper, lower, solves = math.inf, 0.0, 0
        while True:
            hit, worst = self._worst_attack(plan)
            upper, solves = min(upper, worst), solves + 1
            if lower >= upper * (1 - _GAP) or time.monotonic() > self._end:
                break
            self._add_attack(master, hit)
            values, bound = self._run(master)
            lower, solves = max(lower, bound), solves + 1
            if lower >= upper * (1 - _GAP) or time.monotonic() > self._end:
                break
            plan = values[: plan.size].round().reshape(plan.shape)
        return Result(
            termination=Termination.OPTIMAL if lower >= upper * (1 - _GAP) else Termination.LIMIT,
            objective=upper * self._money,
            bound=lower * self._money,
            gap=max(0.0, 1 - lower / upper),
            stats=Stats(lp_solves=solves),
        )

    def _master(self) -> highspy.Highs:
        """Its first variables are the plan, by site and level; the next is the worst cost."""
        model, levels = _new_model(), len(self._level_costs)
        _add_variables(model, np.zeros(self._sites * levels), 1, binary=True)
        _add_variables(model, [1.0], math.inf)
        one_level = sparse.kron(sparse.eye_array(self._sites), np.ones((1, levels)))
        _add_rows(model, {0: one_level}, -math.inf, 1)
        _add_rows(model, {0: np.tile(self._level_costs, (1, self._sites))}, 0, self._budget)
        return model

    def _add_attack(self, master: highspy.Highs, hit: Floats) -> None:
        worst = self._sites * len(self._level_costs)
        cost: dict[int, object] = {worst: np.array([[-1.0]])}
        for period in self._periods:
            flows = _add_variables(master, np.zeros(len(self._lane_costs)), math.inf)
            lost = _add_variables(master, np.zeros(len(period.demand)), math.inf)
            served = {flows: self._of_customer, lost: sparse.eye_array(len(period.demand))}
            _add_rows(master, served, period.demand, period.demand)
            # A protected site has its backup, and keeps its own capacity when it is hit.
            gained = period.backup + (hit * period.capacity)[:, None]
            loads = {0: -sparse.block_diag(list(gained[:, None, :])), flows: self._of_site}
            _add_rows(master, loads, -math.inf, (1 - hit) * period.capacity)
            cost[flows] = period.repeats * self._lane_costs[None, :]
            cost[lost] = np.full((1, len(period.demand)), float(period.repeats))
        _add_rows(master, cost, -math.inf, 0)

    def _worst_attack(self, plan: Floats) -> tuple[Floats, float]:
        """The sites to hit, and a bound from above on the plan's worst cost."""
        model = _new_model()
        _add_variables(model, np.zeros(self._sites), 1 - plan.sum(axis=1), binary=True)
        _add_rows(model, {0: np.ones((1, self._sites))}, 0, self._attacks)
        closed_lane = sparse.diags_array(self._lane_costs - 1) @ self._of_site.T
        for period in self._periods:
            capacity = period.capacity + plan @ period.backup
            prices = _add_variables(model, -period.repeats * period.demand, 1)
            rents = _add_variables(model, period.repeats * capacity, math.inf)
            lanes = {0: closed_lane, prices: self._of_customer.T, rents: -self._of_site.T}
            _add_rows(model, lanes, -math.inf, self._lane_costs)
        values, bound = self._run(model)
        return values[: self._sites].round(), -bound

    def _run(self, model: highspy.Highs) -> tuple[Floats, float]:
        model.setOptionValue("time_limit", max(0.01, self._end - time.monotonic()))
        model.run()
        status = model.getModelStatus()
        ends = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)
        assert status in ends, status
        return np.array(model.getSolution().col_value), model.getInfo().mip_dual_bound


def _at(series: tuple[float, ...], period: int) -> float:
    return series[min(period, len(series) - 1)] if series else 1.0


def _new_model() -> highspy.Highs:
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", _GAP / 4)
    return model


def _add_variables(
    model: highspy.Highs, costs: ArrayLike, upper: ArrayLike, *, binary: bool = False
) -> int:
    """Returns the position of the first."""
    first, prices = model.getNumCol(), np.asarray(costs, dtype=float)
    count = len(prices)
    columns = np.arange(first, first + count, dtype=np.int32)
    model.addVars(count, np.zeros(count), np.full(count, upper, dtype=float))
    model.changeColsCost(count, columns, prices)
    if binary:
        model.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    return first


def _add_rows(
    model: highspy.Highs, blocks: dict[int, Any], low: ArrayLike, high: ArrayLike
) -> None:
    """`blocks` are matrices by the position of their first column."""
    parts = [sparse.coo_array(block) for block in blocks.values()]
    rows = sparse.hstack(parts).tocsr()
    columns = np.concatenate(
        [first + np.arange(part.shape[1]) for first, part in zip(blocks, parts, strict=True)]
    )
    count = rows.shape[0]
    lows, highs = np.full(count, low, dtype=float), np.full(count, high, dtype=float)
    indices = columns[rows.indices].astype(np.int32)
    status = model.addRows(count, lows, highs, rows.nnz, rows.indptr[:-1], indices, rows.data)
    assert status != highspy.HighsStatus.kError


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("--time-limit", type=float, default=math.inf)
    args = parser.parse_args()
    print(result_to_json(Generation(load(args.problem), args.time_limit).solve()))
