"""Problems from pandas, dicts and JSON text, and results as data frames."""

import copy
import json
import pickle
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stockade
from stockade import BackupSite, Customer, Facility, InvalidInputError, Problem, Recovery, Supply
from stockade.api.coercion import coerce

pytestmark = pytest.mark.filterwarnings("ignore:.*(is read as|has no settings)")

DOCUMENT = {
    "supply": {
        "facilities": [{"id": "A", "capacity": 80}, {"id": "B", "capacity": 60}],
        "customers": [
            {"id": "x", "demand": 70, "unit_costs": [2, 3]},
            {"id": "y", "demand": 30, "unit_costs": [5, 1]},
        ],
        "lost_sale_cost": 10,
    },
    "protection": {"budget": 1},
    "threat": {"attack": {"budget": 1}},
}
PROBLEM = stockade.load(DOCUMENT)
COSTS = pd.DataFrame({"B": [1, 3], "A": [5, 2]}, index=["y", "x"])
TABLES = {
    "facilities": pd.DataFrame({"id": ["A", "B"], "capacity": [80, 60]}),
    "customers": pd.DataFrame({"Market": ["x", "y"], "Qty": [70, 30]}),
    "costs": COSTS,
    "settings": {"supply.lost_sale_cost": 10, "protection.budget": 1, "threat.attack.budget": 1},
}


def town(ids=("A", "B"), **fields):
    customers = [Customer(id="x", **{"demand": 1} | fields)]
    return Problem(supply=Supply(facilities=(Facility(id=id) for id in ids), customers=customers))


@pytest.mark.parametrize(
    ("ids", "costs"),
    [
        ("AB", COSTS.loc["x"]),
        ("AB", {"B": 3, "A": 2}),
        ("AB", pd.Series({"C": 9, "B": 3, "A": 2})),
        ("AB", COSTS.stack().loc[["x"]]),
        ("AB", pd.Series([2, 3])),
        ("AB", pd.Series([2, 3], index=[7, 4])),
        ((1, 2), pd.Series({2: 3, 1: 2})),
        ((1, 2), pd.Series([2, 3])),
    ],
)
def test_unit_costs_are_aligned_by_their_labels(ids, costs):
    assert coerce(town(ids, unit_costs=costs), Problem).supply.customers[0].unit_costs == (2, 3)


def test_a_backup_sites_costs_are_aligned_by_customer():
    recovery = Recovery(backup_sites=[BackupSite(id="S", unit_costs=COSTS["A"])])
    sites = coerce(replace(PROBLEM, recovery=recovery), Problem).recovery.backup_sites
    assert sites[0].unit_costs == (2, 5)


@pytest.mark.parametrize(
    "demand",
    [
        pd.Series({2: 6, 1: 5}),
        pd.Series({"week 10": 6, "week 9": 5}),
        pd.Series([6, 5], index=pd.to_datetime(["2027-02-01", "2027-01-01"])),
        pd.Series([5, 6], index=[1, 0]),
        pd.Series({"Jan": 5, "Feb": 6}),
    ],
)
def test_a_series_of_periods_is_put_in_their_order(demand):
    assert coerce(town(demand=demand), Problem).supply.customers[0].demand == (5, 6)


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        (pd.Series({"A": 2, "b": 3}), 'unit_costs: has no label for the facility "B"'),
        (pd.Series([1, 2, 3], index=list("ABA")), 'has the label "A" twice'),
        (pd.DataFrame([[2, 3]]), "not a data frame"),
    ],
)
def test_labels_that_do_not_fit_are_refused(costs, expected):
    with pytest.raises(InvalidInputError, match=expected):
        stockade.solve(town(unit_costs=costs))


