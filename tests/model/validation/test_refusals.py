import math
from pathlib import Path

import pytest

from stockade.model.validation import validate_request
from stockade.model.validation.refusals import REFUSALS
from stockade.model.validation.traits import Trait
from tests.model.validation.samples import CHAIN, NETWORK, SUPPLY, changed

SYSTEMS = {"network": NETWORK, "chain": CHAIN, "supply": SUPPLY}
ENDS = {"source": "mill", "sink": "shop"}
MAX_FLOW = {"network.max_flow": {"sources": ["mill"], "sinks": ["shop"]}}
CURVE = {"weight": 1, "exponent": 2}

# Changes that give a sound request each trait. They start from the system that they name.
SHOWN_BY = {
    Trait.SUPPLY: {},
    Trait.SERVE_BEFORE_LOSING: {"supply.serve_before_losing": True},
    Trait.SINGLE_SOURCE: {"supply.single_source": True},
    Trait.COVERAGE: {"supply.coverage_radius": 0},
    Trait.CONGESTION: {"sweep.congestion": [CURVE]},
    Trait.NO_CONGESTION: {},
    Trait.MISSING_LANE: {"supply.customers.1.unit_costs": [1, math.inf]},
    Trait.PERIODS: {"supply.periods": 2},
    Trait.UNLIMITED_CAPACITY: {"supply.facilities.1.capacity": None},
    Trait.RECOVERY: {"recovery": {}},
    Trait.NETWORK: {"network.nodes_at_risk": True},
    Trait.SHORTEST_PATH: {"network.shortest_path": ENDS},
    Trait.MAX_FLOW: MAX_FLOW,
    Trait.COMMODITIES: {"network.commodities": [{"id": "flour", "lost_sale_cost": 1} | ENDS]},
    Trait.NODE_BALANCE: {"network.nodes.0.supply": 3},
    Trait.UNBOUNDED_FLOW: {"network.nodes.1.capacity": math.inf},
    Trait.NOTHING_AT_RISK: {"network.nodes_at_risk": False},
    Trait.DESIGN: {"design": {}},
    Trait.CLOSEST_ASSIGNMENT: {"design.closest_assignment": True},
    Trait.PAID_OPENING: {"design": {}, "network.nodes.1.fixed_cost": 5},
    Trait.DEMAND_CANDIDATE: {"network.nodes.2.fixed_cost": 0},
    Trait.CHAIN: {"chain.lanes_at_risk": False},
    Trait.RULES: {"rules": [{"id": "one", "protect": ["Leeds"], "max": 1}]},
    Trait.RAMP: {"protection.levels": [{"id": "slow", "ramp": [0.5]}]},
    Trait.RECOVERY_TIME: {"protection.levels": [{"id": "quick", "recovery_time": 1}]},
    Trait.GROUPS: {"threat.groups": [{"id": "north", "members": ["Leeds"]}]},
    Trait.DEMAND_FACTOR: {
        "threat": {"scenario_set": {"scenarios": [{"probability": 1, "demand_factor": 2}]}}
    },
    Trait.TARGET: {"options.target": 5},
    Trait.BACKUP: {"protection.levels": [{"id": "spare", "backup_capacity": 4}]},
    Trait.PARTIAL_PROTECTION: {"protection.levels": [{"id": "fence", "retained_fraction": 0}]},
    Trait.CONTINUOUS: {"protection.continuous": True},
    Trait.THREAT: {},
    Trait.NO_THREAT: {"threat": None},
    Trait.ATTACK: {"threat": {"attack": {"budget": 1}}},
    Trait.SCENARIOS: {"threat": {"scenario_set": {"scenarios": [{"probability": 1}]}}},
    Trait.RANDOM: {"threat": {"random": {}}},
    Trait.EXACT: {"threat.attack.exact": True},
    Trait.FRACTIONAL_ATTACK: {"options.attacks": 1.5},
    Trait.ATTACK_COSTS: {"supply.facilities.1.attack_cost": 2},
    Trait.SIZES: {"threat.attack.sizes": [{"budget": 1, "probability": 1}]},
    Trait.UNSURE_HITS: {"threat.attack.success_probability": 0},
    Trait.PARTIAL_LOSS: {"threat.attack.capacity_loss": 0.5},
    Trait.CRITERION: {"objective.expected": {}},
    Trait.WORST_CASE: {"objective.worst_case": {}},
    Trait.REGRET: {"objective.regret": {}},
    Trait.COST_CAP: {"objective.expected.cost_cap": 0},
    Trait.CHARGE_PROTECTION: {"objective.charge_protection": True},
    Trait.ATTACKS_OPTION: {"options.attacks": 0},
    Trait.ENUMERATE: {"options.method": "METHOD_ENUMERATE"},
    Trait.EXACT_METHOD: {},
    Trait.NORMALIZE: {"options.normalize": True},
    Trait.KEEP_TREE: {"options.keep_tree": True},
    Trait.TANGENTS: {"options.tangents": 5},
    Trait.CONGESTION_VALUE: {"options.congestion_value": True},
    Trait.ALTERNATIVES: {"options.alternatives": 2},
    Trait.SAMPLES: {"options.samples": 10},
    Trait.STUDY: {"compare": {}},
    Trait.RANK: {"rank": {}},
    Trait.REROUTE_ONLY: {"evaluate.reroute_only": True},
    Trait.NOTHING_FAILED: {},
}


@pytest.mark.parametrize(
    ("trait", "other", "advice"),
    [(each.trait, other, each.advice) for each in REFUSALS for other in each.others],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_refused_pair_is_named_with_advice(trait, other, advice):
    changes = SHOWN_BY[trait] | SHOWN_BY[other]
    system = next((name for name in SYSTEMS for path in changes if path.startswith(name)), "supply")
    if system != "supply" and trait == Trait.CLOSEST_ASSIGNMENT:
        changes[f"{system}.{'nodes' if system == 'network' else 'sites'}.1.fixed_cost"] = 0
    violations = validate_request(changed(SYSTEMS[system], changes))
    messages = [found.message for found in violations]
    start = f"{trait} is refused with {other}"
    assert any(text.startswith(start) and text.endswith(advice) for text in messages), messages


def test_a_refusal_points_to_the_entity_that_causes_it():
    changes = SHOWN_BY[Trait.SERVE_BEFORE_LOSING] | SHOWN_BY[Trait.MISSING_LANE]
    (found,) = validate_request(changed(SUPPLY, changes))
    assert found.field == "supply.serve_before_losing"
    assert "(customer Ripon, supply.customers[1].unit_costs[1])" in found.message


def test_the_page_lists_exactly_the_refusals():
    page = Path(__file__).parents[3] / "docs" / "refusals.md"
    table = page.read_text().split("## Combinations")[1].split("\n## ")[0]
    rows = [line for line in table.splitlines() if line.startswith("| ")][1:]
    assert rows == [
        f"| {trait} | {'; '.join(others)} | {advice[0].upper()}{advice[1:]} |"
        for trait, others, advice in REFUSALS
    ]
