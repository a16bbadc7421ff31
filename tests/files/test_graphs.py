import re

import pytest

from stockade.model.assets import id_of
from stockade.model.network import Arc, Commodity, MaxFlow, ShortestPath
from tests.files.support import fault, folder, notices, problem, warnings, write

MAX = "c flow\np max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 2.5\na 2 3 1\n"
MIN = "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 3\n"
NET = """<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 3
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b ;
\t1\t2\t900\t9\t12\t0.15\t;
\t2\t3\t800.5\t6\t4\t0.15;
\t3\t4\t700\t5\t2.5\t0.15\t;
"""
TRIPS = "<TOTAL OD FLOW> 35\n<END OF METADATA>\nOrigin 1\n 1 : 5.0;  2 : 30.0;\n 3 : 0.0;\n"
ARCS = "from,to,cost\na,b,1\nb,c,2\n"
ENDS = {"sources": ("a",), "sinks": ("c",)}


def test_dimacs_maximum_flow_with_parallel_arcs(tmp_path):
    network = problem(write(tmp_path / "g.max", MAX)).network
    assert network.max_flow == MaxFlow(sources=("1",), sinks=("3",))
    assert {id_of(arc): arc.capacity for arc in network.arcs} == {"1>2": 5, "2>3": 2.5, "2>3 #2": 1}


def test_dimacs_shortest_path_takes_its_ends_from_options(tmp_path):
    path = write(tmp_path / "g.gr", "p sp 2 1\na 1 2 7\n")
    assert "--source and --sink" in fault(path)
    network = problem(path, sources=("1",), sinks=("2",)).network
    assert network.arcs == (Arc(tail="1", head="2", unit_cost=7),)
    assert network.shortest_path == ShortestPath(source="1", sink="2")


def test_dimacs_minimum_cost_flow_needs_a_lost_sale_cost(tmp_path):
    path = write(tmp_path / "g.min", MIN)
    assert "--lost-sale-cost" in fault(path)
    network = problem(path, lost_sale_cost=50).network
    nodes = [(node.supply, node.demand, node.lost_sale_cost) for node in network.nodes]
    assert nodes == [(4, 0, None), (0, 4, 50)]
    assert network.arcs == (Arc(tail="1", head="2", unit_cost=3, capacity=9),)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MAX.replace("a 2 3 1\n", ""), "promises 3 arcs but has 2"),
        (MAX.replace("a 1 2 5", "a 1 9 5"), "line 5: there is no node 9"),
        (MAX.replace("a 1 2 5", "a 1 2"), 'line 5: must be "a TAIL HEAD CAPACITY"'),
        (MAX.replace("2.5", "2,5"), "line 6: must be a number"),
        (MAX.replace("2.5", "-2"), "line 6: arc 2>3: network.arcs[1].capacity"),
        (MAX.replace("max", "edge"), 'line 2: must be "p sp|max|min'),
        (NET, "give --trips, or --source and --sink"),
        (TRIPS, "is a trips file"),
    ],
    ids=lambda text: text[-25:],
)
def test_faults(tmp_path, text, expected):
    assert expected in fault(write(tmp_path / "graph.txt", text))


def test_tntp_finds_its_trips_and_nodes(tmp_path):
    write(tmp_path / "Town_trips.tntp", TRIPS)
    write(tmp_path / "Town_node.tntp", "Node\tX\tY\t;\n1\t-96.7\t43.6\t;\n")
    network = problem(write(tmp_path / "Town_net.tntp", NET), lost_sale_cost=99).network
    assert network.arcs[1] == Arc(tail="2", head="3", capacity=800.5, unit_cost=4)
    assert network.commodities == (
        Commodity(id="1 to 2", source="1", sink="2", demand=30, lost_sale_cost=99),
    )
    assert network.nodes[0].location.latitude == 43.6


def test_tntp_trips_cut_short_are_announced(tmp_path):
    trips = write(tmp_path / "t.tntp", TRIPS.replace("35", "70"))
    said = notices(write(tmp_path / "n.tntp", NET), trips=trips, lost_sale_cost=1)
    assert "promises 70 trips but has 35" in said