def test_a_plan_from_pandas():
    plans = [pd.Series(["A"]), pd.Series({"A": "harden"}), pd.Series({"B": False, "A": True})]
    assert {stockade.evaluate(PROBLEM, plan).objective for plan in plans} == {390}
    with pytest.raises(InvalidInputError, match="not a data frame"):
        stockade.evaluate(PROBLEM, COSTS)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"costs": COSTS.T},
        {"costs": COSTS.stack().rename_axis(["customer", "facility"])},
        {"costs": COSTS.reset_index(names="to").melt("to", var_name="from", value_name="cost")},
        {"facilities": pd.Series({"A": 80, "B": 60})},
        {"facilities": pd.DataFrame({"capacity": [80, 60], "lat": pd.NA}, index=["A", "B"])},
        {"facilities": DOCUMENT["supply"]["facilities"]},
        {
            "settings": {"supply": {"lost_sale_cost": 10}},
            "protection": {"budget": 1},
            "threat": DOCUMENT["threat"],
        },
    ],
)
def test_a_problem_from_data_frames(tables):
    assert stockade.load(TABLES | tables) == PROBLEM


def test_frames_are_mapped_and_their_warnings_reach_the_result():
    tables = TABLES | {"facilities": pd.DataFrame({"id": ["A", "B"], "Bays": [80, 60]})}
    assert stockade.load(tables, columns={"Bays": "capacity"}) == PROBLEM
    with pytest.warns(UserWarning, match="every site is unlimited"):
        problem = stockade.load(tables)
    assert "table facilities" in stockade.solve(replace(problem, name="again")).warnings[0]
    assert stockade.load(tables, columns={"Bays": None}).warnings == ()


def test_one_frame_of_arcs_is_a_network():
    frame = pd.DataFrame({"u": [1, 2], "v": [2.0, 3.0], "length": [4, 5]})
    assert stockade.solve(stockade.load(frame, sources=[1], sinks=[3])).objective == 9


def test_a_problem_from_json_text_or_a_dict_of_arrays():
    document = copy.deepcopy(DOCUMENT)
    x, y = document["supply"]["customers"]
    x["unit_costs"], y["unit_costs"], y["demand"] = COSTS.loc["x"], np.array([5, 1]), np.int64(30)
    document["supply"]["facilities"] = TABLES["facilities"]
    assert stockade.load(document) == stockade.load(json.dumps(DOCUMENT)) == PROBLEM


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('{"supply": ', "the JSON text, line 1"),
        ({"suply": {}}, 'did you mean "supply"'),
        (TABLES | {"costs": 3}, "table costs: give a data frame"),
        (TABLES | {"customers": pd.Series({"x": 1, "y": None})}, "row 3, column B .demand."),
        (7, "give a path, JSON text"),
    ],
)
def test_bad_data_is_refused_with_its_place(source, expected):
    with pytest.raises(InvalidInputError, match=expected):
        stockade.load(source)


def test_result_frames(monkeypatch):
    result = stockade.sweep(PROBLEM, budgets=[0, 1, 2])
    frontier = stockade.result_frames(result)["frontier"]
    assert frontier.objective.tolist() == [520, 390, 170]
    assert frontier.gain_per_unit.dtype == float
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(stockade.StockadeError, match="pip install pandas"):
        stockade.result_frames(result)


@pytest.mark.parametrize("name", ["p.json", "p.yaml", "p.xlsx", "p"])
def test_write_problem_takes_what_solve_takes(tmp_path, name):
    def written():
        return town((np.int64(1), "B"), demand=np.float32(2), unit_costs={"B": 3, 1: 2})

    stockade.write_problem(written(), tmp_path / name)
    assert stockade.load(tmp_path / name) == coerce(written(), Problem)


def test_errors_survive_pickling():
    with pytest.raises(InvalidInputError) as refusal:
        stockade.solve(Problem())
    for error in (refusal.value, stockade.ServerError("UNAVAILABLE", "down")):
        again = pickle.loads(pickle.dumps(error))
        assert (type(again), str(again), vars(again)) == (type(error), str(error), vars(error))
