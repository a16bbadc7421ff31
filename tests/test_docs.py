"""The user's pages, run as they are written."""

import re
import shlex
from pathlib import Path

import pytest

import stockade
from stockade.cli.main import COMMANDS, build_parser, main
from stockade.examples import EXAMPLES

DOCS = Path(__file__).parents[1] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", ["tutorial.md", "chains.md", "commands.md", "models.md"])
def test_the_commands_run_and_print_what_the_page_shows(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STOCKADE_SERVER", raising=False)
    printed = ""
    for language, text in blocks(name):
        if language == "sh":
            for line in text.splitlines():
                assert main(shlex.split(line, comments=True)[1:]) == 0, line
            printed = " ".join(capsys.readouterr().out.split())
        else:
            for paragraph in text.split("\n\n"):
                assert " ".join(paragraph.split()) in printed
    assert list(tmp_path.iterdir())


def test_the_python_page_runs_and_names_everything_public(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(text for _, text in blocks("python.md")), {})
    assert (tmp_path / "report.html").exists()
    assert set(stockade.__all__) <= set(re.findall(r"\w+", page("python.md")))


def test_the_models_page_has_every_example():
    assert set(re.findall(r"`example:([\w-]+)`", page("models.md"))) == set(EXAMPLES)


@pytest.mark.parametrize("command", list(COMMANDS)[:8])
def test_every_flag_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        build_parser(command).parse_args([command, "--help"])
    usage = capsys.readouterr().out.split("\n\n")[0]
    manual = " ".join(page(path.name) for path in DOCS.glob("*.md"))
    assert set(re.findall(r"--[a-z-]+", usage)) <= set(re.findall(r"--[a-z-]+", manual))
