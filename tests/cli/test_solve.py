import json
import shutil
import subprocess

import pytest


def test_the_answer_names_the_plan_the_attack_and_both_references(stockade, depots):
    run = stockade("solve", depots)
    assert (run.code, run.err) == (0, "")
    for words in (
        "Protect North.",
        "spends 1 of a budget of 1",
        "worst-case cost is 360, 37.9% less than the 580 with no protection",
        "worst attack hits South, and 20% of demand goes unserved",
        "Transport 220 160 Lost sales 0 200 Operating cost 220 360",
        "Proved optimal.",
    ):
        assert words in run.prose


def test_json_is_all_that_is_printed(stockade, depots):
    run = stockade("solve", depots, "--json", "--output", "saved.json")
    assert run.json["objective"] == pytest.approx(360)
    assert json.loads(depots.with_name("saved.json").read_text()) == run.json
    assert run.err == "Wrote saved.json\n"


@pytest.mark.parametrize(
    ("flags", "objective"),
    [(["--budget", 0], 580), (["--attacks", 0], 220), (["--budget", 2], 220)],
)
def test_flags_replace_the_problems_budgets(stockade, depots, flags, objective):
    assert stockade("solve", depots, "--json", *flags).json["objective"] == pytest.approx(objective)


def test_evaluate_prices_a_plan_or_one_disruption(stockade, depots):
    assert "worst-case cost is 580" in stockade("evaluate", depots, "--protect", "South").prose
    run = stockade("evaluate", depots, "--fail", "South")
    assert "protects nothing. " in run.prose
    assert "The cost is 360. The disruption hits South" in run.prose
    assert "Evaluated exactly" in run.prose


def test_a_saved_plan_can_be_evaluated_and_added_to(stockade, depots):
    stockade("solve", depots, "--output", "best.json")
    saved = ("evaluate", depots, "--json", "--plan", "best.json")
    assert stockade(*saved).json["objective"] == pytest.approx(360)
    assert stockade(*saved, "--protect", "South").json["objective"] == pytest.approx(220)


def test_an_id_may_hold_an_equals_sign(stockade, depots):
    depots.write_text(depots.read_text().replace("North", "N=1"))
    for flag in ("N=1", "N=1=harden"):
        run = stockade("evaluate", depots, "--json", "--protect", flag)
        assert run.json["objective"] == pytest.approx(360)


def test_an_unknown_id_is_bad_input(stockade, depots):
    run = stockade("evaluate", depots, "--protect", "Nroth")
    assert (run.code, run.out) == (2, "")
    assert "Nroth" in run.err


def test_an_infeasible_problem_exits_with_3_and_says_why(stockade, depots):
    problem = json.loads(depots.read_text())
    problem["threat"] = {"scenario_set": {"scenarios": [{"probability": 1, "failed": ["North"]}]}}
    problem["objective"] = {"expected": {"cost_cap": 100}}
    depots.write_text(json.dumps(problem))
    run = stockade("solve", depots, "--report", "page.html")
    assert run.code == 3
    assert "No plan is feasible." in run.out
    assert "cap" in run.out
    assert "No plan is feasible." in depots.with_name("page.html").read_text()


def test_a_name_cannot_drive_the_terminal(stockade, depots):
    depots.write_text(depots.read_text().replace("North", "\\u001b[2J\\u202eNorth"))
    out = stockade("solve", depots, "--alternatives", 2).out
    assert "\\x1b[2J\\u202eNorth" in out
    assert out.replace("\n", "").isprintable()


def test_the_tree_is_saved_as_json(stockade, depots):
    run = stockade("solve", depots, "--method", "enumerate", "--tree", "tree.json")
    assert "true worst case is 360" in run.prose
    assert "heuristic" in run.prose
    root, leaf = json.loads(depots.with_name("tree.json").read_text())["tree"]
    assert (root["failed"], root["cost"]) == (["North"], pytest.approx(580))
    assert (leaf["parent"], leaf["failed"], leaf["chosen"]) == (0, ["South"], True)


def test_graphviz_draws_the_tree_with_any_names(stockade, depots):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is missing: apt-get install graphviz")
    name = 'N"];x[label="\\N &lt;'
    depots.write_text(depots.read_text().replace('"North"', json.dumps(name)))
    stockade("solve", depots, "--method", "enumerate", "--tree", "tree.dot")
    graph = json.loads(subprocess.check_output(["dot", "-Tjson", "tree.dot"]))
    drawn = [[op["text"] for op in node["_ldraw_"] if "text" in op] for node in graph["objects"]]
    assert drawn == [
        ["protect nothing", f"attack {name}", "cost 580"],
        [f"protect {name}", "attack South", "cost 360"],
    ]


def test_the_congestion_analyses_reach_the_answer(stockade):
    problem = ("solve", "example:congestion", "--budget", 670)
    assert "With 10 tangents the cost is" in stockade(*problem, "--tangents", 10).prose
    assert "the value of modelling it is" in stockade(*problem, "--congestion-value").prose


def test_rerouting_only_the_disrupted_flows_costs_more(stockade):
    stockade("example", "cities", "--zones", 10, "--sites", 7, "--output", "cities.json")
    question = ("evaluate", "cities.json", "--json", "--fail", "New York NY")
    free, held = stockade(*question).json, stockade(*question, "--reroute-only").json
    assert held["objective"] > 1.01 * free["objective"]
