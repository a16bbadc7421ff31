import math

import pytest

from stockade.files.tables.numbers import parse_column, parse_number
from tests.files.support import fault, folder, notices, problem

SPELLINGS = [
    ("1,234.5", ".", 1234.5),
    ("1.234,5", ",", 1234.5),
    ("1\xa0234,5", ",", 1234.5),
    ("1'234.50", ".", 1234.5),
    ("12,34,567", ".", 1234567),
    ("$1,200", ".", 1200),
    ("1.200,50 €", ",", 1200.5),
    ("kr. 12", ".", 12),
    ("EUR 12", ".", 12),
    ("-$5", ".", -5),
    ("($5.00)", ".", -5),
    ("−5", ".", -5),
    ("1,5E+03", ",", 1500),
    ("7 %", ".", 0.07),
    (".5", ".", 0.5),
    ("\uff11\uff12", ".", 12),
    ("Infinity", ".", math.inf),
]


@pytest.mark.parametrize(("text", "mark", "value"), SPELLINGS)
def test_spellings_alone_and_in_a_column(text, mark, value):
    assert parse_number(text, mark) == value
    assert parse_column([text, "100"], mark) in ([value, 100], None)


@pytest.mark.parametrize(
    "text",
    ["", "-", "nan", "1_000", "10²", "1,2,3", "12 kg", "5k", "1 2", "12€50", "1.2.2024", "(5"],
)
@pytest.mark.parametrize("mark", ".,")
def test_what_is_not_a_number(text, mark):
    assert parse_number(text, mark) is None
    assert parse_column([text, "100"], mark) is None


def test_a_decorated_column_is_read_at_once():
    assert parse_column(["1.200,50 €", "0,05 €"], ",") == [1200.5, 0.05]


def first_demand(path, **options):
    return problem(path, **options).supply.customers[0].demand[0]


@pytest.mark.parametrize(
    ("customers", "demand"),
    [
        ('id,demand\nx,"1,234"\ny,30.5\nz,7', 1234),
        ("id;demand\nx;1,234\ny;30,5\nz;7", 1.234),
        ("id;demand\nx;1.234\ny;30,5\nz;7", 1234),
        ("id;demand\nx;1.234\ny;1.000.000\nz;7", 1234),
        ("id;demand\nx;1,234\ny;0,125\nz;7", 1.234),
    ],
)
def test_other_numbers_in_the_table_settle_the_decimal_mark(tmp_path, customers, demand):
    assert first_demand(folder(tmp_path, customers=customers)) == demand
    assert notices(tmp_path) == ""


@pytest.mark.parametrize(
    ("customers", "point", "comma"),
    [
        ('id,demand\nx,"1,234"\ny,"2,345"\nz,7', 1234, 1.234),
        ("id;demand\nx;1.234\ny;30\nz;7", 1.234, 1234),
        ("id,demand\nx,1.234\ny,935\nz,7", 1.234, 1234),
    ],
)
def test_true_doubt_is_refused_once_and_an_option_settles_it(tmp_path, customers, point, comma):
    message = fault(folder(tmp_path, customers=customers))
    assert "row 2, column B" in message
    assert f"--decimal point for {point} or --decimal comma for {comma}" in message
    assert first_demand(tmp_path, decimal="point") == point
    assert first_demand(tmp_path, decimal="comma") == comma


def test_a_mark_taken_from_another_table_is_announced(tmp_path):
    folder(tmp_path, customers="id;demand\nx;1.234\ny;3\nz;7", facilities="id;capacity\nA;0,5\nB;1")
    assert first_demand(tmp_path) == 1234
    assert "if that is wrong, give --decimal point" in notices(tmp_path)


def test_plain_csv_has_a_decimal_point(tmp_path):
    assert first_demand(folder(tmp_path, customers="id,demand\nx,1.234\ny,3\nz,7")) == 1.234
    assert "--decimal comma" in notices(tmp_path)


def test_mixed_marks_and_currencies_are_announced(tmp_path):
    said = notices(folder(tmp_path, costs="customer;A;B\nx;$1.5;2,5 €\ny;3;4\nz;5;6"))
    assert "both decimal points and decimal commas" in said
    assert "$ and €, which are not converted" in said
