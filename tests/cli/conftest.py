import json
from dataclasses import dataclass

import pytest

from stockade.cli.main import main


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def prose(self):
        """The output, with wrapping and column padding undone."""
        return " ".join(self.out.split())


@pytest.fixture
def stockade(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STOCKADE_SERVER", raising=False)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as leaving:
            code = leaving.code
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def depots(tmp_path):
    """Small enough to check by hand. With no hit it costs 80 × 2 + 20 × 3 = 220.

    Losing South leaves 80 × 2 + 20 × 10 = 360, and losing North 60 × 3 + 40 × 10 = 580.
    """
    problem = {
        "name": "Two depots",
        "supply": {
            "facilities": [{"id": "North", "capacity": [80]}, {"id": "South", "capacity": [60]}],
            "customers": [{"id": "Town", "demand": [100], "unit_costs": [2, 3]}],
            "lost_sale_cost": 10,
        },
        "protection": {"budget": 1},
        "threat": {"attack": {"budget": 1}},
    }
    path = tmp_path / "depots.json"
    path.write_text(json.dumps(problem))
    return path
