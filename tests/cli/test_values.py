from argparse import ArgumentTypeError

import pytest

from stockade.cli import values


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,670,1340", [0, 670, 1340]),
        ("1:3", [1, 2, 3]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:10:4,20,", [0, 4, 8, 20]),
    ],
)
def test_a_list_holds_numbers_and_inclusive_ranges(text, expected):
    assert values.numbers(text) == expected


@pytest.mark.parametrize("text", ["", "1,000", "3:1", "0:1:0", "1:2:3:4", "0:1e9", "nan", "two"])
def test_a_doubtful_list_is_refused(text):
    with pytest.raises(ArgumentTypeError):
        values.numbers(text)


@pytest.mark.parametrize("text", ["1.5", "1e12", "0"])
def test_a_count_is_a_small_positive_whole_number(text):
    with pytest.raises(ArgumentTypeError):
        values.positive_whole(text)
