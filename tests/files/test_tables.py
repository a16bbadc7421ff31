import csv
import io
import math

import pytest

from tests.files.support import DATA, SUPPLY, fault, faults, folder, notices, problem, write


def saved(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


FORMS = {
    "byte-order mark": lambda rows: saved(rows).encode("utf-8-sig"),
    "unicode text": lambda rows: saved(rows, delimiter="\t").encode("utf-16"),
    "semicolons": lambda rows: saved(rows, delimiter=";").replace("30.5", "30,5"),
    "sep line": lambda rows: "sep=|\n" + saved(rows, delimiter="|"),
    "old mac": lambda rows: saved(rows, lineterminator="\r"),
    "quoted and spaced": lambda rows: saved(rows, quoting=csv.QUOTE_ALL).replace(",", ", "),
    "header case": lambda rows: saved([[f" {cell.swapcase()} " for cell in rows[0]], *rows[1:]]),
    "titles": lambda rows: saved([["Plan, 2027"], ["Name", "Ann"], [], *rows], delimiter=";"),
    "offset": lambda rows: saved([[], *(["", *row, ""] for row in rows), ["", "", ""]]),
    "blank rows": lambda rows: saved([line for row in rows for line in (row, [" "])]),
    "reversed": lambda rows: saved(row[::-1] for row in rows),
    "extra column": lambda rows: saved([[*rows[0], "Remark"], *([*r, "ok"] for r in rows[1:])]),
    "units row": lambda rows: saved([rows[0], ["", *["kg"] * len(rows[0][1:])], *rows[1:]]),
    "repeated header": lambda rows: saved([*rows[:2], rows[0], *rows[2:]]),
    "comment": lambda rows: saved([*rows, ["# checked in May"]]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sheet", SUPPLY)
def test_every_sheet_in_every_form(tmp_path, sheet, form):
    content = FORMS[form]([line.split(",") for line in SUPPLY[sheet].splitlines()])
    assert problem(folder(tmp_path / "a", **{sheet: content})) == problem(folder(tmp_path / "b"))


def test_a_spreadsheet_export_is_the_clean_problem():
    clean, export = problem(DATA / "clean"), problem(DATA / "spreadsheet-export")
    assert repr(export).replace("San Diégo, CA", "San Diego CA") == repr(clean)
    assert clean.supply.customers[1].unit_costs[:3] == (2458, 1, 1747)
    assert clean.protection.levels[0].ramp == (0.5, 1, 1, 1)


@pytest.mark.parametrize(
    "sheets",
    [
        {"costs": "facility,z,y,x\nB,6,4,2\nA,5,3,1"},
        {"costs": ",B,A\nz,6,5\nx,2,1\ny,4,3\nTotal,12,9"},
        {"costs": "Site,Customer,Cost\nA,x,1\nB,x,2\nA,y,3\nB,y,4\nA,z,5\nB,z,6"},
        {
            "costs": None,
            "customers": "id,demand,unit_costs_1,unit_costs_2\nx,1200,1,2\ny,30.5,3,4\nz,7,5,6",
        },
        {"customers": "Customer,Demand (t)\nx,1200\ny,30.5\nz,7\nTotal,1237.5"},
        {"customers": None, "Plan - Customer": SUPPLY["customers"]},
        {
            "settings": "Supply.Lost Sale Cost,$100\nprotection.budget,1\n"
            "threat.attack.budget,1\ndesign,no"
        },
    ],
)
def test_other_layouts(tmp_path, sheets):
    assert problem(folder(tmp_path / "a", **sheets)) == problem(folder(tmp_path / "b"))


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"customers": "id,demand\nx,1\ny,\nz,7"}, "row 3, column B (demand): customer y"),
        ({"customers": "T\n\nid,demand\nx,1\ny,-2\nz,7"}, "row 5, column B (demand): customer y"),
        ({"customers": "id,demand\nx,1,200\ny,2\nz,7"}, "row 2: has 3 cells"),
        ({"customers": 'id,demand\nx,1\n"y,2\nz,7'}, 'row 3: a quote (") is not closed'),
        ({"customers": "id,demand_1,demand_2\nx,1,\ny,2,2\nz,7,7"}, "column C (demand_2)"),
        ({"customers": "id,demand_1,demand_3\nx,1,1\ny,2,2\nz,7,7"}, "without a gap"),
        ({"customers": "id\nx\ny\nz"}, "has no column demand"),
        ({"customers": "x,1\ny,2"}, "has no header"),
        ({"customers": None}, "has no sheet customers"),
        ({"facilities": "id,capcity\nA,1\nB,2"}, "did you mean capacity?"),
        ({"facilities": "id,Used capacity\nA,1\nB,2"}, "may mean capacity"),
        ({"facilities": "id,capacity,Capacity\nA,1,1\nB,2,2"}, "a second column capacity"),
        ({"facilities": "id,capacity\nA,#N/A\nB,2"}, "holds the error #N/A"),
        ({"facilities": "id,immune\nA,maybe\nB,no"}, "must be yes or no"),
        ({"facilities": "id\nA\nB\nC"}, 'has no column for the facility "C"'),
        ({"costs": "customer,A,B\nx,1,2\ny,3,-4\nz,5,6"}, "costs.csv, row 3, column C (B)"),
        ({"costs": "customer,A,B\nx,1,2\ny,3,n/a\nz,5,6"}, 'write "no lane"'),
        ({"costs": "customer,A,B\nx,1,2\ny,3,4"}, "customer z"),
        ({"costs": SUPPLY["costs"] + "xx,1,1"}, 'no customer "xx"; did you mean "x"?'),
        ({"costs": SUPPLY["costs"] + "x,1,1"}, "row 5, column A (customer): this id stands twice"),
        ({"costs": "customer,facility,unit_cost\nx,A,1\ny,A,1\nz,A,1\nx,A,2"}, "also in row 2"),
        ({"costs": "customer,facility,unit_cost\nx,A,1\ny,A,1\nz,A,"}, "row 4, column C"),
        ({"costs": "p,q\n1,2"}, "neither a matrix"),
        ({"costs": None}, "has no sheet costs"),
        ({"settings": "setting,value\nprotection.budgte,1"}, "did you mean protection.budget?"),
        ({"settings": "setting,value\nperiods,1"}, "did you mean supply.periods?"),
        ({"settings": "setting,value\nprotection.budget,"}, "is empty"),
        ({"settings": "Title\nprotection.budget,-1"}, "settings.csv, row 2, column B"),
        ({"settings": SUPPLY["settings"] + "protection.budget,2"}, "also set in row 3"),
        ({"settings": SUPPLY["settings"] + "protection,no"}, "is off, but protection.budget"),
        ({"settings": "setting,value\nthreat.attack.sizes,2"}, "sheet attack_sizes"),
        ({"settings": None, "setings": SUPPLY["settings"]}, "did you mean settings?"),
        ({"levels": ""}, "levels.csv: is empty"),
        ({"levels": "id,applies_to\nwall,A; Q"}, "column B (applies_to): level wall"),
        ({"Facility": SUPPLY["facilities"]}, "a second sheet of facilities"),
    ],
)
def test_a_fault_is_named_once_with_its_place(tmp_path, sheets, expected):
    assert expected in fault(folder(tmp_path, **sheets))


