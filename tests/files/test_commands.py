import json
from importlib.resources import files

import pytest
import yaml
from openpyxl import load_workbook

from stockade.cli.main import main
from stockade.files.tables.layout import ENTITIES, SETTING_COLUMNS
from tests.files.support import DATA, SUPPLY, folder, problem


@pytest.mark.parametrize("system", ["supply", "network"])
def test_a_template_is_one_spotless_problem_in_every_form(tmp_path, capsys, system):
    paths = [tmp_path / name for name in ("p.xlsx", "p", "p.yaml", "p.json")]
    for path in paths:
        assert main(["init", str(path), "--system", system]) == 0
        capsys.readouterr()
        assert main(["check", str(path), "--strict"]) == 0
        assert capsys.readouterr().err == ""
    assert len({problem(path) for path in paths}) == 1


def test_the_workbook_template_is_annotated_and_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main(["init"]), main(["init"]), main(["init", "--force"])] == [0, 2, 0]
    book = load_workbook("problem.xlsx")
    assert "per period" in book["facilities"]["B1"].comment.text
    assert "notes" in book.sheetnames


def test_the_notes_explain_every_column_and_setting():
    text = (files("stockade.files.templates") / "meanings.yaml").read_text(encoding="utf-8")
    meanings = yaml.safe_load(text)
    for sheet, layout in ENTITIES.items():
        assert set(meanings[sheet]) == set(layout.columns) - {"unit_costs"}
    settings = {".".join(one.path): one.field.is_message for one in SETTING_COLUMNS}
    assert {name for name, group in settings.items() if not group} <= set(meanings["settings"])
    assert set(meanings["settings"]) <= set(settings)


def test_convert_through_every_form(tmp_path):
    source = DATA / "spreadsheet-export"
    for name in ("a.xlsx", "b.yaml", "c", "d.json"):
        assert main(["convert", str(source), str(tmp_path / name)]) == 0
        source = tmp_path / name
    assert problem(source) == problem(DATA / "spreadsheet-export")


def test_check_lists_all_faults_and_exits_2(tmp_path, capsys):
    folder(tmp_path, customers="id,demand\nx,\ny,lots\nz,-1")
    assert main(["check", str(tmp_path)]) == 2
    out, err = capsys.readouterr()
    assert [line.split(", ")[1] for line in err.splitlines()] == ["row 3", "row 2", "row 4"]
    assert "3 errors" in out


def test_check_says_how_it_read_each_column_and_gives_the_totals(tmp_path, capsys):
    folder(tmp_path, facilities="Plant,Supply (000),Owner\nA,1.5,Ann\nB,2,Bo")
    assert main(["check", str(tmp_path)]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "facilities, 2 rows Plant -> id Supply (000) -> capacity × 1,000 Owner -> ignored" in out
    assert "a matrix with customers down (3) and facilities across (2)" in out
    assert "Demand 1,237.5 Capacity 3,500 Lanes 6 of 6 Unit costs 1 to 6" in out


def test_an_unread_column_of_numbers_is_in_the_result_and_the_report(tmp_path, capsys):
    tables, page = folder(tmp_path / "in", facilities="id,<Staff>\nA,12\nB,30"), tmp_path / "r.html"
    assert main(["solve", str(tables), "--json", "--report", str(page)]) == 0
    assert "every site is unlimited" in json.loads(capsys.readouterr().out)["warnings"][0]
    assert "(&lt;Staff&gt;): is not a column of facilities" in page.read_text()
    assert main(["solve", str(tables), "--json", "--column", "<Staff>=ignore"]) == 0
    assert "unlimited" not in "".join(capsys.readouterr())
    assert main(["convert", str(tables), str(tmp_path / "p.json")]) == 0
    assert "warnings" not in (tmp_path / "p.json").read_text()


def test_a_warning_fails_only_a_strict_check(tmp_path, capsys):
    folder(
        tmp_path, settings=SUPPLY["settings"].replace("protection.budget,1", "protection.budget,0")
    )
    assert main(["check", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert "buys nothing" in err
    assert out.endswith("is valid: 2 facilities, 3 customers, 1 period (1 warning).\n")
    assert main(["check", str(tmp_path), "--strict"]) == 2


@pytest.mark.parametrize("name", ["clean", "spreadsheet-export"])
def test_tables_solve_to_the_known_optimum(capsys, name):
    assert main(["solve", str(DATA / name), "--json", "--workers", "1"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(41_310_040)


@pytest.mark.parametrize(("option", "cost"), [("--undirected", 10), ("--two-way", 3)])
def test_only_an_undirected_link_fails_both_ways(tmp_path, capsys, option, cost):
    roads = folder(tmp_path, {"arcs": "from,to,cost\na,b,1\nc,b,2\na,c,10"})
    ends = ["--source", "c", "--sink", "a"]
    assert main(["evaluate", str(roads), *ends, option, "--fail", "a>b", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == cost
