"""Holds a request's traits against the table of refusals."""

from stockade.model.assets import id_of
from stockade.model.chain import Lane
from stockade.model.errors import FieldPath, Violation
from stockade.model.network import Arc
from stockade.model.request import Request
from stockade.model.validation.refusals import REFUSALS
from stockade.model.validation.scope import entity_name
from stockade.model.validation.survey import survey

_KINDS = {
    "facilities": "facility",
    "customers": "customer",
    "nodes": "node",
    "arcs": "arc",
    "sites": "site",
    "lanes": "lane",
    "levels": "level",
    "scenarios": "scenario",
}


def refused_combinations(request: Request) -> list[Violation]:
    found = survey(request)
    violations = []
    for trait, others, advice in REFUSALS:
        for other in others:
            if trait in found and other in found:
                message = (
                    f"{trait} is refused with {other}{_aside(request, found[other])}: {advice}"
                )
                violations.append(Violation(found[trait], _owner(request, found[trait]), message))
    return violations


def _aside(request: Request, path: FieldPath) -> str:
    """Points to the other half of a combination where it hides in a list."""
    owner = _owner(request, path)
    return f" ({owner}, {Violation(path, owner, '').field})" if owner else ""


def _owner(request: Request, path: FieldPath) -> str:
    """The entity whose field this is, if it is in one of the problem's lists."""
    for depth, row in enumerate(path):
        if isinstance(row, int) and (kind := _KINDS.get(str(path[depth - 1]))):
            holder: object = request.problem
            for name in path[: depth - 1]:
                holder = getattr(holder, str(name))
            item = getattr(holder, str(path[depth - 1]))[row]
            return entity_name(kind, id_of(item) if isinstance(item, Arc | Lane) else item.id, row)
    return ""
