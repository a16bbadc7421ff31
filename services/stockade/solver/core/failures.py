"""Disruptions by chance, as arrays."""

from dataclasses import dataclass

import numpy as np

from stockade.model.problem import Problem
from stockade.model.threat import Scenario
from stockade.solver.core.arrays import Flags, Floats, floats
from stockade.solver.core.modes import Modes


@dataclass(frozen=True)
class Scenarios:
    probability: Floats
    # By scenario and element.
    hit: Flags
    loss: Floats


def listed_scenarios(problem: Problem, modes: Modes) -> Scenarios:
    """The threat's scenario set. Without one, the single empty disruption."""
    given = problem.threat.scenario_set if problem.threat else None
    scenarios = given.scenarios if given else (Scenario(probability=1.0),)
    number = {name: element for element, name in enumerate(modes.ids[: modes.asset_count])}
    hit = np.zeros((len(scenarios), modes.size), bool)
    for row, scenario in enumerate(scenarios):
        hit[row, [number[name] for name in scenario.failed]] = True
    loss = floats(1.0 if each.capacity_loss is None else each.capacity_loss for each in scenarios)
    return Scenarios(floats(each.probability for each in scenarios), hit, loss)


def failure_chances(problem: Problem, modes: Modes) -> Floats:
    """Each element's probability of failing under random failures."""
    random = problem.threat.random if problem.threat else None
    default = random.probability if random else 0.0
    own = modes.elements.risks.failure_probability
    chances = np.where(np.isnan(own), default, own)
    return chances * np.isin(np.arange(modes.size), modes.element[modes.target])


def all_failures(chances: Floats) -> Scenarios:
    """Every set of failures that can happen."""
    unsure = np.flatnonzero((chances > 0) & (chances < 1))
    fails = (np.arange(2 ** len(unsure))[:, None] >> np.arange(len(unsure))) % 2 > 0
    hit = np.tile(chances == 1, (len(fails), 1))
    hit[:, unsure] = fails
    probability = np.where(fails, chances[unsure], 1 - chances[unsure]).prod(axis=1)
    return Scenarios(probability, hit, np.ones(len(hit)))


def sampled_failures(chances: Floats, count: int, generator: np.random.Generator) -> Scenarios:
    """Independent draws. Those that are equal are merged."""
    draws = np.array([generator.random(len(chances)) < chances for _ in range(count)])
    hit, repeats = np.unique(draws, axis=0, return_counts=True)
    return Scenarios(repeats / count, hit, np.ones(len(hit)))
