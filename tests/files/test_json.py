import json
import math
import pickle
import subprocess
import sys
from dataclasses import asdict
from itertools import pairwise

import pytest
from google.protobuf import json_format

import stockade
from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.files.loading import load
from stockade.files.results import result_to_json
from stockade.files.writing import problem_to_json
from stockade.model.errors import InvalidInputError
from stockade.v1 import problem_pb2
from tests.files.support import DATA, fault, faults, notices, problem, write

TEXT = """{
  "name": "Café",
  "supply": {
    "facilities": [{"id": "A", "capacity": [5]}, {"id": "B"}],
    "customers": [
      {"id": "x", "demand": [3], "unit_costs": [1, "Infinity"]}
    ]
  }
}"""


def test_reads_both_spellings_and_numbers_in_quotes(tmp_path):
    text = TEXT.replace("unit_costs", "unitCosts").replace("[3]", '["3e0"]')
    [customer] = problem(write(tmp_path / "p.json", text)).supply.customers
    assert (customer.demand, customer.unit_costs) == ((3,), (1, math.inf))


def test_agrees_with_protobuf_in_both_directions(tmp_path):
    cities = problem(DATA / "clean")
    message = json_format.Parse(problem_to_json(cities), problem_pb2.Problem())
    assert problem(write(tmp_path / "p.json", json_format.MessageToJson(message))) == cities


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"capacity"', '"capcity"', "line 4: facility A: supply.facilities[0].capcity: unknown"),
        ('"capacity"', '"capcity"', 'did you mean "capacity"?'),
        ("[3]", "[-3]", "line 6: customer x: supply.customers[0].demand[0]"),
        ("[3]", '["three"]', 'must be a number such as 1234.5, not "three"'),
        ("[3]", "[true]", "not true"),
        ("[3]", "[null]", "not null"),
        ("[3]", "[" + "9" * 400 + "]", "is too large"),
        ("[3]", '[3], "demand": [4]', "demand: is given twice"),
        ('"B"}]', '"B"},]', "remove the comma"),
        ('{\n  "name"', '{ // note\n  "name"', "JSON has no comments"),
        ('"Café"', "'Café'", "straight double quotes"),
        ("  }\n}", "", "ends before its brackets are closed"),
        ('"Café"', "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_once_with_its_place(tmp_path, old, new, expected):
    assert expected in fault(write(tmp_path / "p.json", TEXT.replace(old, new)))


def test_faults_of_shape_and_of_meaning_are_listed_together(tmp_path):
    text = TEXT.replace('"capacity"', '"capcity"').replace("[3]", "[-3]")
    assert len(faults(write(tmp_path / "p.json", text))) == 2


def test_a_null_number_does_not_become_zero_silently(tmp_path):
    path = write(tmp_path / "p.json", TEXT.replace('"B"', '"B", "fixed_cost": null'))
    assert "fixed_cost: is null, read as 0" in notices(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    assert problem(write(tmp_path / "p.json", TEXT.encode(encoding))).name == "Café"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Склад в Нижнем Новгороде"), ("cp932", "東京の倉庫とセンター")],
)
def test_other_scripts_are_guessed_aloud(tmp_path, encoding, name):
    path = write(tmp_path / "p.json", TEXT.replace("Café", name).encode(encoding))
    assert problem(path).name == name
    assert "--encoding" in notices(path)


def test_the_encoding_option_settles_a_code_page(tmp_path):
    path = write(tmp_path / "p.json", TEXT.replace("Café", "Łódź").encode("cp1250"))
    assert problem(path, encoding="cp1250").name == "Łódź"
    assert notices(path, encoding="cp1250") == ""
    assert "there is no encoding" in fault(path, encoding="klingon")


def test_a_stray_byte_leaves_the_rest_of_the_utf8_whole(tmp_path):
    found = problem(write(tmp_path / "p.json", TEXT.encode().replace(b'"x"', b'"\xfc"')))
    assert (found.name, found.supply.customers[0].id) == ("Café", "ü")


def test_a_file_is_known_by_its_content_and_may_keep_its_code_fence(tmp_path):
    assert problem(write(tmp_path / "pasted", f"```json\n{TEXT}\n```\n")).name == "Café"


def test_files_that_hold_no_problem(tmp_path):
    assert "no such file" in fault(tmp_path / "absent.json")
    assert "is empty" in fault(write(tmp_path / "empty.json", ""))
    assert "is not a JSON" in fault(write(tmp_path / "a.pdf", b"%PDF-1.4 \xe2\xe3"))
    assert "must be an object" in fault(write(tmp_path / "list.json", "[1]"))


def test_load_warns_of_notices_and_raises_faults(tmp_path):
    with pytest.warns(UserWarning, match="cp1252"):
        load(write(tmp_path / "p.json", TEXT.encode("cp1252")))
    with pytest.raises(InvalidInputError, match="give point or comma"):
        load(tmp_path / "p.json", decimal=",")


def test_json_needs_no_heavy_library(tmp_path):
    script = (
        "import json, sys; from stockade.files.loading import load; import stockade.files.results;"
        "load(sys.argv[1]); print(json.dumps(list(sys.modules)))"
    )
    path = write(tmp_path / "p.json", TEXT)
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", script, path]))
    assert not {"google.protobuf", "yaml", "openpyxl", "python_calamine", "scipy"} & set(loaded)


def long_road(names):
    return {
        "network": {
            "nodes": [{"id": name} for name in names],
            "arcs": [{"tail": a, "head": b, "unit_cost": 1} for a, b in pairwise(names)],
            "shortest_path": {"source": names[0], "sink": names[-1]},
        }
    }


@pytest.mark.parametrize("odd", ["plain", 'a "quoted", \\ one', "Zürich: 5%s"])
def test_long_lists_are_tuples_and_are_written_like_short_ones(tmp_path, odd):
    path = tmp_path / "road.json"
    path.write_text(json.dumps(long_road([odd, *map(str, range(1200))])))
    problem = stockade.load(path)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert type(problem.network.arcs) is tuple
    assert problem.network.arcs[0] == stockade.Arc(tail=odd, head="0", unit_cost=1)
    result = stockade.solve(problem)
    assert result_to_json(result) == format_json(
        to_document(result, defaults=True), ascii_only=True
    )
    assert asdict(result)["setting"]["links"][0] == {"id": f"{odd}>0", "tail": odd, "head": "0"}
