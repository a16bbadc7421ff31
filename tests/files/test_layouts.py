"""Totals, margins, corners, dashes, names and directions."""

import pytest

from stockade.model.assets import id_of
from tests.files.support import SUPPLY, fault, folder, problem, warnings, write

TABLEAU = ",x,y,z,Supply\nA,1,3,5,1500\nB,2,4,6,80\nDemand,1200,30.5,7,"
ENDS = {"sources": ("a",), "sinks": ("c",)}


@pytest.mark.parametrize(
    "sheets",
    [
        {"facilities": SUPPLY["facilities"] + "Total capacity,1580"},
        {"facilities": "id,capacity\nAll plants,1580\nA,1500\nB,80"},
        {"facilities": SUPPLY["facilities"] + "TOTAL:,\nAverage,790"},
        {"customers": SUPPLY["customers"] + ",1237.5"},
        {"customers": SUPPLY["customers"] + "Sum of demand,1237.5"},
        {"customers": "id,demand\nx,1200\ny,30.5\nNorth Total,1230.5\nz,7\nSouth Total,7"},
        {
            "customers": "id,demand\nx,1200\nSub-total,1200\ny,30.5\nz,7\nSub-total,37.5\n"
            "Grand total,1237.5"
        },
        {"customers": "Area,id,demand\nN,x,1200\nN,y,30.5\nTotal N,,1230.5\nS,z,7"},
        {"costs": "From,To,Cost\nA,x,1\nA,y,3\nA,z,5\nA Total,,9\nB,x,2\nB,y,4\nB,z,6\nB,Total,12"},
        {"costs": "customer,A,B,Total\nx,1,2,3\ny,3,4,7\nz,5,6,11\nAverage,3,4,7"},
        {"costs": "Customer,Plant,\n,A,B\nx,1,2\ny,3,4\nz,5,6"},
        {"costs": "customer,Cost from A ($/t),B ($/t)\nx,1,2\ny,3,4\nz,5,6"},
        {"customers": SUPPLY["customers"] + "All stores,1237.5\n\nSource: our own books,"},
        {"costs": TABLEAU},
        {"costs": TABLEAU.replace("\nB", "\n\nB"), "facilities": None},
        {
            "costs": "To \\ From,A,B,Requirement\nx,1,2,1200\ny,3,4,30.5\nz,5,6,7\n"
            "Total supply,1500,80,"
        },
        {"costs": TABLEAU, "facilities": "id\nA\nB"},
        {"costs": TABLEAU, "facilities": None, "customers": None},
        {
            "facilities": "id,name,capacity\nA,Ash,1500\nB,Beech,80",
            "costs": ",Ash,beech\nx,1,2\ny,3,4\nz,5,6",
        },
        {
            "customers": "Customer,Code,demand\nx,101,1200\ny,102,30.5\nz,103,7",
            "costs": "From,To,Cost\nA,101,1\nA,102,3\nA,103,5\nB,101,2\nB,102,4\nB,103,6",
        },
    ],
)
def test_the_same_problem(tmp_path, sheets):
    assert problem(folder(tmp_path / "a", **sheets)) == problem(folder(tmp_path / "b"))
    assert warnings(tmp_path / "a") == ""


@pytest.mark.parametrize("name", ["Total Wine", "Auto Total", "Average"])
def test_a_customer_with_costs_is_no_total(tmp_path, name):
    folder(
        tmp_path,
        customers=f"id,demand\nx,1\ny,1\n{name},2",
        costs=SUPPLY["costs"].replace("z", name),
    )
    assert problem(tmp_path).supply.customers[2].id == name


def test_a_level_or_a_located_site_is_no_total(tmp_path):
    folder(
        tmp_path,
        facilities="id,capacity,lat,lon\nA,5,50.1,8.7\nTotal Energies,5,48.1,11.6",
        customers="id,demand,lat,lon\nx,1,52.5,13.4",
        levels="id,cost\nFence,1\nWall,2\nTotal cover,3",
        costs=None,
        settings="supply.cost_per_km,1",
    )
    read = problem(tmp_path)
    assert (len(read.supply.facilities), len(read.protection.levels)) == (2, 3)


def test_a_total_that_does_not_add_up(tmp_path):
    folder(tmp_path, customers=SUPPLY["customers"] + "Total demand,2000")
    assert len(problem(tmp_path).supply.customers) == 3
    assert "is a row missing?" in warnings(tmp_path)


def test_ids_that_sound_like_titles(tmp_path):
    folder(
        tmp_path, customers="id,demand\nMarket,1\nStore,1", costs="Plant,Market,Store\nA,1,2\nB,3,4"
    )
    assert problem(tmp_path).supply.customers[0].unit_costs == (1, 3)


