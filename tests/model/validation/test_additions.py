"""Faults in chains, groups, rules and changes: each has its place and its fix."""

import pytest

from stockade.model.validation import validate_request
from tests.model.validation.samples import CHAIN, changed

FLOUR = {"product": "flour", "quantity": 1}


def scenario(*changes):
    given = {"probability": 1, "failed": ["mill"], "changes": list(changes)}
    return {"threat": {"scenario_set": {"scenarios": [given]}}}


def secured(**entry):
    return {"protection.continuous": True, "stress.plan.secured": [{"units": 1} | entry]}


def test_the_sample_is_sound():
    assert validate_request(changed(CHAIN, {})) == []


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"chain.sites.0.recovery_time": None}, "chain.horizon", "give the time to cost"),
        ({"chain.sites.0.stock_loss": 2}, "chain.sites[0].stock_loss", "from 0 to 1"),
        ({"chain.recipes.0.site": "mil"}, "chain.recipes[0].site", 'did you mean "mill"'),
        (
            {"chain.recipes.1.inputs.0.product": "flower"},
            "chain.recipes[1].inputs[0].product",
            'mean "flour"',
        ),
        (
            {"chain.recipes.1.inputs.0.quantity": 0},
            "chain.recipes[1].inputs[0].quantity",
            "one unit",
        ),
        ({"chain.recipes.1.inputs": [FLOUR, FLOUR]}, "chain.recipes[1].inputs[1].product", "twice"),
        ({"chain.recipes.0.inputs": [FLOUR]}, "chain.recipes[0].inputs", "flour needs flour"),
        (
            {"chain.recipes.0.inputs": [{"product": "bread", "quantity": 1}]},
            "chain.recipes[0].inputs",
            "flour needs bread needs flour",
        ),
        ({"chain.lanes.0.head": "mill"}, "chain.lanes[0].head", "also its tail"),
        ({"chain.lanes.0.product": "yeast"}, "chain.lanes[0].product", "no product"),
        ({"chain.lanes_at_risk": True, "chain.lanes.0.id": "mill"}, "chain.lanes[0].id", "its own"),
        ({"chain.demands.0.lost_sale_cost": None}, "chain.demands[0].lost_sale_cost", "margin"),
        ({"chain.demands": []}, "chain.demands", "at least one"),
        (
            {"protection.continuous": True, "chain.stocks.0.secure_cost": None},
            "protection.continuous",
            "give stocks a `secure_cost`",
        ),
        (secured(id="bakery", product="bread"), "stress.plan.secured[0].product", '"flour"'),
        (secured(id="mill", product="flour"), "stress.plan.secured[0].id", '"bakery"'),
        (
            {"threat.groups": [{"id": "g", "members": ["shop"]}]},
            "threat.groups[0].members[0]",
            "pure customer",
        ),
        ({"threat.groups": [{"id": "mill", "members": ["mill"]}]}, "threat.groups[0].id", "rename"),
        ({"threat.groups": [{"id": "g"}]}, "threat.groups[0].members", "list the assets"),
        ({"threat.groups_only": True}, "threat.groups_only", "give `groups`"),
        (
            {
                "threat.groups": [{"id": "g", "members": ["mill"]}],
                "stress.plan.protect": [{"id": "g"}],
            },
            "stress.plan.protect[0].id",
            "it is a group",
        ),
        ({"rules": [{"id": "r", "open": ["mill"], "max": 1}]}, "rules[0].open", "needs `design`"),
        ({"rules": [{"id": "r", "protect": ["mill"]}]}, "rules[0].max", "at least one"),
        (
            {"rules": [{"id": "r", "protect": ["mill"], "min": 2, "max": 1}]},
            "rules[0].min",
            "at most",
        ),
        (
            scenario({"id": "mill"}),
            "threat.scenario_set.scenarios[0].changes[0].id",
            "changes nothing",
        ),
        (
            scenario({"id": "mill", "demand_factor": 2}),
            "threat.scenario_set.scenarios[0].changes[0].id",
            '"shop"',
        ),
        (
            scenario({"id": "bakery", "recovery_time": 2}),
            "threat.scenario_set.scenarios[0].changes[0].recovery_time",
            "to `failed`",
        ),
    ],
)
def test_a_fault_is_named(changes, field, words):
    (found,) = validate_request(changed(CHAIN, changes))
    assert found.field == field
    assert words in found.message
