"""A table whose columns have been given their fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from stockade.files.tables.cells import Cell
from stockade.files.tables.layout import COORDINATES, Layout
from stockade.files.tables.sheet import Table


@dataclass
class Records:
    """`found[name][number]` is a column's position, where `number` is the 2 of demand_2, or 0.

    `scales` multiply the numbers of columns. `names` are the columns that name a row beside its id.
    """

    layout: Layout
    table: Table
    found: dict[str, dict[int, int]] = field(default_factory=dict)
    scales: dict[int, float] = field(default_factory=dict)
    names: list[int] = field(default_factory=list)

    def column(self, name: str) -> int:
        return min(self.found[name].values())

    def cells(self, name: str) -> Sequence[Cell]:
        if name not in self.found:
            return [""] * len(self.table.rows)
        return self.table.columns[self.column(name)]

    def amounts(self) -> list[int]:
        """The columns of numbers, apart from coordinates."""
        return [
            column
            for name, positions in self.found.items()
            if self.layout.columns[name].field.kind is float and name not in COORDINATES
            for column in positions.values()
        ]

    def numeric(self) -> Iterator[Sequence[Cell]]:
        return (self.table.columns[column] for column in self.amounts())
