"""The rows of a table as facilities, customers, arcs and the like."""

import math
from collections.abc import Sequence

from stockade.files.decoding import Document
from stockade.files.faults import and_more, printable
from stockade.files.scalars import UnfitValueError
from stockade.files.tables.cells import Cell, Percent, is_blank, text_of
from stockade.files.tables.headings import scaled
from stockade.files.tables.layout import COORDINATES, DIRECTIONS, Column, NamePath
from stockade.files.tables.records import Records
from stockade.files.tables.values import Values
from stockade.model.errors import FieldPath

_EMPTY = object()
_EMPTY_MEANS = {"capacity": "unlimited", "cost": "1"}


def put(document: Document, path: NamePath, value: object) -> None:
    for step in path[:-1]:
        document = document.setdefault(step, {})
    document[path[-1]] = value


class EntityReader:
    def __init__(self, records: Records, values: Values) -> None:
        self._records = records
        self._layout = records.layout
        self._table = records.table
        self._values = values
        self._findings = values.findings

    def read(self) -> list[Document]:
        self._findings.locators.append(self._locate)
        entities: list[Document] = [{} for _ in self._table.rows]
        for name, positions in self._records.found.items():
            if name in DIRECTIONS:
                continue
            column = self._layout.columns[name]
            read = {number: self._column(column, number) for number in sorted(positions)}
            empty = []
            for record, entity in enumerate(entities):
                value = self._combine(
                    column, record, {n: cells[record] for n, cells in read.items()}
                )
                if value is _EMPTY:
                    empty.append(record)
                elif value is not None:
                    put(entity, column.path, value)
            if empty and column.field.kind is float:
                self._explain_empty(column, empty)
        return entities

    def _column(self, column: Column, number: int) -> list[object]:
        position = self._records.found[column.name][number]
        cells = self._table.columns[position]
        values = self._parsed(column, number, cells)
        if scale := self._records.scales.get(position):
            for record, (cell, value) in enumerate(zip(cells, values, strict=True)):
                # A cell that says 5% needs no title to say so.
                in_percent = isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell)
                if isinstance(value, float) and not in_percent:
                    values[record] = scaled(value, scale)
        return values

    def _parsed(self, column: Column, number: int, cells: Sequence[Cell]) -> list[object]:
        numbers, degrees = self._values.numbers, column.name in COORDINATES
        if column.field.kind is float and (plain := numbers.read_plain(cells, degrees=degrees)):
            return list(plain)
        values: list[object] = []
        for record, cell in enumerate(cells):
            try:
                if is_blank(cell):
                    values.append(_EMPTY)
                elif number and column.field.kind is float:
                    values.append(self._values.number(cell, column.field))
                else:
                    values.append(self._values.read(cell, column.field))
            except UnfitValueError as error:
                self._fault(column, record, number, str(error))
                values.append(math.nan if column.field.kind is float else None)
        return values

    def _combine(self, column: Column, record: int, parts: dict[int, object]) -> object:
        """One value from a field's plain column and its numbered ones."""
        filled = [number for number, value in parts.items() if value is not _EMPTY]
        if not filled:
            return _EMPTY
        if column.field.kind is str and column.field.repeated:
            return [name for part in parts.values() if isinstance(part, list) for name in part]
        if filled[0] == 0:
            if len(filled) > 1:
                self._fault(column, record, 0, f"is given beside {column.name}_1; keep one form")
            return parts[0]
        # A ramp may stop early, and then keeps its last value.
        last = filled[-1] if column.name == "ramp" else max(parts)
        series = [number for number in parts if 0 < number <= last]
        for number in series:
            if parts[number] is _EMPTY:
                self._fault(column, record, number, "is empty; give a number, as 0 if it is none")
        return [math.nan if parts[number] is _EMPTY else parts[number] for number in series]

    def _explain_empty(self, column: Column, records: list[int]) -> None:
        number = min(self._records.found[column.name])
        if column.name in (*self._layout.required, "unit_cost"):
            for record in records:
                self._fault(column, record, number, "is empty; give a number, as 0 if it is none")
            return
        zero = not column.field.optional and not column.field.repeated
        if meaning := "0" if zero else _EMPTY_MEANS.get(column.name):
            self._findings.notice(
                self._table.at(records[0], self._records.found[column.name][number]),
                f"an empty cell{and_more(len(records))} is read as {meaning}",
            )

    def _fault(self, column: Column, record: int, number: int, message: str) -> None:
        name = printable(text_of(self._records.cells("id")[record]))
        self._findings.fault(
            self._table.at(record, self._records.found[column.name][number]),
            message,
            (*self._layout.path, record, *column.path),
            f"{self._layout.noun} {name}" if name else "",
        )

    def _locate(self, path: FieldPath) -> str | None:
        depth = len(self._layout.path)
        if path[:depth] != self._layout.path:
            return None
        record, *rest = path[depth:] or (None,)
        if not isinstance(record, int) or record >= len(self._table.rows):
            return self._table.sheet.place
        name = next((step for step in reversed(rest) if isinstance(step, str)), "")
        # One signed column may hold both.
        twin = {"demand": "supply", "supply": "demand"}.get(name, name)
        positions = self._records.found.get(name) or self._records.found.get(twin, {})
        filled = [at for at in positions.values() if not is_blank(self._table.columns[at][record])]
        numbered = positions.get(rest[-1] + 1) if rest and isinstance(rest[-1], int) else None
        column = numbered if numbered in filled else min(filled or positions.values(), default=None)
        return self._table.at(record, column)
