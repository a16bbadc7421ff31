"""The DIMACS formats for shortest paths, maximum flow and minimum-cost flow."""

from pathlib import Path

from stockade.files.draft import Draft
from stockade.files.faults import quoted, refusal
from stockade.files.graphs.graph import Graph
from stockade.files.options import ReadOptions

_LINES = {
    "sp": {"a": "a TAIL HEAD LENGTH"},
    "max": {"a": "a TAIL HEAD CAPACITY", "n": "n NODE s|t"},
    "min": {"a": "a TAIL HEAD LOW CAPACITY COST", "n": "n NODE SUPPLY"},
}


def parse_dimacs(text: str, path: Path, options: ReadOptions) -> Draft:
    graph = Graph(path)
    kind, nodes, arcs = "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = line.lower().split()
        if not words or words[0].startswith("c"):
            continue
        graph.place = f"{path}, line {number}"
        if not kind:
            if len(words) != 4 or words[0] != "p" or words[1] not in _LINES:
                message = f'must be "p sp|max|min NODES ARCS", not {quoted(line)}'
                raise refusal(graph.place, message)
            kind, nodes, arcs = words[1], graph.whole(words[2]), graph.whole(words[3])
        elif len(words) != len(_LINES[kind].get(words[0], "").split()):
            forms = " or ".join(map(quoted, _LINES[kind].values()))
            graph.fault(f"must be {forms}, not {quoted(line)}")
        elif words[0] == "a":
            ends = _node(graph, words[1], nodes), _node(graph, words[2], nodes)
            graph.add_arc(*ends, _arc_fields(graph, kind, words[3:]))
        elif kind == "max":
            _terminal(graph, _node(graph, words[1], nodes), words[2])
        else:
            _balance(graph, _node(graph, words[1], nodes), graph.number(words[2]), options)
    graph.expect_arcs(arcs)
    if kind == "sp" and not (options.sources and options.sinks):
        raise refusal(path, "does not say where the path runs; give --source and --sink")
    if kind != "min" and options.lost_sale_cost is not None:
        raise refusal("--lost-sale-cost", f'a "p {kind}" file has no demand; drop it')
    return graph.draft()


def _node(graph: Graph, word: str, count: int) -> str:
    number = graph.whole(word)
    if word.isdecimal() and not 1 <= number <= count:
        graph.fault(f"there is no node {number}; the p line numbers them from 1 to {count}")
    return str(number)


def _arc_fields(graph: Graph, kind: str, words: list[str]) -> dict[str, float]:
    numbers = [graph.number(word) for word in words]
    if kind != "min":
        return {"unit_cost" if kind == "sp" else "capacity": numbers[0]}
    if numbers[0]:
        graph.fault("an arc cannot be made to carry flow; make its lower bound 0")
    return {"capacity": numbers[1], "unit_cost": numbers[2]}


def _terminal(graph: Graph, name: str, end: str) -> None:
    if end not in ("s", "t"):
        graph.fault(f"must end in s or t, not {quoted(end)}")
    goal = graph.network.setdefault("max_flow", {"sources": [], "sinks": []})
    goal["sources" if end == "s" else "sinks"].append(graph.node(name)["id"])


def _balance(graph: Graph, name: str, supply: float, options: ReadOptions) -> None:
    node = graph.node(name)
    if len(node) > 1:
        graph.fault(f"node {name} has an earlier n line; keep one")
    if supply < 0:
        node.update(demand=-supply, lost_sale_cost=graph.lost_sale_cost(options, "unit"))
    else:
        node["supply"] = supply