def test_tntp_dummy_capacities_and_planar_nodes_are_warned_of(tmp_path):
    net = write(tmp_path / "Town_net.tntp", re.sub(r"900|800.5|700", "1", NET))
    write(tmp_path / "Town_node.tntp", "Node X Y ;\n1 0.5 1.25 ;\n2 7.5 3 ;\n3 2 9.1 ;\n")
    said = warnings(net, sources=("1",), sinks=("4",))
    assert "every capacity is 1" in said
    assert "look like planar x and y" in said


def test_no_flow_crosses_a_tntp_zone(tmp_path):
    path = write(tmp_path / "n.tntp", NET.replace("NODE> 1", "NODE> 3"))
    network = problem(path, trips=write(tmp_path / "t.tntp", TRIPS), lost_sale_cost=1).network
    arcs = [(arc.tail, arc.head, arc.immune) for arc in network.arcs]
    assert arcs == [("1", "2 arrivals", True), ("2", "3", True), ("3", "4", False)]
    assert network.commodities[0].sink == "2 arrivals"
    assert "has zones" in fault(path, sources=("1",), sinks=("4",), two_way=True)


def test_an_arc_table_alone_is_a_network(tmp_path):
    network = problem(write(tmp_path / "roads.csv", ARCS), **ENDS).network
    assert [node.id for node in network.nodes] == ["a", "b", "c"]
    assert network.shortest_path == ShortestPath(source="a", sink="c")
    assert network.arcs_at_risk


def test_the_goal_option_chooses_a_flow(tmp_path):
    path = write(tmp_path / "roads.csv", "tail,head,unit_cost,capacity\na,c,1,5")
    assert problem(path, goal="flow", **ENDS).network.max_flow == MaxFlow(**ENDS)


def test_a_node_table_catches_a_misspelt_end(tmp_path):
    folder(tmp_path, {"nodes": "id\na\nb\nc", "arcs": ARCS.replace("b,c", "bb,c")})
    assert "arcs.csv, row 3, column A (from)" in fault(tmp_path, **ENDS)


def test_two_way_adds_the_missing_directions_and_scenarios_hit_both(tmp_path):
    sheets = {"arcs": ARCS + "c,b,3", "scenarios": "probability,failed\n1,a>b"}
    found = problem(folder(tmp_path, sheets), two_way=True, **ENDS)
    costs = {id_of(arc): arc.unit_cost for arc in found.network.arcs}
    assert costs == {"a>b": 1, "b>c": 2, "c>b": 3, "b>a": 1}
    assert found.threat.scenario_set.scenarios[0].failed == ("a>b", "b>a")


def test_a_column_marks_single_arcs_as_two_way(tmp_path):
    path = write(tmp_path / "r.csv", "id,tail,head,cost,two way\nR1,a,b,1,yes\nR2,b,c,1,no")
    arcs = [(arc.id, arc.tail) for arc in problem(path, **ENDS).network.arcs]
    assert arcs == [("R1", "a"), ("R2", "b"), ("R1 back", "b")]


def test_an_undirected_link_is_one_asset_that_both_ends_reach(tmp_path):
    path = write(tmp_path / "r.csv", ARCS + "c,b,2")
    arcs = problem(path, undirected=True, **ENDS).network.arcs
    links = [arc for arc in arcs if not arc.immune]
    assert [(link.id, link.unit_cost) for link in links] == [("a>b", 1), ("b>c", 2)]
    assert {arc.tail for arc in arcs if arc.head == links[0].tail} == {"a", "b"}
    assert {arc.head for arc in arcs if arc.tail == links[0].head} == {"a", "b"}


@pytest.mark.parametrize(
    "options", [{"two_way": True}, ENDS, {"lost_sale_cost": 1}, {"trips": "trips.tntp"}]
)
def test_an_option_that_cannot_apply_is_refused(tmp_path, options):
    assert fault(folder(tmp_path), **options).startswith("--")
