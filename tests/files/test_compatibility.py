"""Files that version 1 wrote still mean what they meant."""

import json
from collections.abc import Iterator

import pytest
from google.protobuf import json_format

from stockade.cli.main import main
from stockade.files.results import read_result, result_to_json, write_result
from stockade.files.schema import fields_of
from stockade.files.writing import problem_to_json
from stockade.model.problem import Problem
from stockade.v1 import result_pb2
from tests.files.support import DATA, problem

STORED = DATA / "v1"
RESULTS = sorted(STORED.glob("results/*.json"))
PROBLEMS = sorted(STORED.glob("problems/*.json"))


def leaves(document: object, path: tuple = ()) -> Iterator[tuple[tuple, object]]:
    if isinstance(document, dict | list) and document:
        for key, value in document.items() if isinstance(document, dict) else enumerate(document):
            yield from leaves(value, (*path, key))
    else:
        yield path, document


def field_paths(message: type, path: tuple = ()) -> Iterator[tuple]:
    for name, field in fields_of(message).items():
        if field.is_message and fields_of(field.kind):
            yield from field_paths(field.kind, (*path, name))
        else:
            yield (*path, name)


@pytest.mark.parametrize("path", PROBLEMS, ids=lambda path: path.stem)
def test_a_stored_problem_is_read_whole(path):
    assert json.loads(problem_to_json(problem(path))) == json.loads(path.read_bytes())


def test_the_stored_problems_use_every_field():
    used = {
        tuple(step for step in field if isinstance(step, str))
        for path in PROBLEMS
        for field, _ in leaves(json.loads(path.read_bytes()))
    }
    # A reader's warnings go into results, and are never stored with the problem.
    assert set(field_paths(Problem)) - used == {("warnings",)}


@pytest.mark.parametrize(
    "name", ["depots.yaml", "redesign-closest.xlsx", "secure-capacity", "chain.xlsx"]
)
def test_a_stored_form_equals_its_json(name):
    path = STORED / "forms" / name
    assert problem(path) == problem(STORED / "problems" / f"{path.stem}.json")


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_stored_result_is_read_whole(path):
    """The reader skips unknown fields, so a renamed one would show as a missing value."""
    now = dict(leaves(json.loads(result_to_json(read_result(path)))))
    assert dict(leaves(json.loads(path.read_bytes()))).items() <= now.items()
    assert json_format.Parse(path.read_text(), result_pb2.Result()).name == now["name",]


@pytest.mark.parametrize("name", ["sweep", "redesign", "infeasible", "stress"])
def test_a_stored_result_still_makes_tables_and_a_report(tmp_path, name):
    path = STORED / "results" / f"{name}.json"
    result = read_result(path)
    write_result(result, tmp_path / "tables")
    assert f"name,{result.name}" in (tmp_path / "tables/summary.csv").read_text("utf-8")
    assert main(["report", str(path), "--output", str(tmp_path / "page.html")]) == 0
    assert result.name in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("source", "answer"),
    [
        ("depots.yaml", "solve"),
        ("redesign-closest.xlsx", "redesign"),
        ("secure-capacity", "network"),
    ],
)
def test_a_stored_problem_still_has_its_stored_objective(capsys, source, answer):
    assert main(["solve", str(STORED / "forms" / source), "--json", "--workers", "1"]) == 0
    stored = read_result(STORED / "results" / f"{answer}.json")
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(stored.objective, 2e-6)
