"""Titles of columns and sheets as planners write them, and how to map any other."""

import pytest

from tests.files.support import SUPPLY, fault, faults, folder, notices, problem, warnings, write

RATES = "A,x,9,1\nB,x,9,2\nA,y,9,3\nB,y,9,4\nA,z,9,5\nB,z,9,6"
ROADS = "a,b,4,1\nb,c,5,2"
ENDS = {"sources": ("a",), "sinks": ("c",)}


def titled(sheet, header):
    return {sheet: header + "\n" + SUPPLY[sheet].split("\n", 1)[1]}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return problem(folder(tmp_path_factory.mktemp("plain")))


@pytest.mark.parametrize(
    "sheets",
    [
        *(
            titled("facilities", header)
            for header in (
                "id,Supply",
                "Plant,Max capacity",
                "DC name,Annual throughput",
                "Factory,Capacity 2027 (t)",
                "WarehouseID,MaxSupply",
                "Supplier,Available units",
                "Site code,capacity_tonnes",
                "Source,Plant capacity per week",
                "Location,Total capacity",
                "Distribution Centre,Production capacity [units/yr]",
                "Origin,Max. Cap.",
            )
        ),
        *(
            titled("customers", header)
            for header in (
                "Market,Qty",
                "id,Demand 2027",
                "Store,2027 demand",
                "Customer #,Demand FY27",
                "Ship-to,Order quantity",
                "Destination,Requirement",
                "Region,Weekly volume (pallets)",
                "City,Forecast 2027/28",
                "Retailer,Demand Q3",
                "Customer name,Units required",
                "Client,Tonnes",
                "Cust. No.,Avg. demand per day",
                "id,Demand (2027)",
                "id,2027",
                "Bakery,Demand '27",
                ",Quantity ordered",
            )
        ),
        *(
            {"costs": f"{header}\n{RATES}"}
            for header in (
                "From,To,Distance (km),Cost per unit",
                "Origin,Destination,Miles,Freight rate",
                "Plant,Market,Transit time,$/unit",
                "Source DC,Ship to,km,Shipping cost (EUR/t)",
                "from_id,to_id,Total cost,UnitCost",
                "Warehouse,Store,Cost per km,Rate per pallet",
                "To,From,Weight,Cost 2027",
            )
        ),
        {"facilities": "id,Capacity (000s)\nA,1.5\nB,0.08"},
        {"facilities": "id,Capacity ('000 t)\nA,1.5\nB,0.08"},
        {"facilities": "id,Supply in thousands\nA,1.5\nB,0.08"},
        {"facilities": "id,capacity (x1000)\nA,1.5\nB,0.08"},
        {"facilities": 'id,"Capacity (1,000 units)"\nA,1.5\nB,0.08'},
        {"facilities": "id,Capacity (M units)\nA,0.0015\nB,0.00008"},
        {"facilities": "id,capacity\n,1000 t\nA,1.5\nB,0.08"},
        {"facilities": "Plant;Capacity, k units\nA;1,5\nB;0,08"},
        {"facilities": "id,capacity,Supply\nA,1500,rail\nB,80,road"},
        {"costs": "Cost per 100 units,A,B\nx,100,200\ny,300,400\nz,500,600"},
        {"settings": SUPPLY["settings"].replace("cost,100", "cost ($k),0.1")},
    ],
    ids=lambda sheets: next(iter(sheets.values())).split("\n")[0],
)
def test_a_title_that_clearly_means_a_field_is_read(tmp_path, plain, sheets):
    assert problem(folder(tmp_path, **sheets)) == plain


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("Failure probability (%)", "0.5", "failure_probability", 0.005),
        ("Failure probability (%)", "0.5%", "failure_probability", 0.005),
        ("failure_probability %", "7", "failure_probability", 0.07),
        ("Prob. of failure [percent]", "7", "failure_probability", 0.07),
        ("failure_prob_pct", "7", "failure_probability", 0.07),
        ("% chance of disruption", "7", "failure_probability", 0.07),
        ("Annual outage probability (‰)", "7", "failure_probability", 0.007),
        ("Fixed cost ($M)", "1.2", "fixed_cost", 1.2e6),
        ("Opening cost (kEUR)", "12", "fixed_cost", 12_000),
        ("Fixed cost (£000)", "12", "fixed_cost", 12_000),
        ("Fixed cost (Mio. €)", "2", "fixed_cost", 2e6),
        ("Capacity (10³ t)", "2", "capacity", (2000,)),
        ("Capacity (m3)", "2", "capacity", (2,)),
        ("Capacity (MT)", "2", "capacity", (2,)),
        ("Capacity (20 ft)", "2", "capacity", (2,)),
    ],
)
def test_scales(tmp_path, title, cell, field, value):
    folder(tmp_path, facilities=f"id,{title}\nA,{cell}\nB,{cell}")
    assert getattr(problem(tmp_path).supply.facilities[0], field) == value


