"""Files that version 1 wrote still mean what they meant."""

import json
from collections.abc import Iterator

import pytest

from stockade.files.schema import fields_of
from stockade.files.writing import problem_to_json
from stockade.model.problem import Problem
from tests.files.support import DATA, problem

STORED = DATA / "v1"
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
    assert set(field_paths(Problem)) - used == set()


@pytest.mark.parametrize("name", ["depots.yaml", "redesign-closest.xlsx", "secure-capacity"])
def test_a_stored_form_equals_its_json(name):
    path = STORED / "forms" / name
    assert problem(path) == problem(STORED / "problems" / f"{path.stem}.json")