def test_faults_in_all_sheets_are_listed_together(tmp_path):
    sheets = {name: text.replace(",1", ",-1", 1) for name, text in SUPPLY.items()}
    assert len(faults(folder(tmp_path, **sheets))) == len(SUPPLY)


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"facilities": "id,fixed_cost\nA,\nB,5"}, "an empty cell is read as 0"),
        ({"facilities": "id,capacity\nA,\nB,"}, "an empty cell (and 1 more) is read as unlimited"),
        ({"facilities": "id,owner\nA,Ann\nB,Bo"}, "(owner): is not a column of facilities"),
        ({"facilities": "id,capacity (t)\nA,1\nB,2"}, "with its numbers as they stand"),
        ({"facilities": "id,capacity,fixed_cost\nA,1,500,\nB,2,3"}, "more cells than the header"),
        ({"customers": "id,demand_1,demand_2\nx,1,2\ny,2,2\nz,7,7"}, "periods is not set"),
        ({"costs": "customer,A,B\nx,1,\ny,3,4\nz,5,6"}, '"x" and "B": read as no lane'),
        ({"budget 2026": "a,b"}, "is ignored"),
    ],
)
def test_what_is_assumed_or_skipped_is_announced(tmp_path, sheets, expected):
    assert expected in notices(folder(tmp_path, **sheets))


