"""Periods as titles name them, and their order."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_COUNTED = (
    "period",
    "week",
    "month",
    "year",
    "quarter",
    "day",
    "p",
    "t",
    "w",
    "wk",
    "cw",
    "q",
    "y",
)
_YEAR = re.compile(r"(19|20)\d\d")


class Period(NamedTuple):
    """`label` is the word that it is counted by, and empty for the 2 of demand_2."""

    year: int
    number: int
    label: str

    @property
    def is_calendar(self) -> bool:
        return bool(self.year) or self.label == "calendar month"


def take_period(words: list[str], *, unlabelled: bool) -> tuple[Period | None, list[str]]:
    """The period that the words name, and the other words."""
    year, number, label = 0, None, ""
    rest: list[str] = []
    for at, word in enumerate(words):
        before = rest[-1] if rest else ""
        whole = word.isdecimal() and len(word) < 9
        if "-" in word:
            year, number, label = int(word[:4]), int(word[5:].replace("-", "")), "date"
        elif word in _MONTHS:
            number, label = _MONTHS[word], "calendar month"
        elif whole and before in ("fy", "cy"):
            year = 2000 + int(word) % 100
            rest.pop()
        elif _YEAR.fullmatch(word):
            year = int(word)
            if before == "year":
                rest.pop()
        elif whole and before in _COUNTED:
            number, label = int(word), rest.pop()
        elif whole and label == "calendar month":
            year = 2000 + int(word) % 100
        elif whole and unlabelled and number is None and at == len(words) - 1:
            number = int(word)
        else:
            rest.append(word)
    if number is None:
        return (Period(year, year, "calendar year") if year else None), rest
    return Period(year, number, label), rest


def in_order(periods: Sequence[Period]) -> list[int] | None:
    """The positions of the periods from first to last. None if one is repeated or left out."""
    positions = range(len(periods))
    by_number = sorted(positions, key=lambda at: periods[at].number)
    if [periods[at].number for at in by_number] == [at + 1 for at in positions]:
        return by_number
    if len(set(periods)) < len(periods) or not all(each.label for each in periods):
        return None
    if all(each.label == "date" for each in periods):
        return sorted(positions, key=periods.__getitem__)
    # Months without a year may run on past December.
    for order in (sorted(positions, key=periods.__getitem__), list(positions)):
        numbers = [periods[at].number for at in order]
        if all(b == a + 1 or (b == 1 and a in (4, 12, 52, 53)) for a, b in pairwise(numbers)):
            return order
    return None
