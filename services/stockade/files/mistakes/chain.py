"""Likely mistakes among sites, recipes and lanes."""

from collections.abc import Iterator
from dataclasses import replace

from stockade.files.faults import and_more, printable, quoted
from stockade.files.mistakes.entities import about, slips
from stockade.model.chain import Chain
from stockade.model.errors import Violation
from stockade.model.problem import Problem
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.core.words import figure
from stockade.solver.systems import system_of
from stockade.solver.systems.chain.layout import obtainable

_SITES = ("chain", "sites")
_MOST_NAMED = 5


def chain_mistakes(chain: Chain) -> Iterator[Violation]:
    yield from slips(_SITES, chain.sites)
    used = {end for lane in chain.lanes for end in (lane.tail, lane.head)}
    used |= {each.site for each in chain.demands}
    alone = (at for at, site in enumerate(chain.sites) if site.id not in used)
    yield from about(_SITES, chain.sites, alone, "id", "has no lane and no demand")
    had = obtainable(chain)
    yield from _first(list(_undelivered(chain, had)))
    yield from _first(list(_unmet(chain, had)))


def _first(found: list[Violation]) -> Iterator[Violation]:
    yield from found[: _MOST_NAMED - 1]
    for last in found[_MOST_NAMED - 1 : _MOST_NAMED]:
        yield replace(last, entity=last.entity + and_more(len(found) - _MOST_NAMED + 1))


def _undelivered(chain: Chain, had: set[tuple[str, str]]) -> Iterator[Violation]:
    for position, recipe in enumerate(chain.recipes):
        for at, each in enumerate(recipe.inputs):
            if (recipe.site, each.product) not in had:
                yield Violation(
                    ("chain", "recipes", position, "inputs", at, "product"),
                    printable(f"recipe of {recipe.product} at {recipe.site}"),
                    f"nobody delivers {quoted(each.product)} here, so the recipe can never run; "
                    "add a lane from where it is made",
                )


def _unmet(chain: Chain, had: set[tuple[str, str]]) -> Iterator[Violation]:
    """With every candidate open."""
    system = system_of(Problem(chain=chain))
    state = system.modes.table(1.0).take(system.modes.of_plan(()))
    outcome = system.subproblem(True, 0, WorkerContext()).solve(state).outcome()
    lost = {(each.id, each.product): sum(each.units) for each in outcome.shortages}
    for position, demand in enumerate(chain.demands):
        if units := lost.get((demand.site, demand.product)):
            why = "capacity or inputs are short, or supplying it costs more than a lost sale"
            yield Violation(
                ("chain", "demands", position, "rate"),
                printable(f"demand of {demand.product} at {demand.site}"),
                f"loses {figure(units)} units even when nothing fails: "
                + (why if (demand.site, demand.product) in had else "no lane brings it here"),
            )
