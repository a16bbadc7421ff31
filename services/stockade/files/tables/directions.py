"""Which way each row of arcs runs, from a column such as two_way, oneway or dir_flag."""

from collections.abc import Sequence

from stockade.files.faults import and_more, quoted
from stockade.files.tables.cells import TRUTHS, Cell, is_blank, key_of, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import DIRECTIONS
from stockade.files.tables.mapping import IGNORE
from stockade.files.tables.records import Records

_FORWARD, _BOTH, _BACKWARD = "forward", "both", "backward"
_WORDS = {
    word: way
    for way, words in {
        _FORWARD: "forward forwards oneway 1way one single directed unidirectional ft ab -> → >",
        _BOTH: "both bothways bothdirections twoway 2way two bidirectional undirected b <-> ↔ <>",
        _BACKWARD: "backward backwards reverse reversed tf ba -1 <- ← <",
    }.items()
    for word in words.split()
}
_TELLING = {"oneway", "twoway", "1way", "2way", "bidirectional", "bothways"}
_MEANINGS = {
    "two_way": {word: _BOTH if truth else _FORWARD for word, truth in TRUTHS.items()},
    # OpenStreetMap's "reversible" roads run both ways in turn.
    "one_way": {word: _FORWARD if truth else _BOTH for word, truth in TRUTHS.items()}
    | {"reversible": _BOTH, "alternating": _BOTH},
    "direction": {"1": _FORWARD, "0": _BOTH, "2": _BOTH},
}


def states_directions(cells: Sequence[Cell]) -> bool:
    """Whether a column says "one-way" and "two-way", whatever its title."""
    words = {key_of(text_of(cell)) for cell in cells[:200]} - {""}
    return bool(words & _TELLING) and words <= _WORDS.keys()


def read_directions(records: Records, findings: Findings) -> None:
    """Turns the rows that run backwards, and marks those that run both ways."""
    table = records.table
    columns = [_ways(records, name, findings) for name in DIRECTIONS if name in records.found]
    ends = records.column("tail"), records.column("head")
    tails, heads = table.columns[ends[0]], table.columns[ends[1]] = [
        list(table.columns[end]) for end in ends
    ]
    for record, ways in enumerate(zip(*columns, strict=True)):
        if next(filter(None, ways), None) == _BOTH:
            findings.two_way.add(record)
        elif _BACKWARD in ways:
            tails[record], heads[record] = heads[record], tails[record]


def _ways(records: Records, name: str, findings: Findings) -> list[str | None]:
    table, column, cells = records.table, records.column(name), records.cells(name)
    known = _WORDS | _MEANINGS[name]
    words = {cell: text_of(cell).removesuffix(".0") for cell in set(cells) if not is_blank(cell)}
    # Beside B for both, F and T say from which end. Otherwise they are false and true.
    by_ends = "B" in map(str.upper, words.values())
    letters = (_FORWARD, _BACKWARD) if by_ends else (known.get("false"), known.get("true"))
    known |= {letter: way for letter, way in zip("ft", letters, strict=True) if way}
    meant = {
        cell: known.get(word) or (None if word[:1] in "-.,+" else known.get(key_of(word)))
        for cell, word in words.items()
    }
    if name == "direction" and not any(meant.values()):
        message = "says neither forward, backward nor both, so every arc runs one way, as listed"
        findings.warn(table.header_at(column), message)
        return [None] * len(cells)
    wanted = "forward, backward or both" if name == "direction" else "yes or no"
    for cell in sorted((cell for cell in meant if not meant[cell]), key=cells.index)[:10]:
        fix = f"mend it, or give {table.option(column, IGNORE)}"
        message = f"must be {wanted}, not {quoted(text_of(cell))}; {fix}"
        findings.fault(table.at(cells.index(cell), column), message)
    blanks = [record for record, cell in enumerate(cells) if cell not in meant]
    unmarked = None
    if name == "one_way" and blanks and meant:
        # Where only the exceptions are marked, an empty cell is the rule.
        unmarked = _FORWARD if set(meant.values()) == {_BOTH} else _BOTH
        way = "both ways" if unmarked == _BOTH else "one way"
        message = f"an empty cell{and_more(len(blanks))} is read as running {way}"
        findings.warn(table.at(blanks[0], column), message)
    return [meant.get(cell, unmarked) for cell in cells]
