"""Decides what 1,234 and 1.234 mean in each table, from the numbers around them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from stockade.files.faults import printable, quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.tables.cells import Cell, Spoilt, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.numbers import (
    CURRENCY,
    is_dash,
    parse_column,
    parse_number,
    shapes_of,
    tidy,
)
from stockade.files.tables.sheet import Sheet

_NAMES = {".": "point", ",": "comma"}


@dataclass
class Evidence:
    """`marks` are those that some number needs. `doubtful` are those found in a 1,234."""

    marks: set[str] = field(default_factory=set)
    doubtful: set[str] = field(default_factory=set)
    currencies: set[str] = field(default_factory=set)
    # As where 935 stands in a column with 8.104.
    looks_grouped: bool = False


def gather(columns: Iterable[Sequence[Cell]]) -> Evidence:
    evidence = Evidence()
    for cells in columns:
        shapes = set(map(tidy, shapes_of([cell for cell in cells if type(cell) is str])))
        doubtful = set()
        for shape in shapes:
            readings = {mark: parse_number(shape, mark) for mark in _NAMES}
            fitting = {mark for mark, value in readings.items() if value is not None}
            if len(fitting) == 1:
                evidence.marks |= fitting
            elif readings["."] != readings[","]:
                doubtful.add("." if "." in shape else ",")
            if fitting:
                evidence.currencies.update(CURRENCY.findall(shape))
        evidence.doubtful |= doubtful
        evidence.looks_grouped |= bool(doubtful) and "999" in shapes
    return evidence


def with_coordinates(own: Evidence, columns: Iterable[Sequence[Cell]], separator: str) -> Evidence:
    """Coordinates are pasted from a map with their points, whatever the file's own mark is."""
    marks = gather(columns).marks
    if separator == ";" or (separator != "," and own.looks_grouped):
        marks -= {"."}
    return replace(own, marks=own.marks or marks)


class NumberReader:
    """Reads one table's numbers. A number that fits only one decimal mark is read by that."""

    def __init__(
        self, sheet: Sheet, own: Evidence, nearby: set[str], given: str | None, findings: Findings
    ) -> None:
        """`nearby` are the marks seen in the tables that were saved the same way."""
        self._sheet = sheet
        self._findings = findings
        self._doubt_told = False
        marks = {given} if given else own.marks
        self._borrowed = bool(own.doubtful) and not marks
        if self._borrowed:
            marks = nearby
            if own.doubtful == {"."} and own.looks_grouped:
                marks = nearby - {"."}
            elif own.doubtful == {"."} and sheet.separator == ",":
                marks = nearby or {"."}
        self._mark = next(iter(marks)) if len(marks) == 1 else None
        self._quick = not self._borrowed and (self._mark or not own.doubtful)
        if len(own.marks) > 1:
            findings.notice(sheet.place, "has both decimal points and decimal commas; check them")
        if len(own.currencies) > 1:
            signs = " and ".join(sorted(map(str.upper, own.currencies)))
            findings.notice(sheet.place, f"has amounts in {signs}, which are not converted")

    def read_plain(self, cells: Sequence[Cell], *, degrees: bool = False) -> list[float] | None:
        """The quick way through a column of like numbers. None if a cell needs `read`."""
        kinds = set(map(type, cells))
        if kinds <= {float, int}:
            return list(map(float, cast("Sequence[float]", cells)))
        if kinds == {str} and degrees:
            texts = cast("Sequence[str]", cells)
            return parse_column(texts, "," if "," in "".join(texts) else ".")
        if kinds != {str} or not (self._quick or (self._doubt_told and self._mark)):
            return None
        return parse_column(cast("Sequence[str]", cells), self._mark or ".")

    def read(self, cell: Cell, *, dash_is_zero: bool = False) -> float:
        if isinstance(cell, Spoilt):
            raise UnfitValueError(cell.reason)
        if not isinstance(cell, str | bool):
            return float(cell)
        text = text_of(cell)
        if self._mark and not self._borrowed and (value := parse_number(text, self._mark)):
            return value
        readings = {mark: parse_number(text, mark) for mark in _NAMES}
        values = {value for value in readings.values() if value is not None}
        if not values and is_dash(text):
            return self._dash(str(cell), dash_is_zero)
        if not values and re.fullmatch(r"#[^#]+[!?]|#N/?[AVD]", text):
            raise UnfitValueError(f"holds the error {printable(text)}; mend its formula")
        if not values:
            unit = ", without a word or unit" if re.search(r"\d.*[^\W\d]|[^\W\d].*\d", text) else ""
            raise UnfitValueError(f"must be a number{unit}, not {quoted(text)}")
        return values.pop() if len(values) == 1 else self._settle(text, readings)

    def _dash(self, cell: str, is_zero: bool) -> float:
        """The accounting format pads the dash, or adds a currency sign. A typed one is bare."""
        if is_zero or len(cell.strip()) > 1:
            self._findings.notice(self._sheet.place, "a dash is read as 0")
        elif cell != cell.rstrip():
            message = "a dash is read as 0, as the accounting format means it, and not as none"
            self._findings.warn(self._sheet.place, message)
        else:
            raise UnfitValueError("is a dash, which may mean 0 or none; write 0 if it means that")
        return 0.0

    def _settle(self, text: str, readings: dict[str, float | None]) -> float:
        """Speaks once for a table, since one option settles all of its numbers."""
        told, self._doubt_told = self._doubt_told, True
        if not self._mark:
            raise UnfitValueError(
                ""
                if told
                else f"{quoted(text)} and numbers like it can be read in two ways; give "
                f"--decimal point for {readings['.']:g} or --decimal comma for {readings[',']:g}"
            )
        if self._borrowed and not told:
            other = _NAMES["," if self._mark == "." else "."]
            self._findings.notice(
                self._sheet.place,
                f"{quoted(text)} is read as {readings[self._mark]:g}, with a decimal "
                f"{_NAMES[self._mark]}; if that is wrong, give --decimal {other}",
            )
        return cast("float", readings[self._mark])
