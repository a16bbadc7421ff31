"""Rows of cells as a file holds them, and the table that lies among them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from stockade.files.faults import and_more, printable, quoted
from stockade.files.tables.cells import Cell, is_blank, text_of
from stockade.files.tables.findings import Findings

# A header is looked for this far down.
TOP_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """`separator` is a CSV file's, and empty for a workbook. `rows` start at `first_row`."""

    name: str
    place: str
    rows: Sequence[Sequence[Cell]]
    separator: str = ""
    first_row: int = 0

    def at(self, row: int, column: int | None = None) -> str:
        place = f"{self.place}, row {self.first_row + row + 1}"
        return place if column is None else f"{place}, column {column_letters(column)}"


@dataclass
class Table:
    """The cells below a header, column by column. `rows` are their positions in the sheet."""

    sheet: Sheet
    header_row: int
    titles: list[str]
    rows: list[int]
    columns: list[Sequence[Cell]] = field(default_factory=list)

    def at(self, record: int, column: int | None = None) -> str:
        return self._titled(self.rows[record], column)

    def header_at(self, column: int | None = None) -> str:
        return self._titled(self.header_row, column)

    def drop(self, record: int) -> None:
        del self.rows[record]
        self.columns = [(*cells[:record], *cells[record + 1 :]) for cells in self.columns]

    def drop_units(
        self, names: Sequence[Cell], amounts: Iterable[Sequence[Cell]], findings: Findings
    ) -> None:
        """Drops a first row with neither a name nor a digit, such as ",tonnes,EUR"."""
        if len(self.rows) > 1 and is_blank(names[0]):
            units = "".join(text_of(cells[0]) for cells in amounts)
            if units and not any(map(str.isdigit, units)):
                findings.notice(self.at(0), "this is taken for a row of units, and is ignored")
                self.drop(0)

    def note_unused(self, columns: Sequence[int], reason: str, findings: Findings) -> None:
        """A title that starts with # marks a column of notes, which needs no notice."""
        unused = [
            column
            for column in columns
            if not self.titles[column].startswith("#") or self.titles[column][1:].isdecimal()
            if not all(map(is_blank, self.columns[column]))
        ]
        if unused:
            others = ", ".join(quoted(self.titles[column]) for column in unused[1:6])
            also = f"; so {'is' if len(unused) == 2 else 'are'} {others}" if others else ""
            also += and_more(len(unused) - 5)
            findings.notice(self.header_at(unused[0]), f"{reason}, and is ignored{also}")

    def _titled(self, row: int, column: int | None) -> str:
        title = "" if column is None else printable(self.titles[column][:60])
        return self.sheet.at(row, column) + (f" ({title})" if title else "")


def table_below(sheet: Sheet, header_row: int, findings: Findings) -> Table:
    """Leaves out blank rows, comments, and the header where a page break repeats it."""
    header = sheet.rows[header_row]
    for position, row in enumerate(sheet.rows[:header_row]):
        if _count_filled(row) > 1 and not text_of(row[0]).startswith("#"):
            findings.notice(sheet.at(position), "this lies above the header, and is ignored")
            break
    rows = []
    for position in range(header_row + 1, len(sheet.rows)):
        row = sheet.rows[position]
        if all(map(is_blank, row)) or _is_comment(row):
            continue
        if row == header and _count_filled(row) > 1:
            findings.notice(sheet.at(position), "this repeats the header, and is ignored")
            continue
        if len(row) > len(header) and _count_filled(row[len(header) :]):
            findings.fault(
                sheet.at(position),
                f"has {len(row)} cells, but the header has {len(header)}; "
                f"put quotes around a name or number that holds {quoted(sheet.separator)}",
            )
        rows.append(position)
    longer = [row for row in rows if len(sheet.rows[row]) > len(header)]
    if (
        longer
        and len(longer) < len(rows)
        and not _count_filled(sheet.rows[longer[0]][len(header) :])
    ):
        message = f"has more cells than the header; does a value hold {quoted(sheet.separator)}?"
        findings.notice(sheet.at(longer[0]), message)
    cells = zip_longest(header, *(sheet.rows[row] for row in rows), fillvalue="")
    columns: list[Sequence[Cell]] = [column[1:] for column, _ in zip(cells, header, strict=False)]
    return Table(sheet, header_row, [text_of(title) for title in header], rows, columns)


def column_letters(column: int) -> str:
    ahead, last = divmod(column, 26)
    return (column_letters(ahead - 1) if ahead else "") + chr(ord("A") + last)


def _count_filled(row: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _is_comment(row: Sequence[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ") and _count_filled(row) == 1
