"""A network's goal from the options that name its sources and sinks."""

from collections.abc import Callable
from dataclasses import replace

from stockade.files.faults import refusal
from stockade.files.options import ReadOptions
from stockade.model.network import MaxFlow, Network, ShortestPath
from stockade.model.problem import Problem


def with_goal(
    problem: Problem, options: ReadOptions, node_named: Callable[[str], str | None]
) -> Problem:
    """The options replace the file's own path or flow, or the part of it that they name."""
    if not (options.sources or options.sinks or options.goal):
        return problem
    if not (network := problem.network):
        raise refusal("--source, --sink and --goal", "these are for networks; drop them")
    own = network.max_flow or MaxFlow()
    if path := network.shortest_path:
        own = MaxFlow(sources=(path.source,), sinks=(path.sink,))
    sources, sinks = (
        tuple(node_named(name) or name for name in names)
        for names in (options.sources, options.sinks)
    )
    ends = MaxFlow(sources=sources or own.sources, sinks=sinks or own.sinks)
    if not ends.sources or not ends.sinks:
        raise refusal("--sink" if ends.sources else "--source", "is missing; name a node")
    if (options.goal or _likely_goal(network, ends)) == "flow":
        return replace(problem, network=replace(network, max_flow=ends, shortest_path=None))
    if len(ends.sources) + len(ends.sinks) > 2:
        raise refusal("--goal", "a path has one --source and one --sink; for several, give flow")
    path = ShortestPath(source=ends.sources[0], sink=ends.sinks[0])
    return replace(problem, network=replace(network, max_flow=None, shortest_path=path))


def _likely_goal(network: Network, ends: MaxFlow) -> str:
    if network.shortest_path:
        return "path"
    several = len(ends.sources) + len(ends.sinks) > 2
    priced = any(arc.unit_cost or arc.delay for arc in network.arcs)
    return "flow" if network.max_flow or several or not priced else "path"
