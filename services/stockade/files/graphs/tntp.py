"""TNTP road networks, with their trips and node files. A link costs its free-flow time."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from stockade.files.coordinates import fit_the_globe
from stockade.files.draft import Draft
from stockade.files.faults import quoted, refusal, remark
from stockade.files.graphs.graph import Graph
from stockade.files.options import ReadOptions
from stockade.files.text import decode

_TOTAL_TOLERANCE = 1e-3


def parse_tntp(text: str, path: Path, options: ReadOptions) -> Draft:
    graph = Graph(path)
    tags: dict[str, str] = {}
    for line in _lines(graph, text, path, tags):
        words = line.replace(";", " ").split()
        if words[0].lower() == "origin":
            raise refusal(path, "is a trips file; give the network file, and this one as --trips")
        if len(words) < 5:
            graph.fault(f'must start "TAIL HEAD CAPACITY LENGTH TIME", not {quoted(line)}')
            continue
        fields = {"capacity": graph.number(words[2]), "unit_cost": graph.number(words[4])}
        graph.add_arc(str(graph.whole(words[0])), str(graph.whole(words[1])), fields)
    graph.place = str(path)
    if "NUMBER OF LINKS" in tags:
        graph.expect_arcs(graph.whole(tags["NUMBER OF LINKS"]))
    _warn_of_dummy_capacities(graph)
    first_through = graph.whole(tags.get("FIRST THRU NODE", "1"))
    if nodes := _companion(path, "node", options):
        _locate(graph, nodes, options)
    if options.trips or not (options.sources or options.sinks):
        if not (trips := options.trips or _companion(path, "trips", options)):
            raise refusal(path, "does not say what flows; give --trips, or --source and --sink")
        _add_trips(graph, trips, options)
    elif options.lost_sale_cost is not None:
        raise refusal("--lost-sale-cost", "a path or a flow has no trips to lose; drop it")
    _close_zones(graph, first_through, options)
    return graph.draft()


def _lines(graph: Graph, text: str, path: Path, tags: dict[str, str]) -> Iterator[str]:
    """The lines that hold data. Metadata goes to `tags`."""
    for number, whole_line in enumerate(text.split("\n"), 1):
        line = whole_line.partition("~")[0].strip()
        if tag := re.match(r"<(.*?)>\s*(\S*)", line):
            tags[tag[1].upper()] = tag[2]
        elif line.replace(";", "").strip():
            graph.place = f"{path}, line {number}"
            yield line


def _warn_of_dummy_capacities(graph: Graph) -> None:
    """Some published networks keep their congestion in other columns."""
    arcs = graph.network["arcs"]
    if len(arcs) > 1 and all(arc["capacity"] == 1 for arc in arcs):
        message = (
            "every capacity is 1, which looks like a dummy, but is read as a hard limit of one "
            "trip on each link; put in the true capacities"
        )
        graph.warnings.append(remark(graph.path, message))


def _companion(path: Path, kind: str, options: ReadOptions) -> Path | None:
    """NAME_trips.tntp or NAME_node.tntp beside NAME_net.tntp."""
    if not path.stem.lower().endswith("_net"):
        return None
    wanted = f"{path.stem[:-3]}{kind}{path.suffix}".lower()
    beside = options.storage.contents(path.parent)
    return next((other for other in beside if other.name.lower() == wanted), None)


def _text(graph: Graph, path: Path, options: ReadOptions) -> str:
    return decode({path: options.storage.read(path)}, options.encoding, graph.notices)[path]


def _locate(graph: Graph, path: Path, options: ReadOptions) -> None:
    text = _text(graph, path, options)
    rows = re.findall(r"(?m)^\s*(\d+)\s+(-?\d+\.?\d*)\s+(-?\d+\.?\d*)[\s;]*$", text)
    points = {name: (float(x), float(y)) for name, x, y in rows}
    if not fit_the_globe([(y, x) for x, y in points.values()]):
        graph.notices.append(remark(path, "does not hold degrees, so it is not used"))
        return
    for name in points.keys() & graph.nodes.keys():
        graph.nodes[name]["location"] = {"longitude": points[name][0], "latitude": points[name][1]}


def _add_trips(graph: Graph, path: Path, options: ReadOptions) -> None:
    tags: dict[str, str] = {}
    text = _text(graph, path, options)
    cost = graph.lost_sale_cost(options, "trip")
    origin, total = "", 0.0
    for line in _lines(graph, text, path, tags):
        if start := re.match(r"(?i)origin\s*(\S+)", line):
            origin, line = str(graph.whole(start[1])), line[start.end() :]
        for entry in filter(str.strip, line.split(";")):
            left, colon, right = entry.partition(":")
            if not origin or not colon:
                graph.fault(f'must be "NODE : TRIPS;" under "Origin NODE", not {quoted(entry)}')
                continue
            sink, trips = str(graph.whole(left.strip())), graph.number(right)
            total += trips
            if trips and sink != origin:
                ends = {"id": f"{origin} to {sink}", "source": origin, "sink": sink}
                graph.add("commodities", {**ends, "demand": trips, "lost_sale_cost": cost})
    graph.place = str(path)
    promised = graph.number(tags["TOTAL OD FLOW"]) if "TOTAL OD FLOW" in tags else total
    if not math.isclose(total, promised, rel_tol=_TOTAL_TOLERANCE):
        message = f"promises {promised:g} trips but has {total:g}; is the file whole?"
        graph.notices.append(remark(path, message))
    message = "link capacities are hard limits here, so trips beyond them are lost"
    graph.notices.append(remark(path, message))


def _close_zones(graph: Graph, first_through: int, options: ReadOptions) -> None:
    """No traffic passes through a node numbered below `first_through`.

    So trips end at a copy of their zone that no link leaves. A zone's links are not roads.
    """
    zones = {name for name in graph.nodes if 0 < int(name) < first_through}
    if not zones:
        return
    if options.two_way or options.undirected:
        message = "has zones, which two-way links would open to through traffic; drop the option"
        raise refusal(graph.path, message)
    for arc in graph.network["arcs"]:
        if arc["tail"] in zones or arc["head"] in zones:
            arc["immune"] = True
        if arc["head"] in zones and arc["head"] not in options.sinks:
            arc["head"] = _arrival(graph, arc["head"])
    for commodity in graph.network.get("commodities", ()):
        if commodity["sink"] in zones:
            commodity["sink"] = _arrival(graph, commodity["sink"])
    message = (
        f"nodes below {first_through} are zones: no flow crosses them, and their links are immune"
    )
    graph.notices.append(remark(graph.path, message))


def _arrival(graph: Graph, zone: str) -> str:
    name = f"{zone} arrivals"
    graph.node(name).update(graph.nodes[zone], id=name)
    return name
