"""Units and scales that titles name, where one table's must agree with another's."""

from collections.abc import Mapping

from stockade.files.decoding import Document
from stockade.files.faults import quoted
from stockade.files.tables.cells import is_blank
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import heading_of, scaled
from stockade.files.tables.records import Records

_COMPARED = (
    (("facilities", "capacity"), ("customers", "demand")),
    (("costs", "unit_cost"), ("customers", "demand")),
    (("arcs", "capacity"), ("nodes", "demand")),
    (("arcs", "capacity"), ("commodities", "demand")),
    (("sites", "capacity"), ("demands", "rate")),
)


def check_units(tables: Mapping[str, Records], findings: Findings) -> None:
    for records in tables.values():
        if records.table.sheet.hides_percent:
            _unscale_fractions(records, findings)
    for pair in _COMPARED:
        ends = [(tables[sheet], name) for sheet, name in pair if sheet in tables]
        if len(ends) == 2 and all(name in records.found for records, name in ends):
            _compare(ends, findings)


def fit_budgets(
    document: Document,
    read: Mapping[str, list[Document]],
    tables: Mapping[str, Records],
    findings: Findings,
) -> None:
    """Beside levels that cost thousands by their title, a budget too small for any is in those."""
    records, budget = tables.get("levels"), document.get("protection", {}).get("budget")
    if not records or not budget or "cost" not in records.found:
        return
    column = records.column("cost")
    scale = records.scales.get(column, 1)
    priced = [level for level in read["levels"] if level.get("cost")]
    if scale > 1 and priced and budget < min(level["cost"] for level in priced):
        for level in priced:
            level["cost"] = scaled(level["cost"], 1 / scale)
        del records.scales[column]
        message = (
            f"would all exceed the budget of {budget:g}, so the costs are not multiplied after all"
        )
        findings.warn(records.table.header_at(column), message)


def _unscale_fractions(records: Records, findings: Findings) -> None:
    """In .xls and .ods files, 5% and 0.05 come back alike."""
    for column, scale in list(records.scales.items()):
        cells = (cell for cell in records.table.columns[column] if not is_blank(cell))
        mapped = any(at == column and each.factor for at, each in records.table.entries(findings))
        if (
            scale == 0.01
            and not mapped
            and all(isinstance(cell, float | int) and cell <= 1 for cell in cells)
        ):
            del records.scales[column]
            message = "is taken to be shown in percent, so 0.05 is 5%; save it as .xlsx to be sure"
            findings.warn(records.table.header_at(column), message)


def _compare(ends: list[tuple[Records, str]], findings: Findings) -> None:
    field = ends[0][1]
    first, second = ((records, records.column(name)) for records, name in ends)
    titles = [records.table.titles[column] for records, column in (first, second)]
    scales = [records.scales.get(column, 1) for records, column in (first, second)]
    one, other = map(heading_of, titles)
    if scales != [one.scale, other.scale]:
        # The user has given a factor.
        return
    place = first[0].table.header_at(first[1])
    for own, theirs in ((one.amount, other.amount), (one.time, other.time)):
        if own and theirs and own != theirs:
            fix = first[0].table.option(first[1], f"{field}*FACTOR")
            message = f"counts by {own} and {quoted(titles[1])} by {theirs}"
            findings.warn(place, f"{message}, which are not converted; to do so, give {fix}")
    if (
        field == "capacity"
        and (scales[0] == 1) != (scales[1] == 1)
        and not (one.has_unit and other.has_unit)
    ):
        named, bare = map(quoted, titles[:: 1 if scales[1] == 1 else -1])
        findings.warn(place, f"{named} has a scale and {bare} none, so that counts single units")
