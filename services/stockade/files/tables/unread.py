"""Says which columns are not read, and what is assumed in their place."""

import re
from collections.abc import Sequence

from stockade.files.faults import and_more, quoted
from stockade.files.tables.cells import holds_numbers, is_blank, is_total, key_of, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.records import Records
from stockade.files.tables.sheet import Table

_MOST_NAMED = 20
_UNLIMITED = {"capacity": "every site is unlimited"}
_FREE = {"capacity": "every {} is unlimited", "unit_cost": "every {} is free to use"}
# What holds where a sheet has no column for a field.
_ASSUMED = {
    "facilities": _UNLIMITED,
    "sites": _UNLIMITED | {"recovery_time": "a hit lasts the whole horizon"},
    "customers": {"lost_sale_cost": "every lost sale costs the same"},
    "nodes": {"capacity": "every node is unlimited", "supply": "no node has a supply"},
    "arcs": _FREE,
    "lanes": _FREE,
    "recipes": {"unit_cost": "making is free"},
    "stocks": {"quantity": "no stock is on hand"},
    "levels": {"cost": "every level costs 1"},
}
_SWITCH = re.compile("(is)?(active|enabled|open|closed|included?|excluded?)|status")


def note_unread(records: Records, columns: Sequence[int], findings: Findings) -> None:
    layout, table = records.layout, records.table
    absent = _ASSUMED.get(layout.sheet, {}).items()
    assumed = [words.format(layout.noun) for name, words in absent if name not in records.found]
    if any(len(series) > 1 for series in records.found.values()):
        sums = [column for column in columns if is_total(table.titles[column])]
        note_columns(table, sums, "is a column of totals", findings)
        columns = [column for column in columns if column not in sums]
    keys = {key_of(table.titles[column]) for column in columns}
    if "lanes" in keys and "capacity" in records.found:
        assumed.append("a capacity is that of the whole link, not of one lane")
    if any(map(_SWITCH.fullmatch, keys)):
        assumed.append("every row counts")
    if titles := [quoted(table.titles[column]) for column in records.amounts()]:
        named = f"{', '.join(titles[:5])}{and_more(len(titles) - 4)}"
        assumed.append(f"only {named} {'is' if len(titles) == 1 else 'are'} counted")
    reason = f"is not a column of {layout.sheet}"
    if layout.sheet == "settings":
        note_columns(table, columns, reason, findings)
    else:
        note_columns(table, columns, reason, findings, " and ".join(assumed) or "it has no effect")


def note_columns(
    table: Table, columns: Sequence[int], reason: str, findings: Findings, assumed: str = ""
) -> None:
    """With something `assumed`, the columns that could have changed the answer get a warning."""
    filled = [
        column
        for column in columns
        if not table.titles[column].startswith("#") or table.titles[column][1:].isdecimal()
        if not all(map(is_blank, table.columns[column]))
    ]
    weighty = [column for column in filled if assumed and _could_count(table, column)]
    if others := sorted(set(filled) - set(weighty)):
        findings.notice(table.header_at(others[0]), _ignored(table, others, reason))
    if weighty:
        fix = f"Give {table.option(weighty[0], 'FIELD')} to read it, or =ignore to confirm"
        message = f"{_ignored(table, weighty, reason)}. So {assumed}. {fix}"
        findings.warn(table.header_at(weighty[0]), message)


def _could_count(table: Table, column: int) -> bool:
    key, cells = key_of(table.titles[column]), table.columns[column]
    if key in ("", "unnamed0", "index", "no", "nr", "row") and any(
        all(text_of(cell) == str(number) for number, cell in enumerate(cells, first))
        for first in (0, 1)
    ):
        return False
    return holds_numbers(cells) or _SWITCH.fullmatch(key) is not None


def _ignored(table: Table, columns: Sequence[int], reason: str) -> str:
    others = ", ".join(quoted(table.titles[column]) for column in columns[1:_MOST_NAMED])
    also = f"; so {'is' if len(columns) == 2 else 'are'} {others}" if others else ""
    return f"{reason}, and is ignored{also}{and_more(len(columns) - _MOST_NAMED + 1)}"
