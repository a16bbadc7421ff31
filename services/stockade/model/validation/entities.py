"""Fields that several kinds of entity share, and references to assets."""

from functools import cached_property

from stockade.model.assets import Asset, assets_of, id_of
from stockade.model.chain import pure_customers
from stockade.model.location import Location
from stockade.model.problem import Problem
from stockade.model.threat import Group
from stockade.model.validation.scope import Scope, Step, shown


def check_risk(scope: Scope, asset: Asset | Group) -> None:
    scope.number("attack_cost", asset.attack_cost, instead="set `immune` instead")
    scope.share("failure_probability", asset.failure_probability)


def check_location(scope: Scope, location: Location | None) -> None:
    if location is None:
        return
    scope = scope.at("location")
    for field, degrees, limit in (
        ("latitude", location.latitude, 90),
        ("longitude", location.longitude, 180),
    ):
        if degrees is None:
            scope.refuse(field, "is missing; give both latitude and longitude, or no location")
        scope.number(field, degrees, -limit, limit)


class AssetIndex:
    """Looks assets up by id, and explains why something that exists is not one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def by_id(self) -> dict[str, Asset]:
        return {id_of(asset): asset for asset in assets_of(self._problem)}

    @cached_property
    def _groups(self) -> set[str]:
        return (
            {group.id for group in self._problem.threat.groups} if self._problem.threat else set()
        )

    def check_failed(self, scope: Scope, field: Step, name: str) -> bool:
        return name in self._groups or self.check(scope, field, name)

    def check(self, scope: Scope, field: Step, name: str) -> bool:
        if not scope.text(field, name):
            return False
        if name not in self.by_id and (reason := self._not_at_risk.get(name)):
            scope.refuse(field, f'"{shown(name)}" is not an asset: {reason}')
            return False
        kind = "facility" if self._problem.supply else "node or arc at risk"
        kind = "site or lane at risk" if self._problem.chain else kind
        return scope.reference(field, name, self.by_id, kind)

    @cached_property
    def _not_at_risk(self) -> dict[str, str]:
        reasons = dict.fromkeys(self._groups, "it is a group, so name its members")
        if chain := self._problem.chain:
            reasons |= {id_of(lane): "set `chain.lanes_at_risk`" for lane in chain.lanes}
            reasons |= dict.fromkeys(pure_customers(chain), "a pure customer never is")
        if not (network := self._problem.network):
            return reasons
        reasons |= {id_of(arc): "set `network.arcs_at_risk`" for arc in network.arcs}
        for node in network.nodes:
            reasons[node.id] = (
                "a node with demand never is, so name the nodes or arcs that feed it"
                if node.demand
                else "set `network.nodes_at_risk`"
            )
        return reasons
