import math
import random
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from stockade.files.writing import write_problem
from stockade.model.errors import InvalidInputError
from stockade.model.network import Arc, MaxFlow, Network, Node
from stockade.model.problem import Level, Problem, Protection
from stockade.model.supply import Customer, Facility, Supply
from stockade.model.threat import Scenario, ScenarioSet, Threat
from tests.files.support import DATA, folder, problem, sound

FORMS = ["p.json", "p.yaml", "p.xlsx", "p"]
AWKWARD = [
    *["007", "7", "1e3", "1.10", "NO", "null", "~", "TRUE", "a", "A", " a", "a ", "a  b", "a\nb"],
    *["=1+1", "'=x", "@x", "-", "+1", "x;=y", "a;b", "a,b", "a|b", '"a"', '["a"]', "#N/A", "# a"],
    *["Total", "none", "id", "customer", "facility", "unit_cost", "Depot", "default", "<<", "```"],
    *["Zu\u0308rich", "Zürich", "a\xa0b", "東京", "🙂", "_x000D_", "a\0", "\x1b[0m", "a\u2028b"],
]
SEEDS = 30
NUMBERS = [0.0, 1.125, 935.0, 0.1 + 0.2, 1e-300, 1e22, 123456789.12345679, 1 / 3]


def awkward_supply(pick: random.Random) -> Problem:
    sites = pick.sample(AWKWARD, pick.randint(1, 4))

    def series(*lengths: int, extra: tuple = ()) -> tuple:
        return tuple(pick.choices([*NUMBERS, *extra], k=pick.choice(lengths)))

    facilities = [Facility(id=name, capacity=series(0, 1, 2, extra=(math.inf,))) for name in sites]
    customers = [
        Customer(id=name, demand=series(1, 2), unit_costs=series(len(sites), extra=(math.inf,)))
        for name in pick.sample(AWKWARD, pick.randint(1, 4))
    ]
    levels = [
        Level(
            id=name,
            cost=pick.choice([None, 0.0]),
            ramp=series(0, 1, 3),
            applies_to=tuple(sites[1:]),
        )
        for name in pick.sample(AWKWARD, 2)
    ]
    scenario = Scenario(id=pick.choice(AWKWARD), probability=1, failed=tuple(sites[:2]))
    return Problem(
        name=pick.choice(AWKWARD),
        supply=Supply(
            periods=2, facilities=tuple(facilities), customers=tuple(customers), lost_sale_cost=0
        ),
        protection=Protection(levels=tuple(levels)),
        threat=Threat(scenario_set=ScenarioSet(scenarios=(scenario,))),
    )


def awkward_network(pick: random.Random) -> Problem:
    names = pick.sample(AWKWARD, 4)
    arcs = [Arc(tail=pick.choice(names), head=head, capacity=1.125) for head in names]
    goal = MaxFlow(sources=tuple(names[:1]), sinks=tuple(names[1:]))
    nodes = tuple(Node(id=name) for name in names)
    return Problem(network=Network(nodes=nodes, arcs=tuple(arcs), max_flow=goal))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("make", [awkward_supply, awkward_network])
def test_awkward_names_and_numbers_survive(tmp_path, make, form):
    for seed in range(SEEDS):
        original = make(random.Random(seed))
        write_problem(original, tmp_path / form, overwrite=True)
        assert problem(tmp_path / form) == original, seed


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("stored", sorted(DATA.glob("v1/problems/*.json")), ids=lambda p: p.stem)
def test_every_field_survives_without_a_notice(tmp_path, stored, form):
    original = problem(stored)
    write_problem(original, tmp_path / form)
    back = sound(tmp_path / form)
    assert (back.problem, back.notices) == (original, ())


def test_a_list_too_long_for_one_cell(tmp_path):
    names = tuple(f"a facility with a very long name, number {number}" for number in range(900))
    customer = Customer(id="x", demand=(1,), unit_costs=(1,) * 900)
    original = Problem(
        supply=Supply(facilities=tuple(Facility(id=n) for n in names), customers=(customer,)),
        protection=Protection(levels=(Level(id="wall", applies_to=names),)),
    )
    write_problem(original, tmp_path / "p.xlsx")
    assert problem(tmp_path / "p.xlsx") == original


def test_names_never_become_formulas(tmp_path):
    hostile = replace(problem(folder(tmp_path / "in")), name='=HYPERLINK("x")')
    write_problem(hostile, tmp_path / "p.xlsx")
    write_problem(hostile, tmp_path / "p")
    cell = load_workbook(tmp_path / "p.xlsx")["settings"]["B2"]
    assert (cell.value, cell.data_type) == (hostile.name, "s")
    assert "name,\"'=HYPERLINK" in (tmp_path / "p/settings.csv").read_text()


def test_replacing_a_folder_needs_consent_and_leaves_no_old_sheet(tmp_path):
    plain = problem(folder(tmp_path / "in"))
    target = folder(tmp_path / "out", levels="id\nwall", minutes="keep me")
    with pytest.raises(InvalidInputError, match="--force"):
        write_problem(plain, target)
    write_problem(plain, target, overwrite=True)
    assert problem(target) == plain
    assert (target / "minutes.csv").exists()


def test_a_problem_does_not_fit_one_csv_file(tmp_path):
    with pytest.raises(InvalidInputError, match="a folder for CSV files"):
        write_problem(problem(folder(tmp_path)), tmp_path / "one.csv")
