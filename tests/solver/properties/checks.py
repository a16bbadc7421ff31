"""Every check by name, and the trial that each seed stands for."""

from collections.abc import Callable
from functools import cache
from random import Random
from typing import NamedTuple

from stockade.model.errors import InvalidInputError
from stockade.model.problem import Problem
from stockade.model.validation import validate_problem
from tests.solver.properties import papers, solving, studies
from tests.solver.properties.dice import Dice
from tests.solver.properties.draws import COMBINATIONS, Combination, draw
from tests.solver.properties.judge import require
from tests.solver.properties.placeholders import with_placeholders
from tests.solver.properties.systems import SUPPLY_KINDS
from tests.solver.properties.trial import Trial, UnprovedError


class Check(NamedTuple):
    run: Callable[[Trial], None]
    suits: Callable[[Combination], bool] = lambda _: True


def _has_tree(each: Combination) -> bool:
    sure_attack = each.threat in ("attack", "exact", "costs")
    return each.system in SUPPLY_KINDS and each.design == "existing" and sure_attack


def _has_flows_to_keep(each: Combination) -> bool:
    divisible = each.system in SUPPLY_KINDS and each.system not in ("single_source", "recovery")
    return divisible and each.design != "closest"


CHECKS = {
    "solve": Check(solving.check_solve),
    "gap": Check(solving.check_loose_gap),
    "stop": Check(solving.check_stop),
    "resume": Check(solving.check_resume),
    "order": Check(solving.check_any_order),
    "samples": Check(
        solving.check_samples, lambda c: c.threat == "random" and c.objective in ("default", "cvar")
    ),
    "evaluate": Check(studies.check_evaluate),
    "fail": Check(studies.check_fail),
    "rank": Check(studies.check_rank, lambda c: c.threat in ("attack", "exact", "costs", "unsure")),
    "compare": Check(studies.check_compare),
    "alternatives": Check(studies.check_alternatives, lambda c: c.protection != "continuous"),
    "sweep": Check(studies.check_sweep),
    "enumerate": Check(papers.check_enumerate, _has_tree),
    "tangents": Check(papers.check_tangents, lambda c: c.system == "congestion"),
    "congestion-value": Check(
        papers.check_congestion_value, lambda c: c.system == "congestion" and c.threat != "random"
    ),
    "reroute-only": Check(papers.check_reroute_only, _has_flows_to_keep),
}


@cache
def combinations_for(check: str) -> list[Combination]:
    """In a fixed, mixed order. Attacks stand twice, since objectives multiply the other threats."""
    suited = [each for each in COMBINATIONS if each.is_drawn and CHECKS[check].suits(each)]
    suited += [each for each in suited if not each.by_chance and each.threat != "calm"]
    return Random(check).sample(suited, len(suited))


def drawn(check: str, seed: int, extra: int = 0, vast: bool = False) -> tuple[Combination, Problem]:
    """Consecutive seeds go through all the combinations that suit the check.

    A `vast` problem holds placeholders, and needs the exact oracle.
    """
    suited = combinations_for(check)
    combination = suited[seed % len(suited)]
    dice = Dice(seed, extra, vast)
    problem = draw(combination, dice)
    return combination, with_placeholders(problem, dice) if vast else problem


def passes(check: str, trial: Trial) -> bool:
    """True if the product agrees with the oracle, and False if it says why it cannot."""
    try:
        if faults := validate_problem(trial.problem):
            raise InvalidInputError(faults)
        CHECKS[check].run(trial)
    except UnprovedError:
        return False
    except InvalidInputError as error:
        require(all("is refused with" in each.message for each in error.violations), str(error))
        return False
    return True