@pytest.mark.parametrize(
    "header",
    [
        "id,Demand Jan,Demand Feb",
        "id,Dec-26,Jan-27",
        "id,Week 12 demand,Week 13 demand",
        "id,Demand (week 1),Demand (week 2)",
        "id,Qty Q4 2026,Qty Q1 2027",
        "id,Demand 2027,Demand 2028",
        "Customer,Demand,\n,1,2",
        "Customer,Demand (t),\n,Week 1,Week 2",
        ",Demand,\nMarket,Jan,Feb",
        "Customer,Demand\n,Q1,Q2",
        ",2027,2028\nMarket,Demand,Demand",
    ],
)
def test_periods(tmp_path, header):
    folder(tmp_path, customers=f"{header}\nx,5,6\ny,7,8\nz,9,9")
    assert problem(tmp_path).supply.customers[0].demand == (5, 6)
    assert ("read as periods" in warnings(tmp_path)) == ("2028" in header)


@pytest.mark.parametrize(
    "header",
    [
        "StartNode,EndNode,capacity,length",
        "from_node_id,to_node_id,capacity,length",
        "init_node,term_node,capacity,free_flow_time",
        "u,v,cap,travel_time",
        "Node A,Node B,Max flow,Length (M)",
        "Origin city,Destination city,Capacity (veh/h),Distance km",
        "FROM NODE,TO NODE,Bandwidth,Minutes",
    ],
)
def test_arcs(tmp_path, header):
    arc = problem(write(tmp_path / "roads.csv", f"{header}\n{ROADS}"), **ENDS).network.arcs[1]
    assert (arc.tail, arc.head, arc.capacity, arc.unit_cost) == ("b", "c", 5, 2)


@pytest.mark.parametrize(
    "names",
    [
        ("Plants", "Markets", "Freight rates", "Parameters"),
        ("sites", "demand", "lanes", "settings"),
        ("Warehouses", "customers", "Distance matrix", "Options"),
    ],
)
def test_sheets_by_other_names(tmp_path, plain, names):
    assert problem(folder(tmp_path, dict(zip(names, SUPPLY.values(), strict=True)))) == plain


@pytest.mark.parametrize("name", ["edges", "Links", "link", "town_edges", "lanes"])
def test_arcs_by_other_names(tmp_path, name):
    sheets = {name: "source,target\na,b\nb,c", "nodes": "id,capacity\na,1\nb,2\nc,3"}
    network = problem(folder(tmp_path, sheets), **ENDS).network
    assert (len(network.arcs), network.nodes[2].capacity) == (2, 3)


def test_the_only_table_beside_a_goal_lists_arcs(tmp_path):
    assert problem(folder(tmp_path, {"Sheet1": "from,to,cost\na,c,4"}), **ENDS).network.arcs


