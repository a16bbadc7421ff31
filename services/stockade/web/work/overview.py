"""How a problem was read, and what can be asked of it."""

from collections.abc import Sequence
from dataclasses import replace

from stockade.files.decoding import Document
from stockade.files.draft import SheetAccount
from stockade.files.encoding import plain_number
from stockade.files.loading import Reading
from stockade.files.mistakes import likely_mistakes
from stockade.files.sizes import size_of
from stockade.files.tables.layout import LAYOUTS, SHEETS
from stockade.model.assets import assets_of, candidates_of, id_of
from stockade.model.network import Node
from stockade.model.problem import Level, Problem, Protection
from stockade.model.request import Compare, Evaluate, Options, Rank, Request, Stress, Sweep
from stockade.model.threat import Threat
from stockade.model.validation.combinations import refused_combinations
from stockade.report.totals import totals
from stockade.web.remarks import located, remarks_of

_MOST_CHOICES = 5000
_QUESTIONS = {
    "solve": Request(),
    "evaluate": Request(evaluate=Evaluate()),
    "rank": Request(rank=Rank()),
    "stress": Request(stress=Stress()),
    "sweep": Request(sweep=Sweep()),
    "compare": Request(compare=Compare()),
}
_OPTIONS = {
    "budget": Request(options=Options(budget=1.0)),
    "attacks": Request(options=Options(attacks=1.0)),
    "target": Request(options=Options(target=1.0)),
    "alternatives": Request(options=Options(alternatives=2)),
}


def faulty_overview(reading: Reading, files: Sequence[str]) -> Document:
    accounts = list(reading.accounts)
    told = {account.place for account in accounts}
    accounts += (SheetAccount(at, "not read", []) for at in reading.kinds if at not in told)
    return {
        "valid": False,
        "sheets": [_sheet(account, reading, files) for account in accounts],
        "sheet_kinds": list(SHEETS),
        "notices": remarks_of(reading.notices, files),
        "warnings": remarks_of(reading.warnings, files),
    }


def sound_overview(reading: Reading, files: Sequence[str]) -> Document:
    problem = reading.problem
    warnings = (*reading.warnings, *reading.placed(likely_mistakes(problem)))
    threat = problem.threat or Threat()
    threats = {"attack": threat.attack, "scenarios": threat.scenario_set, "random": threat.random}
    own = {
        "budget": problem.protection.budget if problem.protection else None,
        "attacks": threat.attack.budget if threat.attack and not threat.attack.sizes else None,
    }
    return faulty_overview(replace(reading, warnings=warnings), files) | {
        "valid": True,
        "name": problem.name,
        "system": next(name for name in ("supply", "network", "chain") if getattr(problem, name)),
        "size": size_of(problem),
        "totals": [{"label": label, "text": text} for label, text in totals(problem)],
        "threat": next((name for name, given in threats.items() if given), "none"),
        "maximize": bool(problem.network and problem.network.max_flow),
        **{name: plain_number(value) for name, value in own.items() if value is not None},
        "options": _allowed(problem, _OPTIONS),
        "questions": _allowed(problem, _QUESTIONS),
        "choices": _choices(problem),
    }


def _sheet(account: SheetAccount, reading: Reading, files: Sequence[str]) -> Document:
    named = account.summary.partition(",")[0]
    kind = named if named in LAYOUTS else reading.kinds.get(account.place, "")
    has_fields = kind in LAYOUTS and "a matrix" not in account.summary
    return {
        "place": account.place,
        **located(account.place, files),
        "kind": kind,
        "summary": account.summary,
        "columns": [{"title": title, "use": use} for title, use in account.columns],
        "fields": list(LAYOUTS[kind].columns) if has_fields else [],
    }


def _allowed(problem: Problem, trials: dict[str, Request]) -> list[str]:
    return [
        name
        for name, trial in trials.items()
        if not refused_combinations(replace(trial, problem=problem))
    ]


def _choices(problem: Problem) -> Document:
    """What a plan may hold."""
    assets, protection = assets_of(problem), problem.protection or Protection()
    implied = (Level(id="harden"),) if problem.protection and not protection.continuous else ()
    lists: Document = {
        "assets": [id_of(asset) for asset in assets if not asset.immune],
        "groups": [group.id for group in (problem.threat or Threat()).groups],
        "candidates": list(map(id_of, candidates_of(problem))),
        "levels": [
            {
                "id": level.id,
                "cost": 1 if level.cost is None else plain_number(level.cost),
                "applies_to": list(level.applies_to),
            }
            for level in protection.levels or implied
        ],
        "securable": _securable(problem) if protection.continuous else [],
    }
    choices = {name: items[:_MOST_CHOICES] for name, items in lists.items()}
    if problem.design and problem.design.open_count is not None:
        choices["open_count"] = problem.design.open_count
    return choices


def _securable(problem: Problem) -> list[Document]:
    nodes = (asset for asset in assets_of(problem) if isinstance(asset, Node))
    stocks = problem.chain.stocks if problem.chain else ()
    offers = [(node.id, "", node.secure_cost) for node in nodes]
    offers += [(stock.site, stock.product, stock.secure_cost) for stock in stocks]
    return [
        {"id": id, "product": product, "unit_cost": plain_number(cost)}
        for id, product, cost in offers
        if cost is not None
    ]
