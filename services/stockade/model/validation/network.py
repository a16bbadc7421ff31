"""Rules for nodes, arcs and a network's goal."""

from collections.abc import Collection
from weakref import WeakValueDictionary

from stockade.model.assets import id_of
from stockade.model.columns import Columns, as_held
from stockade.model.network import Arc, Commodity, MaxFlow, Network, Node, ShortestPath
from stockade.model.validation.at_a_glance import arcs_are_sound, nodes_are_sound
from stockade.model.validation.entities import check_location, check_risk
from stockade.model.validation.scope import Scope, entity_name, shown

# By id. A network is checked when it is read, and again when it is asked about.
_SOUND: WeakValueDictionary[int, Network] = WeakValueDictionary()


def check_network(scope: Scope, network: Network) -> None:
    if id(network) in _SOUND:
        return
    faults = len(scope.violations)
    _check_graph(scope, network)
    lists = [network.nodes, as_held(network, "arcs"), network.commodities]
    lists += vars(network.max_flow).values() if network.max_flow else ()
    if len(scope.violations) == faults and all(type(each) in (tuple, Columns) for each in lists):
        _SOUND[id(network)] = network


def check_candidate_arcs(scope: Scope, network: Network) -> None:
    """Plans name them, even where they are no assets."""
    taken = {node.id for node in network.nodes}
    for position, arc in enumerate(network.arcs):
        if arc.fixed_cost is not None:
            inner = scope.at("arcs", position, entity=entity_name("arc", id_of(arc), position))
            if id_of(arc) in taken:
                inner.refuse("id", "is also that of a node or a candidate arc; give it its own")
            taken.add(id_of(arc))


def _check_graph(scope: Scope, network: Network) -> None:
    if not network.nodes:
        scope.refuse("nodes", "is empty; list the nodes")
        return
    if not as_held(network, "arcs"):
        scope.refuse("arcs", "is empty; give at least one arc")
    if not nodes_are_sound(network):
        for inner, node in scope.entities("nodes", "node", network.nodes):
            _check_node(inner, node)
    nodes = dict.fromkeys(node.id for node in network.nodes)
    taken = {
        node.id: "a node" for node in network.nodes if network.nodes_at_risk and not node.demand
    }
    sound = arcs_are_sound(network, set(nodes), set(taken))
    for position, arc in enumerate(() if sound else network.arcs):
        name = id_of(arc)
        inner = scope.at("arcs", position, entity=entity_name("arc", name, position))
        _check_arc(inner, arc, nodes)
        if inner.text("id", arc.id) and network.arcs_at_risk:
            if name in taken:
                inner.refuse("id", f"is also the id of {taken[name]} at risk; give it its own")
            taken[name] = "an earlier arc"
    _check_goal(scope, network, nodes)


def _check_node(scope: Scope, node: Node) -> None:
    scope.number("supply", node.supply, instead="give the total demand")
    if scope.number("demand", node.demand) and node.demand and node.lost_sale_cost is None:
        scope.refuse("lost_sale_cost", "is missing; give the cost of a unit of unserved `demand`")
    scope.number("lost_sale_cost", node.lost_sale_cost)
    scope.number("capacity", node.capacity, infinite=True)
    scope.number("fixed_cost", node.fixed_cost)
    scope.number("secure_cost", node.secure_cost, instead="leave it out")
    check_risk(scope, node)
    check_location(scope, node.location)


def _check_arc(scope: Scope, arc: Arc, nodes: Collection[str]) -> None:
    scope.reference("tail", arc.tail, nodes, "node")
    scope.reference("head", arc.head, nodes, "node")
    scope.number("unit_cost", arc.unit_cost, instead="leave the arc out")
    scope.number("capacity", arc.capacity, infinite=True)
    scope.number("delay", arc.delay, instead="leave it out, and a hit removes the arc")
    scope.share("capacity_loss", arc.capacity_loss)
    scope.number("fixed_cost", arc.fixed_cost)
    check_risk(scope, arc)


def _check_goal(scope: Scope, network: Network, nodes: Collection[str]) -> None:
    goals = [
        name for name in ("shortest_path", "max_flow", "commodities") if getattr(network, name)
    ]
    for extra in goals[1:]:
        scope.refuse(extra, f"is given beside `{goals[0]}`; keep one goal")
    if not goals and not any(node.demand for node in network.nodes):
        scope.refuse(
            "nodes",
            "none has `demand`, so nothing would flow; give some, or give a goal: "
            "`shortest_path`, `max_flow` or `commodities`",
        )
    if network.shortest_path:
        _check_ends(scope.at("shortest_path"), network.shortest_path, nodes)
    if network.max_flow:
        _check_terminals(scope.at("max_flow"), network.max_flow, nodes)
    for inner, commodity in scope.entities("commodities", "commodity", network.commodities):
        _check_ends(inner, commodity, nodes)
        inner.number("demand", commodity.demand)
        inner.number("lost_sale_cost", commodity.lost_sale_cost)
        if commodity.lost_sale_cost is None:
            inner.refuse("lost_sale_cost", "is missing; give the cost of an undelivered unit")


def _check_ends(scope: Scope, trip: ShortestPath | Commodity, nodes: Collection[str]) -> None:
    scope.reference("source", trip.source, nodes, "node")
    if scope.reference("sink", trip.sink, nodes, "node") and trip.sink == trip.source:
        scope.refuse("sink", f'"{shown(trip.sink)}" is also the source; give two different nodes')


def _check_terminals(scope: Scope, goal: MaxFlow, nodes: Collection[str]) -> None:
    sources: set[str] = set()
    for field, names in (("sources", goal.sources), ("sinks", goal.sinks)):
        if not names:
            scope.refuse(field, "is empty; give at least one node")
        for inner, position, name in scope.distinct(field, names):
            inner.reference(position, name, nodes, "node")
            if field == "sources":
                sources.add(name)
            elif name in sources:
                inner.refuse(position, f'"{shown(name)}" is also a source; keep it in one list')
