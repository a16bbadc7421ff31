import json

import pytest

from stockade.cli.main import main
from tests.cases import CASES


@pytest.mark.parametrize("case", [case for case in CASES if not case.error], ids=str)
def test_the_command_gives_the_known_answer(case, tmp_path, capsys):
    verb, *flags = case.args
    code = main([verb, str(case.write(tmp_path)), "--json", "--workers", "1", *flags])
    result = json.loads(capsys.readouterr().out)

    usual = "TERMINATION_HEURISTIC" if "enumerate" in flags else "TERMINATION_OPTIMAL"
    assert result["termination"] == (case.termination or usual)
    assert code == (3 if case.termination == "TERMINATION_INFEASIBLE" else 0)
    rows = {row["id"]: row for row in result["stress"]}
    assert rows.keys() == (case.stress or {}).keys()
    for name, figures in (case.stress or {}).items():
        for key, truth in figures.items():
            assert float(rows[name][key]) == pytest.approx(float(truth), rel=1e-5, abs=1e-5)
    if case.objective is not None:
        known = pytest.approx(case.objective, rel=case.tolerance, abs=0)
        assert result["objective"] == known
        assert "enumerate" in flags or result["bound"] == known


@pytest.mark.parametrize("case", [case for case in CASES if case.error], ids=str)
def test_the_command_refuses_a_faulty_file_by_name(case, tmp_path, capsys):
    path = case.write(tmp_path)
    assert main(["solve", str(path), "--json"]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert path.name in printed.err
    assert case.error in printed.err.replace(str(path), "")
