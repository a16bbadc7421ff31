import math
from dataclasses import replace

import pytest

from stockade.model.validation import validate_problem, validate_request
from tests.model.validation.samples import NETWORK, SUPPLY, changed

SCENARIOS = "threat.scenario_set.scenarios"
NO_ATTACK = {"threat.attack": None}
BY_DISTANCE = {"supply.cost_per_km": 1, "supply.customers.0.unit_costs": None}
TWO_LEVELS = {"protection.levels": [{"id": "a"}, {"id": "b", "applies_to": ["York"]}]}
CONTINUOUS = {"protection.continuous": True}

# The changes, and the start of the first violation's text.
SUPPLY_FAULTS = [
    ({"supply": None}, "supply: is missing; describe"),
    ({"network": NETWORK["network"]}, "network: is given beside `supply`; keep one"),
    ({"supply.periods": 0}, "supply.periods: is 0; give a whole number from 1"),
    ({"supply.customers": []}, "supply.customers: is empty; give"),
    ({"supply.facilities.1.id": " "}, "facility number 2: supply.facilities[1].id: is missing"),
    ({"supply.customers.1.id": "Hull"}, "customer Hull: supply.customers[1].id: is also the id"),
    ({"supply.customers.0.demand": []}, "customer Hull: supply.customers[0].demand: is missing"),
    (
        {"supply.customers.0.demand": [math.inf]},
        "customer Hull: supply.customers[0].demand[0]: is inf; give a finite number",
    ),
    (
        {"supply.customers.1.unit_costs": [math.inf, math.nan]},
        "customer Ripon: supply.customers[1].unit_costs[1]: is not a number; give",
    ),
    (
        {"supply.customers.1.unit_costs": [1, 1e40]},
        "customer Ripon: supply.customers[1].unit_costs[1]: is above 1e+30; use larger units",
    ),
    (
        {"supply.facilities.0.capacity": [1, 2]},
        "facility Leeds: supply.facilities[0].capacity: has 2 values, but `supply.periods` is 1",
    ),
    (
        {"supply.facilities.0.failure_probability": 5},
        "facility Leeds: supply.facilities[0].failure_probability: is 5.0; give a number from 0",
    ),
    (
        {"supply.facilities.0.location": {"latitude": 53.8}},
        "facility Leeds: supply.facilities[0].location.longitude: is missing; give both",
    ),
    (BY_DISTANCE, "customer Hull: supply.customers[0].location: is missing; give it"),
    (
        BY_DISTANCE | {"supply.customers.0.location": {"latitude": 1, "longitude": 2}},
        "facility Leeds: supply.facilities[0].location: is missing; give it, since customer Hull",
    ),
    ({"supply.lost_sale_cost": None, "design": {}}, "supply.lost_sale_cost: is missing, and with"),
    (
        {"supply.congestion": {"weight": 1, "exponent": 200}},
        "supply.congestion.exponent: is 200, and a load of 35",
    ),
    (
        {"recovery.backup_sites": [{"id": "York", "unit_costs": [1, 1]}]},
        "backup site York: recovery.backup_sites[0].id: is also the id of a facility; rename",
    ),
    ({"design.open_count": 3}, "design.open_count: is 3; give at most 2"),
    (
        {"protection.levels": [{"id": "wall", "applies_to": ["york "]}]},
        'level wall: protection.levels[0].applies_to[0]: there is no facility "york "; '
        'did you mean "York"?',
    ),
    (NO_ATTACK, "threat: is empty; give"),
    ({"threat.random": {}}, "threat.random: is given beside `attack`; keep one"),
    (
        {"threat.attack.sizes": [{"budget": 1, "probability": 0.9}]},
        "threat.attack.sizes: each `probability` together makes 0.9; make them sum to 1",
    ),
    (
        NO_ATTACK | {SCENARIOS: [{"probability": 1, "failed": ["York", "York"]}]},
        f'scenario number 1: {SCENARIOS}[0].failed[1]: "York" is listed twice',
    ),
    ({"objective.cvar.level": 1}, "objective.cvar.level: is 1, which leaves no share; lower it"),
    ({"options.gap": 1}, "options.gap: is 1, which accepts any plan; give"),
    ({"options.time_limit": -1}, "options.time_limit: is -1.0; give a number of at least 0"),
    ({"rank": {}, "compare": {}}, "compare: is given beside `rank`; ask one question"),
    ({"sweep.budgets": [1], "options.budget": 1}, "sweep.budgets: is given beside"),
    ({"sweep.budgets": [1] * 101, "sweep.attacks": [1] * 100}, "sweep: has 10,100 points; list"),
    ({"evaluate.failed": ["Hull"]}, 'evaluate.failed[0]: there is no facility "Hull"; use one of'),
    ({"evaluate.plan.open": ["York"]}, "evaluate.plan.open: needs `design`"),
    (
        {"design": {}, "compare.plan.protect": [{"id": "York"}]},
        "asset York: compare.plan.protect[0].id: is not opened, so it cannot be protected",
    ),
    (
        TWO_LEVELS | {"rank.plan.protect": [{"id": "York"}]},
        'asset York: rank.plan.protect[0].level: is missing; name one of "a", "b"',
    ),
    (
        TWO_LEVELS | {"rank.plan.protect": [{"id": "Leeds", "level": "b"}]},
        'asset Leeds: rank.plan.protect[0].level: "b" does not apply to it; name one of "a"',
    ),
]
NETWORK_FAULTS = [
    (
        {"network.arcs.1.head": "shoq"},
        'arc depot>shoq: network.arcs[1].head: there is no node "shoq"; did you mean "shop"?',
    ),
    ({"network.arcs.0.unit_cost": -1}, "arc road: network.arcs[0].unit_cost: is -1.0; give"),
    (
        {"network.arcs_at_risk": True, "network.arcs.0.id": "depot"},
        "arc depot: network.arcs[0].id: is also the id of a node at risk; give it its own",
    ),
    (
        {"network.nodes.2.lost_sale_cost": None},
        "node shop: network.nodes[2].lost_sale_cost: is missing; give",
    ),
    ({"network.nodes.2.demand": 0}, "network.nodes: none has `demand`"),
    (
        {"network.max_flow": {"sources": ["mill"], "sinks": ["mill"]}},
        'network.max_flow.sinks[0]: "mill" is also a source; keep it in one list',
    ),
    (
        {"network.commodities": [{"id": "flour", "source": "mill", "sink": "shop"}]},
        "commodity flour: network.commodities[0].lost_sale_cost: is missing; give",
    ),
    ({"design": {}}, "design: has nothing to open; give"),
    (
        {"evaluate.failed": ["road"]},
        'evaluate.failed[0]: "road" is not an asset: set `network.arcs',
    ),
    ({"evaluate.failed": ["shop"]}, 'evaluate.failed[0]: "shop" is not an asset: a node with dem'),
    (
        CONTINUOUS | {"network.nodes.1.capacity": None},
        "node depot: network.nodes[1].capacity: is unlimited; give the units to secure",
    ),
    (
        CONTINUOUS | {"evaluate.plan.secured": [{"id": "depot", "units": 6}]},
        "asset depot: evaluate.plan.secured[0].units: is 6; give at most its capacity, 5",
    ),
]