def test_distances_do_not_replace_a_price_per_kilometre(tmp_path):
    folder(
        tmp_path,
        facilities="id,lat,lon\nA,50.1,8.7\nB,48.1,11.6",
        customers="id,demand,lat,lon\nx,1,52.5,13.4",
        costs=None,
        distances="customer,A,B\nx,420,500",
        settings="supply.cost_per_km,2",
    )
    assert problem(tmp_path).supply.customers[0].unit_costs == ()
    assert "--sheet distances=costs" in warnings(tmp_path)


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        (titled("facilities", "id,Volume"), "give --column facilities:Volume=capacity to"),
        (titled("facilities", "id,Days of supply"), "may mean capacity"),
        (titled("facilities", "id,Capacity min"), "may mean capacity"),
        (titled("customers", "id,Sales ($)"), "may mean demand"),
        (titled("facilities", "id,Jan"), "may mean capacity"),
        ({"facilities": "id,Supply,Throughput\nA,1,2\nB,3,4"}, 'competes with "Supply"'),
        ({"customers": "id,Demand 2025,Demand 2030\nx,1,2\ny,3,4\nz,5,6"}, "competes with"),
        ({"costs": f"From,To,Freight rate,Tariff\n{RATES}"}, "--column costs:Tariff=unit_cost"),
        ({"costs": f"From,To,Distance,Cost ($/km)\n{RATES}"}, "'costs:Cost ($/km)=ignore'"),
        ({"costs": f"From,To,Distance,Price\n{RATES}"}, 'competes with "Distance"'),
        (titled("customers", "id,Population"), 'which of "Population" it is with --column'),
        (titled("customers", "Kunde,Menge"), "map its titles, as in --column Kunde=id"),
        ({"costs": f"Von,Nach,Weg,Preis\n{RATES}"}, "map other titles with --column"),
        ({"costs": f"Von,Market,Weg,Cost\n{RATES}"}, "has no column facility"),
        ({"facilities": None, "Werke": SUPPLY["facilities"]}, "--sheet NAME=facilities"),
        ({"facilities": None, "facilites": SUPPLY["facilities"]}, "did you mean facilities?"),
        ({"facilities": None, "depots": "id\nA\nB", "plants": "id\nA\nB"}, "competes with"),
    ],
)
def test_doubt_is_refused_with_the_option_that_settles_it(tmp_path, sheets, expected):
    assert expected in fault(folder(tmp_path, **sheets))


def test_doubt_about_a_field_that_has_no_effect_refuses_nothing(tmp_path):
    roads = write(tmp_path / "roads.csv", "from,to,length,time,capacity\na,c,1,2,3")
    assert 'competes with "length"' in fault(roads, **ENDS)
    assert problem(roads, goal="flow", **ENDS).network.arcs[0].capacity == 3
    sites = "id,Cost\nA,1\nB,2"
    assert "(Cost): is not a column" in warnings(folder(tmp_path / "a", facilities=sites))
    designed = folder(tmp_path / "a", facilities=sites, settings=SUPPLY["settings"] + "design,yes")
    assert "may mean fixed_cost" in fault(designed)


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        (titled("facilities", "id,Floor area"), "So every site is unlimited"),
        ({"facilities": "id,capacity,Supply\nA,1,2\nB,3,4"}, 'So only "capacity" is counted'),
        ({"facilities": "id,capacity,Active\nA,1,yes\nB,3,no"}, "every row counts"),
        ({"costs": f"From,To,Distance,Cost\n{RATES}"}, 'So only "Cost" is counted'),
        ({"costs": "customer,A,B,C\nx,1,2,3\ny,3,4,5\nz,5,6,7"}, "(C): is not the id of a"),
        ({"settings": None, "Parameters": "Name,Value\nBudget,1"}, "so nothing is set"),
        ({"customers": "In thousands\n" + SUPPLY["customers"]}, "names a scale"),
        (titled("customers", "id,Demand (000)"), '"capacity" none'),
        (
            titled("customers", "id,Weekly demand") | titled("facilities", "id,Capacity (t/yr)"),
            'counts by year and "Weekly demand" by week',
        ),
    ],
)
def test_a_warning_says_what_is_assumed(tmp_path, sheets, expected):
    assert expected in warnings(folder(tmp_path, **sheets))


