"""Links that run both ways, as directed arcs."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from stockade.files.draft import Draft
from stockade.files.faults import and_more, printable, refusal
from stockade.files.options import ReadOptions
from stockade.model.assets import id_of
from stockade.model.errors import Violation
from stockade.model.location import Location
from stockade.model.network import Arc, Network, Node
from stockade.model.problem import Problem
from stockade.model.threat import Change


def with_both_ways(problem: Problem, draft: Draft, options: ReadOptions) -> Problem:
    """Without an option, only the arcs that the draft marks get their way back."""
    marked, notices = draft.two_way, draft.notices
    if not (network := problem.network):
        option = "--two-way" if options.two_way else "--undirected"
        raise refusal(option, "is for networks; drop it")
    if options.undirected:
        return replace(problem, network=_undirected(network, notices))
    listed = {(arc.tail, arc.head) for arc in network.arcs}
    chosen = range(len(network.arcs)) if options.two_way else sorted(marked)
    backs: list[tuple[Arc, Arc]] = []
    kept = []
    unpaired = marked - _listed_both_ways(network, marked, draft.warnings)
    for position in chosen:
        arc = network.arcs[position]
        if position in unpaired or (arc.head, arc.tail) not in listed:
            backs.append((arc, _back(arc, listed)))
        else:
            kept.append(position)
    _note(network, kept, "has its way back in the file, so none is added", notices)
    arcs = network.arcs + tuple(back for _, back in backs)
    problem = replace(problem, network=replace(network, arcs=arcs))
    if not network.arcs_at_risk:
        return problem
    return _naming_both(problem, {id_of(arc): id_of(back) for arc, back in backs})


def _listed_both_ways(network: Network, marked: set[int], warnings: list[Violation]) -> set[int]:
    """The marked arcs whose way back is another marked row.

    Rows that differ in their numbers may be two roads, unless the file pairs all of its rows.
    """

    def paired(positions: set[int], key: Callable[[Arc], Arc]) -> set[int]:
        waiting: dict[Arc, list[int]] = defaultdict(list)
        found: set[int] = set()
        for position in sorted(positions):
            arc = key(network.arcs[position])
            if mirrors := waiting.get(replace(arc, tail=arc.head, head=arc.tail)):
                found |= {position, mirrors.pop()}
            else:
                waiting[arc].append(position)
        return found

    alike = paired(marked, lambda arc: replace(arc, id=""))
    unlike = paired(marked - alike, lambda arc: Arc(tail=arc.tail, head=arc.head))
    one_road = alike | unlike == marked
    reading = "the two directions of one road" if one_road else "two roads, each running both ways"
    message = f"is also listed backwards with other numbers; the rows are read as {reading}"
    _note(network, sorted(unlike), message, warnings)
    return marked if one_road else alike


def _back(arc: Arc, listed: set[tuple[str, str]]) -> Arc:
    by_ends = id_of(arc) == f"{arc.tail}>{arc.head}" and (arc.head, arc.tail) not in listed
    return replace(arc, id="" if by_ends else f"{id_of(arc)} back", tail=arc.head, head=arc.tail)


def _naming_both(problem: Problem, backs: dict[str, str]) -> Problem:
    """A scenario, a group or a level that names a link means both of its directions."""

    def both(names: tuple[str, ...]) -> tuple[str, ...]:
        return names + tuple(backs[name] for name in names if name in backs)

    def mirrored(changes: tuple[Change, ...]) -> tuple[Change, ...]:
        hit = (one for one in changes if one.id in backs and one.capacity_loss is not None)
        return tuple(Change(id=backs[one.id], capacity_loss=one.capacity_loss) for one in hit)

    if problem.threat:
        groups = tuple(replace(one, members=both(one.members)) for one in problem.threat.groups)
        problem = replace(problem, threat=replace(problem.threat, groups=groups))
    if protection := problem.protection:
        levels = tuple(replace(one, applies_to=both(one.applies_to)) for one in protection.levels)
        problem = replace(problem, protection=replace(protection, levels=levels))
    if problem.threat and (given := problem.threat.scenario_set):
        scenarios = tuple(
            replace(one, failed=both(one.failed), changes=one.changes + mirrored(one.changes))
            for one in given.scenarios
        )
        threat = replace(problem.threat, scenario_set=replace(given, scenarios=scenarios))
        problem = replace(problem, threat=threat)
    return problem


def _undirected(network: Network, notices: list[Violation]) -> Network:
    """Flow from either end passes through one arc, and leaves it for either end."""
    locations = {node.id: node.location for node in network.nodes}
    nodes, links, ramps, merged = list(network.nodes), [], [], []
    unpaired: set[Arc] = set()
    for position, arc in enumerate(network.arcs):
        if (mirror := replace(arc, id="", tail=arc.head, head=arc.tail)) in unpaired:
            unpaired.remove(mirror)
            merged.append(position)
            continue
        unpaired.add(replace(arc, id=""))
        name = id_of(arc) if network.arcs_at_risk else f"{id_of(arc)} #{position + 1}"
        entry, exit_ = f"{name} entry", f"{name} exit"
        ends = locations[arc.tail], locations[arc.head]
        nodes.append(Node(id=entry, immune=True, location=_between(*ends)))
        nodes.append(Node(id=exit_, immune=True, location=_between(*ends[::-1])))
        links.append(replace(arc, id=id_of(arc), tail=entry, head=exit_))
        for end in dict.fromkeys((arc.tail, arc.head)):
            ramps += [
                Arc(tail=end, head=entry, immune=True),
                Arc(tail=exit_, head=end, immune=True),
            ]
    _note(network, merged, "mirrors an earlier arc, so the two are one link", notices)
    return replace(network, nodes=tuple(nodes), arcs=(*links, *ramps))


def _between(near: Location | None, far: Location | None) -> Location | None:
    """A tenth of the way, so that a map still draws the link along its route."""
    if not near or not far:
        return None
    return Location(
        latitude=0.9 * (near.latitude or 0) + 0.1 * (far.latitude or 0),
        longitude=0.9 * (near.longitude or 0) + 0.1 * (far.longitude or 0),
    )


def _note(network: Network, positions: list[int], message: str, notices: list[Violation]) -> None:
    if positions:
        entity = f"arc {printable(id_of(network.arcs[positions[0]]))}{and_more(len(positions))}"
        notices.append(Violation(("network", "arcs", positions[0]), entity, message))
