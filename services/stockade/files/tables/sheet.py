"""Rows of cells as a file holds them, and the table that lies among them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress, zip_longest

from stockade.files.faults import and_more, printable, quoted
from stockade.files.tables.cells import Cell, is_blank, is_footnote, is_number, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.mapping import Entry, option

# A header is looked for this far down.
TOP_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """`name` is what it holds, and `label` what its owner calls it.

    `separator` is a CSV file's, and empty for a workbook. `rows` start at `first_row`, and are the
    file's columns if `turned`. `merges` hold a row and the first and last of its merged columns.
    `hides_percent` says that a number may be shown in percent without being a `Percent`.
    """

    name: str
    place: str
    rows: Sequence[Sequence[Cell]]
    separator: str = ""
    first_row: int = 0
    label: str = ""
    turned: bool = False
    merges: Sequence[tuple[int, int, int]] = ()
    hides_percent: bool = False

    @property
    def names(self) -> tuple[str, str]:
        return self.name, self.label

    def at(self, row: int, column: int | None = None) -> str:
        if self.turned:
            place = self.place if column is None else f"{self.place}, row {column + 1}"
            return f"{place}, column {column_letters(row)}"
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

    def is_note(self, column: int) -> bool:
        """In the first column, "# id" is a header that was written as a comment."""
        return column > 0 and self.titles[column][:2].rstrip() == "#" != self.titles[column]

    def entries(self, findings: Findings) -> Iterable[tuple[int, Entry]]:
        """What the user has said of its columns."""
        names = [(title, f"column {column_letters(at)}") for at, title in enumerate(self.titles)]
        return findings.mapping.matches("column", names, self.sheet.names)

    def option(self, column: int, target: str) -> str:
        """The option that maps this column, and none of its title on another sheet."""
        title = self.titles[column]
        if not title or sum(title.casefold() == other.casefold() for other in self.titles) > 1:
            title = f"column {column_letters(column)}"
        return option("column", f"{self.sheet.name}:{title}", target)

    def drop(self, records: Collection[int]) -> None:
        if dropped := set(records):
            kept = [at not in dropped for at in range(len(self.rows))]
            self.rows = list(compress(self.rows, kept))
            self.columns = [tuple(compress(cells, kept)) for cells in self.columns]

    def drop_units(
        self, names: Sequence[Cell], amounts: Iterable[Sequence[Cell]], findings: Findings
    ) -> None:
        """Drops a first row with neither a name nor a digit, such as ",tonnes,EUR"."""
        if len(self.rows) > 1 and is_blank(names[0]):
            units = "".join(text_of(cells[0]) for cells in amounts)
            if units and not any(map(str.isdigit, units)):
                findings.notice(self.at(0), "this is taken for a row of units, and is ignored")
                self.drop([0])

    def _titled(self, row: int, column: int | None) -> str:
        title = "" if column is None else printable(self.titles[column][:60])
        return self.sheet.at(row, column) + (f" ({title})" if title else "")


def table_below(
    sheet: Sheet, header_row: int, findings: Findings, titles: Sequence[str] = (), depth: int = 1
) -> Table:
    """Leaves out blank rows, comments, and the header where a page break repeats it.

    A header that takes `depth` rows brings its own `titles`.
    """
    header = sheet.rows[header_row]
    titles = list(titles or map(text_of, header))
    header = [*header, *[""] * (len(titles) - len(header))]
    for position, row in enumerate(sheet.rows[:header_row]):
        if _count_filled(row) > 1 and not text_of(row[0]).startswith("#"):
            findings.notice(sheet.at(position), "this lies above the header, and is ignored")
            break
    rows = []
    for position in range(header_row + depth, len(sheet.rows)):
        row = sheet.rows[position]
        if all(map(is_blank, row)) or _is_comment(row):
            continue
        if row == sheet.rows[header_row] and _count_filled(row) > 1:
            findings.notice(sheet.at(position), "this repeats the header, and is ignored")
            continue
        if len(header) > 1 and is_footnote(row[0]) and _count_filled(row) == 1:
            findings.notice(sheet.at(position), "this is taken for a footnote, and is ignored")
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
    table = Table(sheet, header_row, titles, rows, columns)
    _spread_merged(table)
    _drop_strays(table, findings)
    return table


def _spread_merged(table: Table) -> None:
    """A number merged across titled columns speaks for each of them."""
    records = {row: record for record, row in enumerate(table.rows)} if table.sheet.merges else {}
    spread: dict[int, list[Cell]] = {}
    for row, first, last in table.sheet.merges:
        if row in records and first < len(table.titles):
            cell = table.columns[first][records[row]]
            for column in range(first + 1, min(last + 1, len(table.titles))):
                if table.titles[column] and is_number(cell):
                    if column not in spread:
                        table.columns[column] = spread[column] = list(table.columns[column])
                    spread[column][records[row]] = cell


def _drop_strays(table: Table, findings: Findings) -> None:
    """Rows that have cells only to the right of the last title."""
    width = max((at + 1 for at, title in enumerate(table.titles) if title), default=0)
    if not 0 < width < len(table.titles) or table.sheet.name == "settings":
        return
    rows = table.sheet.rows
    if strays := [at for at, row in enumerate(table.rows) if all(map(is_blank, rows[row][:width]))]:
        message = f"this{and_more(len(strays))} lies outside the table, and is ignored"
        findings.notice(table.at(strays[0]), message)
        table.drop(strays)


def column_letters(column: int) -> str:
    ahead, last = divmod(column, 26)
    return (column_letters(ahead - 1) if ahead else "") + chr(ord("A") + last)


def _count_filled(row: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _is_comment(row: Sequence[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ") and _count_filled(row) == 1
