"""Chains, groups, rules and changes in every form of file."""

from dataclasses import replace

import pytest

import stockade
from stockade.files.mistakes import likely_mistakes
from stockade.files.writing import write_problem
from stockade.model.validation import validate_problem
from tests.files.support import fault, folder, notices, problem
from tests.solver.properties.test_additions import draw

CHAIN = {
    "sites": "site,capacity,TTR,group\nMill,50,4,North\nBakery,20,2,North; Town\n"
    "Oven,20,2,\nShop,,,\n",
    "recipes": "site,product\nMill,flour\nMill,salt\nBakery,bread\nOven,bread\n",
    "inputs": "parent,component,qty,site\nbread,flour,2,\nbread,salt,0.1,\nbread,Flour,3,Oven\n",
    "lanes": "from,to\nMill,Bakery\nMill,Oven\nBakery,Shop\nOven,Shop\n",
    "demands": "site,product,rate,margin\nShop,bread,10,5\n",
}


@pytest.mark.parametrize("form", ["p.json", "p.yaml", "p.xlsx", "p"])
def test_every_addition_reads_back_as_it_was_written(form, tmp_path):
    drawn = (draw(kind, seed) for kind in ("chain", "all") for seed in range(12))
    sound = [each for each in drawn if not validate_problem(each)]
    assert len(sound) > 12
    for number, each in enumerate(sound):
        write_problem(each, path := tmp_path / f"{number}{form}")
        assert problem(path) == each


def test_two_recipes_at_one_site_keep_their_own_inputs(tmp_path):
    chain = problem(folder(tmp_path / "in", CHAIN)).chain
    other = replace(chain.recipes[2], inputs=chain.recipes[2].inputs[1:])
    raw = replace(other, inputs=())
    both = stockade.Problem(chain=replace(chain, recipes=(*chain.recipes, other, raw)))
    write_problem(both, tmp_path / "out")
    assert problem(tmp_path / "out") == both


def test_a_sites_own_inputs_replace_the_products_and_a_column_makes_groups(tmp_path):
    read = problem(folder(tmp_path, CHAIN))
    inputs = [[(each.product, each.quantity) for each in one.inputs] for one in read.chain.recipes]
    assert inputs == [[], [], [("flour", 2), ("salt", 0.1)], [("flour", 3)]]
    groups = [(group.id, group.members) for group in read.threat.groups]
    assert groups == [("North", ("Mill", "Bakery")), ("Town", ("Bakery",))]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("cake,flour,1,", "row 5, column A"),
        ("bread,suger,1,", "row 5, column B"),
        ("flour,bread,1,", "has a loop"),
    ],
)
def test_a_faulty_input_is_found_in_its_sheet(row, words, tmp_path):
    found = fault(folder(tmp_path, CHAIN, inputs=CHAIN["inputs"] + row))
    assert "inputs.csv" in found
    assert words in found


def test_sheets_that_only_share_a_name_are_passed_over(tmp_path):
    path = folder(tmp_path, changes="date,who\n2026-01-05,added Hull\n", lanes="note\nnone\n")
    assert problem(path) == problem(folder(tmp_path.parent / f"{tmp_path.name}-plain"))
    assert notices(path).count("is ignored") == 2


def test_check_finds_what_is_never_delivered_and_what_is_lost_without_a_failure(tmp_path):
    lanes = "from,to\nMill,Bakery\nBakery,Shop\nOven,Shop\n"
    demands = "site,product,rate,margin\nShop,bread,25,5\n"
    found = likely_mistakes(problem(folder(tmp_path, CHAIN, lanes=lanes, demands=demands)))
    assert [each.field for each in found] == [
        "chain.recipes[3].inputs[0].product",
        "chain.demands[0].rate",
    ]
    assert "loses 20 units even when nothing fails" in found[1].message