def test_a_tableau_alone_is_a_problem_whose_faults_keep_their_places(tmp_path):
    assert problem(write(tmp_path / "t.csv", TABLEAU)).supply.customers[1].demand == (30.5,)
    assert "row 4, column C" in fault(write(tmp_path / "t.csv", TABLEAU.replace("30.5", "-1")))
    assert "row 3, column E" in fault(write(tmp_path / "t.csv", TABLEAU.replace("80", "-1")))


def test_a_margin_that_disagrees_with_its_sheet(tmp_path):
    said = warnings(folder(tmp_path, costs=TABLEAU.replace("80", "90")))
    assert 'another capacity for "B" than the sheet facilities' in said


@pytest.mark.parametrize(
    ("corner", "costs"),
    [
        ("From \\ To", (1, 3)),
        ("To/From", (1, 2)),
        ("Origin / Destination", (1, 3)),
        ("From → To", (1, 3)),
        ("To → / From ↓", (1, 3)),
        ("Plants (rows) by markets (columns)", (1, 3)),
        ("columns: depots; rows: stores", (1, 2)),
        ("Cost to customer from plant", (1, 2)),
        ("Supplier", (1, 3)),
        (",To,\n", (1, 3)),
        ("km", (1, 2)),
    ],
)
def test_a_corner_names_the_rows(tmp_path, corner, costs):
    folder(tmp_path, customers="id,demand\nA,1\nB,1", costs=f"{corner},A,B\nA,1,2\nB,3,4")
    assert problem(tmp_path).supply.customers[0].unit_costs == costs
    assert ("the rows are read as customers" in warnings(tmp_path)) == (corner == "km")


@pytest.mark.parametrize("dash", [" $-   ", "- €", "£ –", " -   "])
def test_the_accounting_format_shows_zero_as_a_dash(tmp_path, dash):
    folder(tmp_path, costs=SUPPLY["costs"].replace("x,1", f"x,{dash}"))
    assert problem(tmp_path).supply.customers[0].unit_costs == (0, 2)


def test_a_bare_dash_is_zero_only_where_none_is_zero_too(tmp_path):
    folder(tmp_path, customers=SUPPLY["customers"].replace("1200", "-"))
    assert problem(tmp_path).supply.customers[0].demand == (0,)
    said = fault(folder(tmp_path, costs=SUPPLY["costs"].replace("x,1", "x,-")))
    assert 'write 0 if it means that; write "no lane"' in said


@pytest.mark.parametrize("separator", ";\t")
def test_pasted_coordinates_do_not_settle_the_decimal_mark(tmp_path, separator):
    rows = "id;demand;lat;lon\nx;1.260;47.311;9.1427\ny;900;48.0329;10.245\nz;7;48.75;11.3"
    folder(tmp_path, customers=rows.replace(";", separator))
    assert "--decimal comma for 1260" in fault(tmp_path)
    first = problem(tmp_path, decimal="comma").supply.customers[0]
    assert (first.demand, first.location.latitude) == ((1260,), 47.311)


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ("customer,A,B\nx,1,2\ny,3,4\nzz,5,6", 'no customer "zz"'),
        ("facility,x,y,z\nA,1,3,5\nBB,2,4,6", 'no facility "BB"'),
        (
            "From,To,Cost\nA,x,1\nA,y,1\nA,z,1\nC,x,1\nC,y,1",
            '(and 1 more): there is no facility "C"',
        ),
        ("customer,A,B\nC1,1,2\nC2,3,4\nC3,5,6", "holds no customer's id or name"),
    ],
)
def test_a_wrong_id_is_named_without_its_echoes(tmp_path, costs, expected):
    assert expected in fault(folder(tmp_path, costs=costs))


def arcs(tmp_path, text, **options):
    path = write(tmp_path / "roads.csv", text)
    return sorted(
        arc.tail + arc.head for arc in problem(path, goal="path", **ENDS | options).network.arcs
    )


@pytest.mark.parametrize("spellings", [("2", "2.0"), ("02", "2"), ("2.00", "2"), ("b", "B ")])
def test_one_node_in_two_spellings(tmp_path, spellings):
    kept = min(map(str.strip, spellings), key=len)
    assert arcs(tmp_path, "from,to\na,{}\n{},c".format(*spellings)) == sorted(
        [f"a{kept}", f"{kept}c"]
    )


def test_spellings_that_are_meant_apart(tmp_path):
    assert arcs(tmp_path, "from,to\na,A\nA,1.1\n1.10,c") == ["1.10c", "A1.1", "aA"]
    assert arcs(tmp_path, "from,to\na,3.0", sinks=("3",)) == ["a3.0"]


