"""Says how a table was read."""

from stockade.files.draft import SheetAccount
from stockade.files.tables.cells import is_blank
from stockade.files.tables.matrix import Matrix
from stockade.files.tables.records import Records
from stockade.files.tables.sheet import Table, column_letters


def account_of(found: Records | Matrix) -> SheetAccount:
    table = found.table
    rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
    if isinstance(found, Records):
        columns = _titled(table, _uses(found))
        return SheetAccount(table.sheet.place, f"{found.layout.sheet}, {rows}", columns)
    down, across = ("customers", "facilities")[:: 1 if found.customers_down else -1]
    summary = f"costs, a matrix with {down} down ({len(table.rows):,}) and {across} across"
    summary += f" ({len(found.named):,}){_times(found.scale)}"
    columns = _titled(table, dict.fromkeys((found.labels, *found.named), ""))
    margins = {margin.title: f"margin of the {margin.sheet}" for margin in found.margins}
    uses = [(title, use) for title, use in columns if use and title not in margins]
    return SheetAccount(table.sheet.place, summary, [*uses, *margins.items()])


def _uses(records: Records) -> dict[int, str]:
    uses = dict.fromkeys(records.names, "another name")
    for name, positions in records.found.items():
        for number, column in positions.items():
            field = f"{name}_{number}" if number else name
            uses[column] = field + _times(records.scales.get(column, 1))
    return uses


def _titled(table: Table, uses: dict[int, str]) -> list[tuple[str, str]]:
    return [
        (title or f"column {column_letters(column)}", uses.get(column, "ignored"))
        for column, title in enumerate(table.titles)
        if title or not all(map(is_blank, table.columns[column]))
    ]


def _times(scale: float) -> str:
    return "" if scale == 1 else f" × {scale:,.10g}"
