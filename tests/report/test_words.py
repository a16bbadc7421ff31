import math

import pytest

from stockade.model.result import Candidate, Measure, Result, Setting, Termination
from stockade.report.objectives import change, reference_value, value_of
from stockade.report.tables import Table
from stockade.report.text import table_lines
from stockade.report.words import column, listed, number, percent, short_number


@pytest.mark.parametrize(
    ("spell", "value", "text"),
    [
        (number, 88592192.333, "88,592,192"),
        (number, 12.345678, "12.346"),
        (number, 100.0, "100"),
        (number, -0.0, "0"),
        (number, 3.2e-9, "3.2e-09"),
        (number, math.inf, "unbounded"),
        (short_number, 88592192, "88.59M"),
        (percent, 0.5, "50%"),
        (percent, 0.000123, "0.012%"),
        (listed, "ABC", "A, B and C"),
        (listed, "ABCDEFGHIJK", "A, B, C, D, E, F, G, H and 3 more"),
    ],
)
def test_spelling(spell, value, text):
    assert spell(value) == text


def test_a_change_from_zero_or_infinity_has_no_percentage():
    assert [change(5, 4), change(5, 0), change(5, math.inf)] == ["25% more", "more", "less"]


@pytest.mark.parametrize(
    ("measure", "bound", "text"),
    [(Measure.COST, 8, "at most 10"), (Measure.FLOW, 12, "at least 10")],
)
def test_an_unfinished_value_is_given_as_a_bound(measure, bound, text):
    unfinished = Candidate(termination=Termination.LIMIT, objective=10, bound=bound)
    assert value_of(Result(setting=Setting(measure=measure)), unfinished) == text


def test_an_unfinished_reference_is_given_by_its_other_bound():
    unfinished = Candidate(termination=Termination.LIMIT, objective=10, bound=8)
    assert reference_value(Result(), unfinished) == "at least 8"


def test_a_column_shares_its_decimals_and_hides_no_small_value():
    assert column([8129.7, 5463, 0.02]) == ["8,130", "5,463", "0.02"]
    assert column([1.5, 20]) == ["1.5", "20.0"]


def test_a_wordy_column_wraps_to_the_terminal():
    table = Table("", ("Cost", "Plan"), "><", [("5", "Rotterdam, Hamburg, Lyon and Milan")])
    assert table_lines(table, "", 30) == [
        "Cost  Plan",
        "   5  Rotterdam, Hamburg, Lyon",
        "      and Milan",
    ]


def test_columns_line_up_under_wide_characters():
    table = Table("", ("Site", "Load"), "<>", [("東京都", "5"), ("Oslo", "10")])
    assert table_lines(table, "") == ["Site    Load", "東京都     5", "Oslo      10"]