@pytest.mark.parametrize(
    ("title", "both", "forward"),
    [
        ("oneway", "no", "yes"),
        ("One-way?", "", "x"),
        ("is_oneway", "False", ""),
        ("directed", "0", "1"),
        ("Two way", "Y", ""),
        ("Direction", "both", "one-way"),
        ("dir_flag", "0", "1"),
        ("DIR", "B", "F"),
        ("oneway", "F", "T"),
        ("Both ways?", "✓", ""),
        ("Type", "two-way", "one-way"),
    ],
)
def test_directions(tmp_path, title, both, forward):
    assert arcs(tmp_path, f"from,to,{title}\na,b,{both}\nb,c,{forward}") == ["ab", "ba", "bc"]


def test_a_row_that_runs_backwards(tmp_path):
    assert arcs(tmp_path, "from,to,oneway\na,b,yes\nc,b,-1") == ["ab", "bc"]
    assert "must be yes or no" in fault(
        write(tmp_path / "r.csv", "u,v,cost,oneway\na,c,1,?"), **ENDS
    )


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ("bidirectional\na,c,1,yes\nc,a,1,yes", 2),
        ("oneway\na,c,1,False\nc,a,1,False\na,b,1,False", 4),
        ("two_way\na,c,1,yes\nc,a,2,yes", 2),
        ("two_way\na,c,1,yes\nc,a,2,yes\na,b,1,yes", 6),
    ],
)
def test_a_two_way_road_listed_both_ways_is_not_doubled(tmp_path, rows, count):
    assert len(arcs(tmp_path, f"from,to,cost,{rows}")) == count
    assert ("other numbers" in warnings(tmp_path / "roads.csv", **ENDS)) == (",2," in rows)


@pytest.mark.parametrize("title", ["name", "Link", "Arc name"])
def test_a_name_that_several_links_share_is_no_id(tmp_path, title):
    path = write(tmp_path / "r.csv", f"{title},from,to\nHigh St,a,b\nHigh St,b,c")
    assert list(map(id_of, problem(path, goal="path", **ENDS).network.arcs)) == ["a>b", "b>c"]


def test_a_row_repeated_exactly(tmp_path):
    path = write(tmp_path / "r.csv", "from,to,cost\na,c,1\na,c,2\na,c,2")
    assert "row 4: arc a>c: network.arcs[2]: repeats an earlier row" in warnings(path, **ENDS)


@pytest.mark.parametrize(
    ("title", "sign"),
    [
        ("supply", 1),
        ("Net supply", 1),
        ("Supply (+) / Demand (-)", 1),
        ("Demand (-) or supply (+)", 1),
        ("supply_demand", 1),
        ("demand", -1),
        ("Demand (+) / Supply (−)", -1),
    ],
)
def test_one_signed_column_of_supply_and_demand(tmp_path, title, sign):
    sheets = {"nodes": f"id,{title}\na,{5 * sign}\nb,0\nc,{-4 * sign}", "arcs": "from,to\na,b\nb,c"}
    nodes = problem(folder(tmp_path, sheets), lost_sale_cost=9).network.nodes
    found = [(node.supply, node.demand, node.lost_sale_cost) for node in nodes]
    assert found == [(5, 0, None), (0, 0, None), (0, 4, 9)]


@pytest.mark.parametrize(("x", "y", "latitude"), [(-71.1, 42.4, 42.4), (322754, 4698346, None)])
def test_gmns(tmp_path, x, y, latitude):
    sheets = {
        "node": f"node_id,name,x_coord,y_coord,zone_id\n1,a,{x},{y},7\n2,,{x},{y},\n3,c,{x},{y},",
        "link": "link_id,name,from_node_id,to_node_id,directed,length,capacity,free_speed,lanes\n"
        "10,Main,1,2,true,0.4,900,25,2\n11,Main,3,2,false,0.6,800,25,1",
    }
    network = problem(folder(tmp_path, sheets), **ENDS).network
    found = [(arc.id, arc.tail, arc.unit_cost) for arc in network.arcs]
    assert found == [("10", "1", 0.4), ("11", "3", 0.6), ("11 back", "2", 0.6)]
    assert (network.shortest_path.source, network.shortest_path.sink) == ("1", "3")
    assert getattr(network.nodes[0].location, "latitude", None) == latitude
    assert "not of one lane" in warnings(tmp_path, **ENDS)


def test_planar_coordinates(tmp_path):
    sheets = {
        "facilities": "id,lat,lon\nA,10,20\nB,35,60",
        "customers": "id,demand,lat,lon\nx,1,70,15",
        "settings": "supply.cost_per_km,1",
    }
    assert "look like planar x and y" in warnings(folder(tmp_path, sheets))
    assert "may mean longitude" in fault(folder(tmp_path, sheets, facilities="id,X\nA,10\nB,35"))
    assert warnings(folder(tmp_path, sheets, facilities="id,lat,lon\nA,50.1,8.7\nB,48,11")) == ""
