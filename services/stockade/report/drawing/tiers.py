"""A chain with no coordinates, by tiers. A large one is folded so that it stays readable: the
notable sites and those downstream of them keep their places, and each tier's others become one."""

from collections import Counter, defaultdict
from dataclasses import replace

from stockade.model.outcome import Flow, Outcome, Shortage
from stockade.model.result import Link, Place, PlaceKind, Result
from stockade.report.drawing.layers import depths_of
from stockade.report.words import counted

_MOST_IN_A_TIER = 10


def folded(result: Result) -> tuple[Result, str]:
    """With a note, if anything was folded."""
    places, links = result.setting.places, result.setting.links
    depths, rank = depths_of(places, links), _ranks(result)
    tiers: dict[int, list[Place]] = defaultdict(list)
    for place in sorted(places, key=lambda each: rank.get(each.id, len(rank))):
        tiers[depths[place.id]].append(place)
    if max(map(len, tiers.values())) <= _MOST_IN_A_TIER + 2:
        return result, ""
    names, kept = {place.id: place.id for place in places}, list[Place]()
    for depth, tier in sorted(tiers.items()):
        shown = tier
        if len(tier) > _MOST_IN_A_TIER:
            shown = [place for place in tier[: _MOST_IN_A_TIER - 1] if place.id in rank]
            rest = tier[len(shown) :]
            name = f"{counted(len(rest), 'site')}, tier {depth + 1}"
            names |= {place.id: name for place in rest}
            demand = sum(place.demand for place in rest)
            shown.append(
                Place(
                    id=name, kind=PlaceKind.NODE, demand=demand, source=not demand, sink=demand > 0
                )
            )
        kept += shown
    ends = dict.fromkeys((names[link.tail], names[link.head]) for link in links)
    joined = tuple(Link(id=f"{tail}>{head}", tail=tail, head=head) for tail, head in ends)
    setting = replace(result.setting, places=tuple(kept), links=joined)
    normal, worst = (each and _renamed(each, names) for each in (result.normal, result.worst_case))
    note = "Each tier shows the sites that matter most here, and its others as one."
    return replace(result, setting=setting, normal=normal, worst_case=worst), note


def _ranks(result: Result) -> dict[str, int]:
    worst, plan = result.worst_case or Outcome(), result.plan
    short = [each.id for each in sorted(worst.shortages, key=lambda each: -sum(each.units))]
    heads: dict[str, list[str]] = defaultdict(list)
    for link in result.setting.links:
        heads[link.tail].append(link.head)
    affected = list(worst.failed)
    for site in affected:
        affected += [head for head in heads.pop(site, ()) if head not in affected][:3]
    stocked = sorted(plan.secured, key=lambda each: -each.units)
    chosen = [each.id for held in (plan.protect, stocked, result.stress[:12]) for each in held]
    ordered = dict.fromkeys(
        [*worst.failed, *short[:4], *chosen[:12], *affected, *plan.open, *chosen]
    )
    return {name: rank for rank, name in enumerate(ordered)}


def _renamed(outcome: Outcome, names: dict[str, str]) -> Outcome:
    moved, lost = Counter[tuple[str, str]](), Counter[str]()
    for flow in outcome.flows:
        moved.update({(names[flow.source], names[flow.target]): sum(flow.units)})
    for short in outcome.shortages:
        lost.update({names[short.id]: sum(short.units)})
    flows = (
        Flow(source=a, target=b, units=(units,), arc=f"{a}>{b}") for (a, b), units in moved.items()
    )
    shortages = (Shortage(id=name, units=(units,)) for name, units in lost.items())
    return replace(outcome, flows=tuple(flows), shortages=tuple(shortages))
