"""A network gathered line by line, as graph files give it."""

from collections import Counter
from pathlib import Path

from stockade.files.decoding import Document
from stockade.files.draft import Draft
from stockade.files.faults import and_more, printable, quoted, refusal, remark
from stockade.files.options import ReadOptions
from stockade.files.scalars import UnfitValueError, to_float
from stockade.model.errors import FieldPath, Violation

_MOST_FAULTS = 100


def name_parallel_arcs(arcs: list[Document]) -> None:
    """An arc without an id is known by its ends, which parallel arcs share."""
    seen: Counter[str] = Counter()
    for arc in arcs:
        if "id" not in arc:
            ends = f"{arc.get('tail')}>{arc.get('head')}"
            seen[ends] += 1
            if seen[ends] > 1:
                arc["id"] = f"{ends} #{seen[ends]}"


def repeated_arcs(arcs: list[Document]) -> list[Violation]:
    """A warning, if a row says just what an earlier one does. Call it before arcs are named."""
    by_ends: dict[tuple[object, object], Document] = {}
    parallel: set[str] = set()
    repeats = []
    for position, arc in enumerate(arcs):
        first = by_ends.setdefault((arc.get("tail"), arc.get("head")), arc)
        if first is not arc:
            if arc == first or repr(arc) in parallel:
                repeats.append(position)
            parallel.add(repr(arc))
    if not repeats:
        return []
    arc = arcs[repeats[0]]
    entity = printable(f"arc {arc.get('tail')}>{arc.get('head')}") + and_more(len(repeats))
    message = "repeats an earlier row exactly, and is read as a second, parallel arc"
    return [Violation(("network", "arcs", repeats[0]), entity, message)]


class Graph:
    """Its arcs are at risk. `place` is the line being read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.place = self._name = printable(str(path))
        self.network: Document = {"arcs_at_risk": True, "nodes": [], "arcs": []}
        self.nodes: dict[str, Document] = {}
        self.notices: list[Violation] = []
        self.warnings: list[Violation] = []
        self._violations: list[Violation] = []
        self._places: dict[FieldPath, str] = {}

    def add(self, field: str, entity: Document) -> None:
        entities = self.network.setdefault(field, [])
        self._places[field, len(entities)] = self.place
        entities.append(entity)

    def node(self, name: str) -> Document:
        if name not in self.nodes:
            self.nodes[name] = {"id": name}
            self.add("nodes", self.nodes[name])
        return self.nodes[name]

    def add_arc(self, tail: str, head: str, fields: Document) -> None:
        self.add("arcs", {"tail": self.node(tail)["id"], "head": self.node(head)["id"], **fields})

    def number(self, word: str) -> float:
        try:
            return to_float(word)
        except UnfitValueError as error:
            self.fault(str(error))
            return 0

    def whole(self, word: str) -> int:
        if word.isdecimal() and len(word) < 20:
            return int(word)
        self.fault(f"must be a whole number, not {quoted(word)}")
        return 0

    def fault(self, message: str) -> None:
        if len(self._violations) < _MOST_FAULTS:
            self._violations.append(remark(self.place, message))

    def expect_arcs(self, promised: int) -> None:
        found = len(self.network["arcs"])
        if found != promised and not self._violations:
            self.place = self._name
            self.fault(f"promises {promised} arcs but has {found}; is the file whole?")

    def lost_sale_cost(self, options: ReadOptions, unit: str) -> float:
        if options.lost_sale_cost is None:
            message = f"does not say what an undelivered {unit} costs; give --lost-sale-cost"
            raise refusal(self.path, message)
        return options.lost_sale_cost

    def draft(self) -> Draft:
        warnings = self.warnings + repeated_arcs(self.network["arcs"])
        name_parallel_arcs(self.network["arcs"])
        return Draft(
            {"name": printable(self.path.stem), "network": self.network},
            lambda path: self._places.get(path[1:3], self._name),
            self._violations,
            self.notices,
            {()} if self._violations else set(),
            warnings=warnings,
        )
