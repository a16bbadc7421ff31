import subprocess
import sys

import pytest

from stockade.cli.main import COMMANDS

HEAVY = {"grpc", "google.protobuf", "scipy", "jinja2", "matplotlib", "openpyxl", "tqdm", "yaml"}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(stockade, command):
    run = stockade(command, "--help")
    assert run.code == 0
    assert run.out.startswith(f"usage: stockade {command}")


def test_no_command_shows_the_commands(stockade):
    run = stockade()
    assert run.code == 2
    assert "stockade solve example:us-cities" in run.err


def test_an_unknown_flag_shows_its_commands_usage(stockade, depots):
    run = stockade("solve", depots, "--budgets", 3)
    assert run.code == 2
    assert run.err.startswith("usage: stockade solve")


def test_a_missing_file_is_bad_input(stockade):
    run = stockade("solve", "absent.json")
    assert run.code == 2
    assert "absent.json" in run.err


def test_a_plain_solve_loads_no_library_that_it_does_not_use(depots):
    script = (
        "import sys; from stockade.cli.main import main; assert 'numpy' not in sys.modules;"
        "assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    )
    out = subprocess.check_output([sys.executable, "-c", script, "solve", depots], text=True)
    loaded = set(out.splitlines()[-1].split())
    assert "highspy" in loaded
    assert not HEAVY & loaded


def test_a_reader_that_leaves_early_causes_no_traceback():
    command = [sys.executable, "-m", "stockade", "example", "scattered"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
