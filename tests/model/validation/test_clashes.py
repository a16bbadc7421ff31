import pytest

from stockade.model.validation import validate_request
from tests.model.validation.samples import NETWORK, SUPPLY, changed

FORCED = {"supply.serve_before_losing": True}
FREE_SINK = {"supply.customers.0.demand": [1e30], "supply.customers.0.lost_sale_cost": 0}


@pytest.mark.parametrize(
    ("problem", "changes", "words"),
    [
        (
            SUPPLY,
            FORCED | {"supply.customers.1.unit_costs": [4, 1e20]},
            ["Ripon", "1e+20", "of 1:"],
        ),
        (SUPPLY, FREE_SINK, ["Hull", "1e+30", "25 of customer Ripon"]),
        (
            NETWORK,
            {"network.nodes.1.demand": 1e20, "network.nodes.1.lost_sale_cost": 0},
            ["depot", "1e+20", "7 of node shop"],
        ),
    ],
)
def test_a_clash_names_both_numbers(problem, changes, words):
    (violation,) = validate_request(changed(problem, changes))
    assert [word for word in words if word not in str(violation)] == []


@pytest.mark.parametrize(
    "changes",
    [
        FORCED | {"supply.customers.1.unit_costs": [4, 1e9]},
        {"supply.customers.1.unit_costs": [4, 1e30]},
        {"supply.customers.0.demand": [1e-15]},
        {"supply.customers.0.demand": [1e20]},
    ],
)
def test_numbers_that_are_far_apart_but_harmless_are_taken(changes):
    assert validate_request(changed(SUPPLY, changes)) == []
