from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--output", "depots.json"], "would overwrite the problem"),
        (["--output", "result.txt"], ".xlsx"),
        (["--report", "page.pdf"], "ends in .html"),
        (["--report", "depots.json/page.html"], "is a file, not a folder"),
        (["--method", "enumerate", "--tree", "a.json", "--output", "a.json"], "file of --output"),
    ],
)
def test_a_bad_destination_is_refused_before_the_search(stockade, depots, flags, words):
    before = depots.read_bytes()
    run = stockade("solve", depots, *flags)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
    assert depots.read_bytes() == before


def test_a_result_cannot_replace_one_of_the_problems_tables(stockade):
    stockade("example", "p-median", "--output", "tables")
    run = stockade("solve", "tables", "--output", "tables/costs.csv")
    assert run.code == 2
    assert "another folder" in run.err


def test_a_full_disk_loses_neither_the_answer_nor_the_other_files(stockade, depots):
    if not Path("/dev/full").exists():
        pytest.skip("/dev/full is missing: run on Linux")
    run = stockade("solve", depots, "--output", "/dev/full", "--report", "page.html")
    assert run.code == 1
    assert "No space left" in run.err
    assert "Protect North." in run.out
    assert Path("page.html").exists()


def test_a_saved_result_gives_the_same_page(stockade, depots):
    stockade("solve", depots, "--output", "saved.json", "--report", "direct.html")
    assert stockade("report", "saved.json").code == 0
    assert Path("saved.html").read_text() == Path("direct.html").read_text()


def test_report_refuses_a_problem_in_place_of_a_result(stockade, depots):
    run = stockade("report", depots)
    assert run.code == 2
    assert "not a result" in run.err
