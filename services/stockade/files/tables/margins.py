"""A transportation tableau's margins: supply and demand along the edges of its costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from math import isclose
from typing import NamedTuple

from stockade.files.decoding import Document
from stockade.files.faults import and_more, quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.tables.cells import Cell, is_blank, text_of
from stockade.files.tables.decimals import NumberReader
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import heading_of, scaled
from stockade.files.tables.layout import ENTITIES, Tier
from stockade.files.tables.meanings import meaning_of
from stockade.files.tables.references import Ids
from stockade.files.tables.sheet import TOP_ROWS, Sheet

FIELDS = {"facilities": "capacity", "customers": "demand"}


class Margin(NamedTuple):
    """It gives the field of `sheet` for each of `names`."""

    sheet: str
    title: str
    place: str
    names: Sequence[Cell]
    cells: Sequence[Cell]


def margin_of(cell: Cell) -> str | None:
    """The sheet that a row or column of this title speaks of."""
    for sheet, field in FIELDS.items():
        meaning = meaning_of(text_of(cell), ENTITIES[sheet])
        if meaning and meaning.name == field and meaning.tier < Tier.MAYBE and not meaning.period:
            return sheet
    return None


def sheets_in(costs: Sheet) -> dict[str, Sheet]:
    """The facilities and customers of a tableau that has both margins, each cell in its place."""
    for top, edge, bottom, labels in _corners(costs):
        header, footer = costs.rows[top], costs.rows[bottom]
        down = [
            _only(costs.rows[row], labels, edge, titled=row == top) if row >= top else [""]
            for row in range(bottom)
        ]
        across = [
            _only([*[""] * top, *column], top, bottom, titled=at == labels)
            if at >= labels
            else [""]
            for at, column in enumerate(zip_longest(*costs.rows[top : bottom + 1], fillvalue=""))
            if at < edge
        ]
        first, second = str(margin_of(header[edge])), str(margin_of(footer[labels]))
        return {
            first: replace(costs, name=first, rows=down, merges=()),
            second: replace(costs, name=second, rows=across, merges=(), turned=True),
        }
    return {}


def _only(line: Sequence[Cell], name: int, amount: int, *, titled: bool) -> list[Cell]:
    """A row or column of the tableau with its costs blanked."""
    kept: list[Cell] = [""] * (amount + 1)
    for at in (name, amount):
        kept[at] = line[at] if at < len(line) else ""
    kept[name] = "id" if titled else kept[name]
    return kept


def _corners(costs: Sheet) -> Iterator[tuple[int, int, int, int]]:
    """The row and column of the upper margin's title, and then of the lower one's."""
    for top, header in enumerate(costs.rows[:TOP_ROWS]):
        filled = [at for at, cell in enumerate(header) if not is_blank(cell)]
        if len(filled) > 1 and (side := margin_of(header[filled[-1]])):
            for bottom in range(top + 2, len(costs.rows)):
                cells = costs.rows[bottom]
                labels = next((at for at, cell in enumerate(cells) if not is_blank(cell)), None)
                if (
                    labels is not None
                    and labels < filled[-1] - 1
                    and margin_of(cells[labels]) not in (None, side)
                ):
                    yield top, filled[-1], bottom, labels


def apply_margin(
    margin: Margin, entities: list[Document], ids: Ids, numbers: NumberReader, findings: Findings
) -> None:
    """It fills a column that the sheet lacks. Otherwise the sheet holds."""
    field, scale = FIELDS[margin.sheet], heading_of(margin.title).scale
    given: dict[str | None, float] = {}
    lacking = not any(field in entity for entity in entities)
    for name, cell in zip(margin.names, margin.cells, strict=True):
        if not is_blank(cell) and (found := ids.find(text_of(name))):
            try:
                given[found] = scaled(numbers.read(cell), scale)
            except UnfitValueError as error:
                if lacking:
                    findings.fault(
                        margin.place, f"for {quoted(found)}: {error}" if str(error) else ""
                    )
    listed = [entity for entity in entities if entity.get("id") in given]
    if lacking:
        for entity in listed:
            entity[field] = given[entity["id"]]
        findings.notice(margin.place, f"this margin is read as the {field} of the {margin.sheet}")
    elif differing := [each for each in listed if not _same(each.get(field), given[each["id"]])]:
        name = f"{quoted(differing[0]['id'])}{and_more(len(differing))}"
        message = f"gives another {field} for {name} than the sheet {margin.sheet}, which holds"
        findings.warn(margin.place, message)


def _same(value: object, margin: float) -> bool:
    return isinstance(value, float) and isclose(value, margin)