def test_words_and_row_numbers_need_no_warning(tmp_path):
    folder(tmp_path, facilities=",id,capacity,Owner,# staff\n0,A,1,Ann,4\n1,B,2,Bo,5")
    assert warnings(tmp_path) == ""
    assert '"Owner"' in notices(tmp_path)


@pytest.mark.parametrize(("budget", "cost"), [(5, 2), (5000, 2000)])
def test_level_costs_keep_to_the_scale_of_the_budget(tmp_path, budget, cost):
    folder(tmp_path, levels="id,cost (k€)\nwall,2", settings=f"protection.budget,{budget}")
    assert problem(tmp_path).protection.levels[0].cost == cost


GERMAN = {
    "Werke": "Werk;Menge\nA;1,5\nB;0,08",
    "Kunden": "Kunde;Menge;Bedarf\nx;1200;1\ny;30,5;1\nz;7;1",
    "Fracht": f"Von,Nach,Cost,Preis\n{RATES}",
    "costs": "old",
    "settings": SUPPLY["settings"],
}
SHEETS = {"Werke": "facilities", "kunden.csv": "customers", "Fracht": "costs", "costs": "ignore"}
COLUMNS = {
    "werk": "id",
    "Kunde": "id",
    "Werke:Menge": "capacity*1000",
    "customers:column B": "demand",
    "Bedarf": "ignore",
    "Von": "facility",
    "Nach": "customer",
    "Preis": "cost",
}


def test_options_map_any_title_and_sheet(tmp_path, plain):
    options = {"columns": tuple(COLUMNS.items()), "sheets": tuple(SHEETS.items())}
    assert problem(folder(tmp_path, GERMAN), **options) == plain


@pytest.mark.parametrize("row", ["{}.{},{}\n", "--{},{}={}\n"])
def test_the_settings_sheet_maps_them_too(tmp_path, plain, row):
    rows = [row.format("sheet", *pair) for pair in SHEETS.items()]
    rows += [row.format("column", *pair) for pair in COLUMNS.items()]
    assert problem(folder(tmp_path, GERMAN, settings=SUPPLY["settings"] + "".join(rows))) == plain


@pytest.mark.parametrize(("target", "demand"), [("demand_2", (5, 6)), ("demand", (6,))])
def test_a_mapped_column_joins_a_series_or_replaces_it(tmp_path, target, demand):
    folder(tmp_path, customers="id,demand_1,Spalte 3\nx,5,6\ny,7,8\nz,9,9")
    assert problem(tmp_path, columns=(("Spalte 3", target),)).supply.customers[0].demand == demand


def test_a_sheet_that_only_sounds_like_one_is_passed_over(tmp_path, plain):
    assert problem(folder(tmp_path, Protection="Ask the board about flood walls")) == plain


def test_a_matrix_column_is_mapped_to_an_id(tmp_path, plain):
    folder(tmp_path, costs="customer,North,South,A\nx,1,2,0\ny,3,4,0\nz,5,6,0")
    assert problem(tmp_path, columns=(("North", "A"), ("South", "B"), ("A", "ignore"))) == plain


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"columns": (("capacty", "capacity"),)}, 'no column "capacty"; did you mean "capacity"?'),
        ({"columns": (("capacity", "colour"),)}, 'facilities has no "colour"; give id, capacity'),
        ({"sheets": (("cost", "ignore"),)}, 'no sheet "cost"; did you mean "costs"?'),
        ({"sheets": (("costs", "prices"),)}, '"prices" is no kind of sheet'),
    ],
)
def test_a_mapping_that_applies_nowhere_is_refused(tmp_path, options, expected):
    assert expected in fault(folder(tmp_path), **options)


@pytest.mark.parametrize("header", ["from,capacity,x,y", "Start,Bis,capacity,length"])
def test_a_goal_does_not_hide_the_fault_in_a_table(tmp_path, header):
    path = write(tmp_path / "arcs.csv", f"{header}\n{ROADS}")
    for given in (path, tmp_path):
        [only] = faults(given, **ENDS)
        assert "has no column head" in only