def test_a_missing_cost_is_no_lane_and_a_missing_row_is_priced_by_distance(tmp_path):
    folder(
        tmp_path,
        facilities="id,lat,lon\nA,1,2\nB,3,4",
        customers="id,demand,latitude,longitude\nx,1,,\ny,1,5,6",
        costs="customer,A,B\nx,,2",
        settings="setting,value\nsupply.cost_per_km,2",
    )
    x, y = problem(tmp_path).supply.customers
    assert (x.unit_costs, y.unit_costs, y.location.longitude) == ((math.inf, 2), (), 6)


def test_ids_keep_their_zeros_and_match_where_a_spreadsheet_dropped_them(tmp_path):
    folder(
        tmp_path,
        facilities='id\n007\n"=""08"""',
        customers="id,demand\nZu\u0308rich,1\nTotal,5",
        costs="customer,8,7\nZürich,1,2\nTotal,3,4",
    )
    supply = problem(tmp_path).supply
    assert [site.id for site in supply.facilities] == ["007", "08"]
    assert {one.id: one.unit_costs for one in supply.customers} == {
        "Zürich": (2, 1),
        "Total": (4, 3),
    }


@pytest.mark.parametrize(("corner", "costs"), [("customer", (1, 2)), ("facility", (1, 3))])
def test_the_corner_turns_a_matrix_whose_ids_are_the_same_both_ways(tmp_path, corner, costs):
    folder(tmp_path, customers="id,demand\nA,1\nB,1", costs=f"{corner},A,B\nA,1,2\nB,3,4")
    assert problem(tmp_path).supply.customers[0].unit_costs == costs


def test_lists_split_where_the_parts_are_ids(tmp_path):
    folder(
        tmp_path,
        facilities='id\nA\n"B, TX"',
        costs='customer,A,"B, TX"\nx,1,2\ny,3,4\nz,5,6',
        settings=None,
        scenarios='probability,failed\n50%,none\n25%,"B, TX"\n25%,"A; B, TX"',
    )
    found = [(s.probability, s.failed) for s in problem(tmp_path).threat.scenario_set.scenarios]
    assert found == [(0.5, ()), (0.25, ("B, TX",)), (0.25, ("A", "B, TX"))]


def test_hidden_and_lock_files_are_passed_over(tmp_path):
    write(tmp_path / "._costs.csv", b"\0\5")
    write(tmp_path / "~$costs.csv", b"\0\5")
    assert notices(folder(tmp_path)) == ""


def test_one_sheet_alone_points_to_its_folder(tmp_path):
    assert "give its folder" in fault(folder(tmp_path) / "customers.csv")


@pytest.mark.parametrize("pattern", ["plan-{}", "Plan 2027 - {}", "{}-Table 1", "01_{}"])
def test_files_named_as_spreadsheets_export_them(tmp_path, pattern):
    exported = folder(tmp_path / "a", {pattern.format(name): text for name, text in SUPPLY.items()})
    assert problem(exported) == problem(folder(tmp_path / "b"))
    assert notices(exported) == ""
