"""A table that is a problem by itself: a list of arcs, or a tableau with both margins."""

from collections.abc import Callable

from stockade.files.draft import Draft
from stockade.files.faults import refusal
from stockade.files.options import ReadOptions
from stockade.files.tables.findings import Findings
from stockade.files.tables.header import find_header
from stockade.files.tables.layout import ENTITIES
from stockade.files.tables.margins import sheets_in
from stockade.files.tables.reading import read_sheets
from stockade.files.tables.sheet import Sheet


def read_lone_table(
    open_as: Callable[[str], Sheet], options: ReadOptions, findings: Findings
) -> Draft:
    if options.sheets:
        raise refusal("--sheet", "is for a workbook or a folder, and this is one table; drop it")
    findings.mapping.add_options(options)
    arcs = open_as("arcs")
    # The ends of a goal show that arcs are meant, whatever the titles.
    if options.sources and options.sinks:
        return read_sheets({"arcs": arcs}, options, findings)
    if find_header(arcs, ENTITIES["arcs"], findings.mapping).names >= {"tail", "head"}:
        raise refusal(
            arcs.place, "does not say what flows; give --source and --sink, or its folder"
        )
    if sheets_in(costs := open_as("costs")):
        return read_sheets({"costs": costs}, options, findings)
    message = "one table is a problem only if it lists arcs by tail and head; give its folder"
    raise refusal(arcs.place, message)
