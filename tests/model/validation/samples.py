"""Sound requests as documents, and a way to change single fields of them."""

from copy import deepcopy
from typing import Any

from stockade.files.decoding import Decoder
from stockade.model.request import Request

SUPPLY = {
    "supply": {
        "lost_sale_cost": 50,
        "facilities": [{"id": "Leeds", "capacity": [30]}, {"id": "York", "capacity": [20]}],
        "customers": [
            {"id": "Hull", "demand": [10], "unit_costs": [1, 2]},
            {"id": "Ripon", "demand": [25], "unit_costs": [4, 3]},
        ],
    },
    "protection": {"budget": 1},
    "threat": {"attack": {"budget": 1}},
}
NETWORK = {
    "network": {
        "nodes": [
            {"id": "mill", "supply": 9},
            {"id": "depot", "capacity": 5, "secure_cost": 1},
            {"id": "shop", "demand": 7, "lost_sale_cost": 20},
        ],
        "arcs": [
            {"id": "road", "tail": "mill", "head": "depot"},
            {"tail": "depot", "head": "shop"},
        ],
        "nodes_at_risk": True,
    },
    "protection": {"budget": 1},
    "threat": {"random": {"probability": 0.1}},
}
CHAIN = {
    "chain": {
        "sites": [{"id": "mill", "recovery_time": 4}, {"id": "bakery"}, {"id": "shop"}],
        "recipes": [
            {"site": "mill", "product": "flour"},
            {"site": "bakery", "product": "bread", "inputs": [{"product": "flour", "quantity": 2}]},
        ],
        "lanes": [{"tail": "mill", "head": "bakery"}, {"tail": "bakery", "head": "shop"}],
        "stocks": [{"site": "bakery", "product": "flour", "quantity": 9, "secure_cost": 1}],
        "demands": [{"site": "shop", "product": "bread", "rate": 3, "lost_sale_cost": 5}],
    },
    "protection": {"budget": 1},
    "threat": {"attack": {"budget": 1}},
}
_OF_THE_REQUEST = ("options", "evaluate", "sweep", "rank", "compare", "stress")


def changed(problem: dict[str, Any], changes: dict[str, object]) -> Request:
    """Each key is a dotted path such as `supply.customers.0.demand`. None removes the field."""
    document = {"problem": deepcopy(problem)}
    for path, value in changes.items():
        holder: Any = document if path.startswith(_OF_THE_REQUEST) else document["problem"]
        *steps, last = path.split(".")
        for step in steps:
            holder = holder[int(step)] if step.isdigit() else holder.setdefault(step, {})
        holder[last] = deepcopy(value)
    decoder = Decoder()
    request = decoder.decode(document, Request)
    assert not decoder.violations, decoder.violations
    return request
