"""Disruptions by chance, as arrays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from stockade.model.problem import Problem
from stockade.model.threat import Scenario, scenarios_in
from stockade.solver.core.arrays import Flags, Floats, Integers, floats, integers
from stockade.solver.core.elements import given
from stockade.solver.core.hit_table import HitTable, chunks
from stockade.solver.core.modes import Modes, Units


@dataclass(frozen=True)
class Scenarios:
    probability: Floats
    hit: HitTable
    loss: Floats
    # By scenario: that of the problem whose changes apply, or -1.
    changed: Integers

    @classmethod
    def of(cls, probability: Floats, hit: HitTable) -> "Scenarios":
        """Total losses, and no other change."""
        return cls(probability, hit, np.ones(len(hit)), np.full(len(hit), -1))

    def alone(self, index: int) -> "Scenarios":
        one = integers([index])
        return Scenarios(np.ones(1), self.hit.take(one), self.loss[one], self.changed[one])


def has_changes(scenario: Scenario) -> bool:
    return bool(scenario.changes) or scenario.demand_factor not in (None, 1)


def listed_scenarios(problem: Problem, modes: Modes) -> Scenarios:
    """The threat's scenario set. Without one, the single empty disruption."""
    scenarios = scenarios_in(problem.threat) or (Scenario(probability=1.0),)
    strikes = (tuple(modes.strike_named[name] for name in each.failed) for each in scenarios)
    return Scenarios(
        floats(each.probability for each in scenarios),
        HitTable.of_hits(list(map(modes.groups.struck, strikes)), modes.size),
        given([each.capacity_loss for each in scenarios], 1.0),
        integers(row if has_changes(each) else -1 for row, each in enumerate(scenarios)),
    )


def table_with_changes(scenario: Scenario, modes: Modes) -> Units:
    """An asset that is hit twice takes the larger loss, and the later recovery."""
    usual, own = scenario.capacity_loss, modes.elements.recovery_time
    loss = {c.id: c.capacity_loss for c in scenario.changes if c.capacity_loss is not None}
    time = {c.id: c.recovery_time for c in scenario.changes if c.recovery_time is not None}
    losses, times = np.zeros((2, modes.size))
    for name in scenario.failed:
        hits = list(modes.groups.struck((modes.strike_named[name],)))
        losses[hits] = np.maximum(losses[hits], loss.get(name, 1.0 if usual is None else usual))
        if own is not None:
            times[hits] = np.maximum(times[hits], time.get(name, own[hits]))
    return modes.table_for(losses, times)


def failure_chances(problem: Problem, modes: Modes) -> Floats:
    """Each strike's probability under random failures."""
    random = problem.threat.random if problem.threat else None
    own = np.append(modes.elements.risks.failure_probability, modes.groups.failure_probability)
    chances = np.where(np.isnan(own), random.probability if random else 0.0, own)
    return chances * modes.groups.open_to_strikes(modes.exposed(np.ones(modes.count)))


def all_failures(chances: Floats, modes: Modes) -> Scenarios:
    """Every set of failures that can happen."""
    unsure = np.flatnonzero((chances > 0) & (chances < 1))
    fails = (np.arange(2 ** len(unsure))[:, None] >> np.arange(len(unsure))) % 2 > 0
    probability = np.where(fails, chances[unsure], 1 - chances[unsure]).prod(axis=1)

    def strikes() -> Iterator[Flags]:
        for rows in chunks(len(fails), len(chances)):
            part = np.tile(chances == 1, (rows.stop - rows.start, 1))
            part[:, unsure] = fails[rows]
            yield part

    return Scenarios.of(probability, _spread(strikes(), modes))


def worst_failures(chances: Floats, modes: Modes) -> Scenarios:
    """All that can fail does."""
    return Scenarios.of(np.ones(1), _spread(iter([chances[None] > 0]), modes))


def sampled_failures(
    chances: Floats,
    modes: Modes,
    count: int,
    generator: np.random.Generator,
    check_stop: Callable[[], None],
) -> Scenarios:
    """Independent draws. Those that are equal are merged."""

    def strikes() -> Iterator[Flags]:
        for rows in chunks(count, len(chances)):
            if rows.start:
                check_stop()
            yield generator.random((rows.stop - rows.start, len(chances))) < chances

    draws = _spread(strikes(), modes)
    first, kind = draws.distinct()
    return Scenarios.of(np.bincount(kind) / count, draws.take(first))


def _spread(strikes: Iterator[Flags], modes: Modes) -> HitTable:
    return HitTable.of_flags(map(modes.groups.spread, strikes), modes.size)
