"""Flows on a directed graph. Fields are described in proto/stockade/v1/network.proto."""

from dataclasses import dataclass

from stockade.model.columns import long_list
from stockade.model.location import Location


@dataclass(frozen=True, kw_only=True)
class Node:
    id: str = ""
    supply: float = 0.0
    demand: float = 0.0
    lost_sale_cost: float | None = None
    capacity: float | None = None
    fixed_cost: float | None = None
    secure_cost: float | None = None
    immune: bool = False
    attack_cost: float | None = None
    failure_probability: float | None = None
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Arc:
    id: str = ""
    tail: str = ""
    head: str = ""
    unit_cost: float = 0.0
    capacity: float | None = None
    delay: float | None = None
    capacity_loss: float | None = None
    immune: bool = False
    attack_cost: float | None = None
    failure_probability: float | None = None
    fixed_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class ShortestPath:
    """Minimize the cost of a path."""

    source: str = ""
    sink: str = ""


@dataclass(frozen=True, kw_only=True)
class MaxFlow:
    """Maximize the flow."""

    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Commodity:
    id: str = ""
    source: str = ""
    sink: str = ""
    demand: float = 0.0
    lost_sale_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Network:
    """Flows on a directed graph."""

    nodes: tuple[Node, ...] = ()
    arcs: tuple[Arc, ...] = long_list()
    nodes_at_risk: bool = False
    arcs_at_risk: bool = False
    shortest_path: ShortestPath | None = None
    max_flow: MaxFlow | None = None
    commodities: tuple[Commodity, ...] = ()
