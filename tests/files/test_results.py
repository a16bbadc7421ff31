import csv
import json
import math
from dataclasses import replace

import pytest
from google.protobuf import json_format
from openpyxl import load_workbook

from stockade.files.results import read_result, result_to_json, write_result
from stockade.model.errors import InvalidInputError
from stockade.model.outcome import Flow, Load, Outcome
from stockade.model.plan import Plan, Protected
from stockade.model.result import Candidate, Disruption, Ranking, Result, SweepPoint, Termination
from stockade.v1 import result_pb2
from tests.files.support import folder, write

HOSTILE = "=cmd|' /C calc'!A0"
RESULT = Result(
    name="@name\x07",
    termination=Termination.LIMIT,
    objective=math.inf,
    bound=0.1 + 0.2,
    plan=Plan(protect=(Protected(id=HOSTILE, level="harden", cost=1),), spent=1),
    worst_case=Outcome(
        failed=("-B", "C"),
        loads=(Load(id="+A", units=(1, 2), capacity=(math.inf, 5)),),
        flows=(Flow(source=HOSTILE, target="007", units=(1.5, 2)),),
    ),
    warnings=("\t=1+1",),
)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_is_strict_reads_back_and_suits_protobuf(tmp_path):
    write_result(RESULT, tmp_path / "r.json")
    text = (tmp_path / "r.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail)["objective"] == "Infinity"
    assert read_result(tmp_path / "r.json") == RESULT
    message = json_format.Parse(text, result_pb2.Result())
    assert read_result(write(tmp_path / "m.json", json_format.MessageToJson(message))) == RESULT


def test_fields_from_a_later_version_are_skipped(tmp_path):
    document = json.loads(result_to_json(RESULT)) | {"novelty": [1]}
    assert read_result(write(tmp_path / "r.json", json.dumps(document))) == RESULT


def test_a_problem_is_not_a_result(tmp_path):
    with pytest.raises(InvalidInputError, match="not a result"):
        read_result(write(tmp_path / "p.json", '{"supply": {}}'))


def test_a_workbook_holds_exact_numbers_and_no_formula(tmp_path):
    write_result(RESULT, tmp_path / "r.xlsx")
    book = load_workbook(tmp_path / "r.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert list(book["worst_case_flows"].values)[1][:4] == (HOSTILE, "007", 1.5, 2)
    summary = dict(book["summary"].values)
    assert (summary["termination"], summary["objective"]) == ("limit", "Infinity")
    assert summary["bound"] == RESULT.bound


def test_no_csv_cell_starts_a_formula(tmp_path):
    write_result(RESULT, tmp_path / "r")
    cells = [
        cell for path in tmp_path.glob("r/*") for row in rows_of(path) for cell in row.values()
    ]
    assert f"'{HOSTILE}" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t"))]


@pytest.mark.parametrize(
    ("changes", "column", "value"),
    [
        ({}, "failed", "'-B; C"),
        ({"frontier": (SweepPoint(budget=3, best=Candidate(objective=8)),)}, "objective", "8"),
        ({"ranking": Ranking(attacks=(Disruption(failed=("A",), total=4),))}, "total", "4"),
    ],
)
def test_one_csv_file_holds_the_main_table(tmp_path, changes, column, value):
    write_result(replace(RESULT, **changes), tmp_path / "r.csv")
    assert [row[column] for row in rows_of(tmp_path / "r.csv")] == [value]


def test_a_second_result_leaves_none_of_the_first_in_a_folder(tmp_path):
    write_result(RESULT, tmp_path)
    write_result(Result(), tmp_path)
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["plans", "summary"]


def test_unsuitable_destinations(tmp_path):
    with pytest.raises(InvalidInputError, match=r"give a \.json"):
        write_result(RESULT, tmp_path / "r.pdf")
    with pytest.raises(InvalidInputError, match="holds a problem's tables"):
        write_result(RESULT, folder(tmp_path))