@pytest.mark.parametrize("problem", [SUPPLY, NETWORK])
def test_a_sound_problem_has_no_violations(problem):
    assert validate_request(changed(problem, {})) == []


@pytest.mark.parametrize(
    ("problem", "changes", "expected"),
    [(SUPPLY, *fault) for fault in SUPPLY_FAULTS] + [(NETWORK, *fault) for fault in NETWORK_FAULTS],
    ids=lambda value: value[:60] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_entity_field_and_fix(problem, changes, expected):
    assert str(validate_request(changed(problem, changes))[0]).startswith(expected)


def test_all_faults_are_listed_at_once():
    changes = {"supply.customers.1.demand": [-1], "protection.budget": -1, "options.gap": 2}
    fields = [found.field for found in validate_request(changed(SUPPLY, changes))]
    assert fields == ["supply.customers[1].demand[0]", "protection.budget", "options.gap"]


def test_an_id_cannot_break_the_line_or_steer_the_terminal():
    changes = {"supply.customers.0.id": "a\n\x1b[2J", "supply.customers.0.demand": [-1]}
    (found,) = validate_request(changed(SUPPLY, changes))
    assert found.entity == r"customer a\n\x1b[2J"


@pytest.mark.parametrize("demand", [7, ("7",), (None,), "7"])
def test_a_python_value_of_the_wrong_type_is_a_violation(demand):
    problem = changed(SUPPLY, {}).problem
    customer = replace(problem.supply.customers[0], demand=demand)
    supply = replace(problem.supply, customers=(customer,))
    (found,) = validate_problem(replace(problem, supply=supply))
    assert found.path[:4] == ("supply", "customers", 0, "demand")
