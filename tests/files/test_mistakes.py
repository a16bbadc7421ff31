import pytest

from stockade.files.mistakes import likely_mistakes
from tests.files.support import SUPPLY, folder, sound

NETWORK = {
    "nodes": "id,supply,demand,lost_sale_cost\na,9,0,\nb,0,0,\nc,0,5,10",
    "arcs": "tail,head,unit_cost\na,b,0\nb,c,2",
}


def warnings(path, **options) -> list[str]:
    reading = sound(path, **options)
    return [str(found) for found in reading.placed(likely_mistakes(reading.problem))]


def setting(old: str, new: str) -> dict[str, str]:
    return {"settings": SUPPLY["settings"].replace(old, new)}


@pytest.mark.parametrize("base", [SUPPLY, NETWORK])
def test_a_sensible_problem_has_none(tmp_path, base):
    assert warnings(folder(tmp_path, base)) == []


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"costs": "customer,A,B\nx,1,2\ny,inf,inf\nz,5,6"}, "row 3, column A (id): customer y"),
        ({"costs": "customer,A,B\nx,1,inf\ny,3,inf\nz,5,inf"}, "has no lane to any customer"),
        (setting("cost,100", "cost,4.5"), "customer z: supply.customers[2].lost_sale_cost: a lost"),
        ({"costs": "customer,A,B\nx,1,200\ny,3,400\nz,5,6"}, "on 2 of 6 lanes"),
        ({"costs": "customer,A,B\nx,1,999999\ny,3,4\nz,5,6"}, "far above the rest"),
        (setting("supply.lost_sale_cost,100", ""), "a lost sale costs 6.12"),
        (
            setting("protection.budget,1", "protection.budget,0.5"),
            "row 3, column B (value): protection.budget: buys nothing",
        ),
        (setting("protection.budget,1", "protection.budget,2"), "every asset take any level"),
        ({"levels": "id,cost\nwall,1\nbunker,9"}, "level bunker"),
        (setting("attack.budget,1", "attack.budget,0"), "hits nothing"),
        (setting("attack.budget,1", "attack.budget,2"), "every asset at once"),
        (setting("attack.budget,1", "random,yes"), "nothing ever fails"),
        (setting("threat.attack.budget,1", ""), "there is no threat"),
        ({"facilities": "id,capacity\nA,15\nB,80"}, "hold 95 units in period 1"),
        ({"facilities": "id,fixed_cost\nA,15\nB,80"}, "no effect without design"),
        ({"facilities": "id,immune\nA,yes\nB,x"}, "every asset is immune"),
        ({"facilities": "id,lat,lon\nA,0,0\nB,1,1"}, "at sea"),
    ],
)
def test_supply(tmp_path, sheets, expected):
    [only] = warnings(folder(tmp_path, **sheets))
    assert expected in only


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"arcs": "tail,head\na,b\nc,b"}, "node c: network.nodes[2].id: is unreachable"),
        ({"arcs": "tail,head,unit_cost\na,b,9\nb,c,2"}, "cheaper than the cheapest route"),
        ({"arcs": "tail,head\na,c"}, "node b: network.nodes[1].id: has no arc"),
        ({"nodes": NETWORK["nodes"].replace("a,9", "a,1")}, "supply 1 units"),
        ({"nodes": None, "commodities": "id,from,to,demand,lost_sale_cost\nk,c,a,1,9"}, "unreach"),
        (
            {
                "nodes": None,
                "settings": "network.shortest_path.source,c\nnetwork.shortest_path.sink,a",
            },
            "--two-way",
        ),
    ],
)
def test_network(tmp_path, sheets, expected):
    [only] = warnings(folder(tmp_path, NETWORK, **sheets))
    assert expected in only
