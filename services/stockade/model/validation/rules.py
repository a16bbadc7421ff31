"""Rules for the rules on plans."""

from stockade.model.assets import candidates_of, id_of
from stockade.model.problem import Problem
from stockade.model.validation.entities import AssetIndex
from stockade.model.validation.scope import Scope


def check_rules(root: Scope, problem: Problem, assets: AssetIndex) -> None:
    candidates = dict.fromkeys(map(id_of, candidates_of(problem))) if problem.rules else {}
    for scope, rule in root.entities("rules", "rule", problem.rules):
        if not (rule.open or rule.protect):
            scope.refuse("open", "is empty, and so is `protect`; name what the rule is about")
        if rule.open and problem.design is None:
            scope.refuse("open", "needs `design`; without it everything is open")
        else:
            for inner, position, name in scope.distinct("open", rule.open):
                inner.reference(position, name, candidates, "candidate")
        for inner, position, name in scope.distinct("protect", rule.protect):
            assets.check(inner, position, name)
        least = scope.number("min", rule.min)
        most = scope.number("max", rule.max, instead="leave it out for no limit")
        if rule.min is None and rule.max is None:
            scope.refuse("max", "is missing, and so is `min`; give at least one")
        elif least and most and rule.max is not None and (rule.min or 0) > rule.max:
            scope.refuse("min", f"is {rule.min:g}; give at most the `max` of {rule.max:g}")
