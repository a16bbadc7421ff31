"""The bundled problems: one for each model that docs/models.md names."""

from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from stockade.examples import facilities, networks
from stockade.examples.chains import synthetic_chain
from stockade.examples.facilities import fortification, location, regional_disasters
from stockade.examples.hospitals import hospitals_problem
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.network import Network
from stockade.model.problem import (
    Cvar,
    Design,
    Expected,
    Objective,
    Problem,
    Protection,
    Regret,
    WorstCase,
)
from stockade.model.threat import Attack, AttackSize, RandomFailures, Threat


class Example(NamedTuple):
    summary: str
    build: Callable[[], Problem]
    published: bool = False


def _against_two_hits(network: Network) -> Problem:
    return Problem(network=network, protection=Protection(budget=3.0), threat=_TWO_HITS)


def _network_design(objective: Objective | None = None) -> Problem:
    network = networks.echelons(candidates=True)
    return Problem(network=network, design=Design(), threat=networks.outages(), objective=objective)


def _against_outages(protection: Protection) -> Problem:
    return Problem(network=networks.echelons(), protection=protection, threat=networks.outages())


_TWO_HITS = Threat(attack=Attack(budget=2.0))
_PARTIAL_HITS = Threat(attack=Attack(budget=3.0, capacity_loss=0.6))
_DOUBTFUL_HITS = Threat(attack=Attack(budget=2.0, success_probability=0.7))
_SIZES = tuple(AttackSize(budget=size, probability=(4 - size) / 6) for size in (1.0, 2.0, 3.0))
_RANDOM = Threat(random=RandomFailures(probability=0.05))
_MINIMAX = Objective(worst_case=WorstCase())

EXAMPLES = {
    "us-cities": Example(
        "Backup capacity for 20 sites that serve 50 US cities, against 5 attacks",
        facilities.us_cities,
        published=True,
    ),
    "congestion": Example(
        "Backup capacity where busy sites cost more", facilities.congestion, published=True
    ),
    "hospitals": Example(
        "Open and harden hospitals; after the attack, move beds to backup sites", hospitals_problem
    ),
    "interdiction-median": Example(
        "The two sites whose loss hurts most",
        lambda: fortification(_TWO_HITS, capacities=False, budget=0),
    ),
    "fortified-median": Example(
        "Harden three sites against two attacks",
        lambda: fortification(_TWO_HITS, capacities=False),
    ),
    "coverage": Example(
        "Keep demand within 400 miles of a working site",
        lambda: fortification(_TWO_HITS, capacities=False, coverage_radius=400.0),
    ),
    "partial-attack": Example(
        "A hit takes 60% of a site's capacity",
        lambda: fortification(_PARTIAL_HITS, capacities=True),
    ),
    "doubtful-attack": Example(
        "A hit succeeds 7 times in 10", lambda: fortification(_DOUBTFUL_HITS, capacities=False)
    ),
    "uncertain-attack": Example(
        "The attacker may have one, two or three hits",
        lambda: fortification(Threat(attack=Attack(sizes=_SIZES)), capacities=False),
    ),
    "random-fortification": Example(
        "Harden sites that fail at random", lambda: fortification(_RANDOM, capacities=False)
    ),
    "capacitated-fortification": Example(
        "Harden sites with capacities against regional disasters",
        lambda: fortification(regional_disasters(), capacities=True),
    ),
    "p-median": Example("Open four sites, with no threat", lambda: location(None, open_count=4)),
    "reliable-location": Example(
        "Open sites that fail at random, at a fixed cost", lambda: location(_RANDOM)
    ),
    "capacitated-location": Example(
        "Open sites with capacities against regional disasters",
        lambda: location(regional_disasters(), capacities=True),
    ),
    "single-source": Example(
        "Open sites so that each city has one supplier",
        lambda: location(regional_disasters(), capacities=True, single_source=True),
    ),
    "minimax-location": Example(
        "Open sites for the worst disaster", lambda: location(regional_disasters(), _MINIMAX)
    ),
    "regret-location": Example(
        "Open sites for the least regret",
        lambda: location(regional_disasters(), Objective(regret=Regret())),
    ),
    "capped-location": Example(
        "Open sites for the least mean cost, with a cap on every disaster's",
        lambda: location(regional_disasters(), Objective(expected=Expected(cost_cap=2e7))),
    ),
    "cvar-location": Example(
        "Open sites for the worst tenth of years",
        lambda: location(regional_disasters(), Objective(cvar=Cvar(level=0.9))),
    ),
    "resilient-median": Example(
        "Open five sites, of which two will be attacked", lambda: location(_TWO_HITS, open_count=5)
    ),
    "network-design": Example("Open plants and hubs that may fail", _network_design),
    "network-minimax": Example(
        "Open plants and hubs for the worst outage", lambda: _network_design(_MINIMAX)
    ),
    "network-fortification": Example(
        "Harden plants and hubs against outages", lambda: _against_outages(Protection(budget=2.0))
    ),
    "secured-capacity": Example(
        "Secure part of each plant's and hub's capacity",
        lambda: _against_outages(Protection(budget=12_000.0, continuous=True)),
    ),
    "network-attack": Example(
        "Harden plants and hubs against two attacks", lambda: _against_two_hits(networks.echelons())
    ),
    "supply-chain": Example(
        "Harden suppliers, plants and depots of four products against two failures",
        lambda: Problem(
            chain=synthetic_chain(), protection=Protection(budget=3.0), threat=_TWO_HITS
        ),
    ),
    "shortest-path": Example(
        "Harden roads to keep a route short", lambda: _against_two_hits(networks.coast_to_coast())
    ),
    "max-flow": Example(
        "Harden roads to keep the most flow", lambda: _against_two_hits(networks.eastward_flow())
    ),
    "commodities": Example(
        "Harden roads that three goods share", lambda: _against_two_hits(networks.shared_roads())
    ),
}


def load_example(name: str) -> Problem:
    """A bundled problem. `stockade example` lists their names."""
    if name not in EXAMPLES:
        hints = [f"did you mean {near}?" for near in get_close_matches(name, EXAMPLES, 1)]
        message = " ".join(["there is no such example;", *hints, "`stockade example` lists them"])
        raise InvalidInputError([Violation((), "", message, f"example:{name}")])
    example = EXAMPLES[name]
    return replace(example.build(), name=name if example.published else f"{name} (synthetic)")
