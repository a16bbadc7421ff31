"""Draws chains, and adds groups, rules, changes and the like to any problem."""

from dataclasses import replace

import stockade as s
from stockade.model.assets import assets_of, buyers_of, candidates_of, id_of


def _maybe(dice, value, probability=0.5):
    return dice.maybe(probability, value)


def draw_chain(dice):
    """Two materials, a part and two goods, at four makers and a depot."""

    def weeks():
        return _maybe(dice, float(dice.randint(0, 6)), 0.85)

    makers = {"M1": ["ore"], "M2": ["ore", "sand"], "P": ["part"], "G": ["good", "gift"]}
    makers["P"] += ["good"] * dice.chance(0.4)
    needs = {"part": ["ore", "sand"], "good": ["part"], "gift": dice.some(["part", "sand"], 1, 2)}
    sites = [
        s.Site(
            id=name,
            capacity=_maybe(dice, dice.quantity(10, 90), 0.8),
            recovery_time=weeks(),
            stock_loss=dice.choice((0.0, 0.0, 0.5, 1.0)),
            fixed_cost=_maybe(dice, dice.lump_sum(1, 60), 0.4),
            immune=dice.chance(0.1),
            attack_cost=_maybe(dice, 2.0, 0.05),
        )
        for name in (*makers, "D")
    ]
    recipes = [
        s.Recipe(
            site=site,
            product=product,
            unit_cost=dice.price(1, 5),
            usage=_maybe(dice, dice.choice((0.0, 0.5, 2.0)), 0.2),
            inputs=tuple(
                s.Input(product=each, quantity=dice.choice((0.5, 1.0, 2.0)))
                for each in needs.get(product, ())
            ),
        )
        for site, products in makers.items()
        for product in products
    ]
    ends = [("M1", "P"), ("M2", "P"), ("M2", "G"), ("P", "G"), ("G", "D"), ("D", "C")]
    ends += dice.some([("G", "C"), ("P", "D"), ("D", "G"), ("M1", "M2")], 0, 2)
    lanes = [
        s.Lane(
            tail=tail,
            head=head,
            product="ore" * (tail == "M1" and dice.chance(0.5)),
            unit_cost=dice.price(0, 3),
            capacity=_maybe(dice, dice.quantity(10, 60), 0.2),
            recovery_time=weeks(),
            immune=dice.chance(0.7),
        )
        for tail, head in ends
    ]
    held = [
        ("P", "ore"),
        ("P", "part"),
        ("G", "part"),
        ("D", "good"),
        ("C", "good"),
        ("M2", "sand"),
    ]
    stocks = [
        s.Stock(
            site=site, product=product, quantity=dice.quantity(0, 40), secure_cost=dice.price(1, 6)
        )
        for site, product in dice.some(held, 1, 4)
    ]
    wanted = [("C", "good"), ("C", "gift"), ("D", "good")][: dice.randint(1, 3)]
    demands = [
        s.Demand(
            site=site, product=product, rate=dice.quantity(4, 15), lost_sale_cost=dice.price(30, 90)
        )
        for site, product in wanted
    ]
    sites[-1] = replace(sites[-1], fixed_cost=None) if wanted[2:] else sites[-1]
    return s.Chain(
        horizon=float(dice.randint(3, 8)),
        sites=(*sites, s.Site(id="C", capacity=_maybe(dice, dice.quantity(10, 30), 0.1))),
        recipes=tuple(recipes),
        lanes=tuple(lanes),
        stocks=tuple(stocks),
        demands=tuple(demands),
        lanes_at_risk=dice.chance(0.25),
    )


def chain_problem(dice):
    chain = draw_chain(dice)
    names = list(map(id_of, assets_of(s.Problem(chain=chain))))
    scenarios = tuple(
        s.Scenario(
            probability=share, failed=dice.some(names, 0, 3), capacity_loss=_maybe(dice, 0.6, 0.3)
        )
        for share in dice.shares(3)
    )
    attack = s.Attack(
        budget=float(dice.randint(1, 2)),
        capacity_loss=_maybe(dice, 0.7, 0.3),
        success_probability=_maybe(dice, 0.6, 0.1),
        exact=dice.chance(0.1),
    )
    threat = dice.choice(
        [s.Threat(attack=attack)] * 3
        + [s.Threat(scenario_set=s.ScenarioSet(scenarios=scenarios))] * 3
        + [s.Threat(random=s.RandomFailures(probability=0.2))] * (not chain.lanes_at_risk)
    )
    criteria = (
        {"worst_case": s.WorstCase()},
        {"regret": s.Regret()},
        {"cvar": s.Cvar(level=0.6)},
        {},
        {},
    )
    objective = s.Objective(
        normal_weight=dice.choice((0.0, 0.0, 0.5)),
        charge_protection=dice.chance(0.2),
        **({} if threat.attack else dice.choice(criteria)),
    )
    unit = dice.lump_sum(5, 20) or 1.0
    levels = (
        s.Level(id="harden", cost=2 * unit),
        s.Level(id="repair", cost=unit, recovery_time=1.5, retained_fraction=_maybe(dice, 0.3)),
        s.Level(id="spare", cost=unit, backup_capacity=dice.quantity(5, 20), retained_fraction=0.5),
    )
    offered = tuple(
        replace(each, applies_to=dice.some(names, 1, 3)) for each in dice.some(levels, 0, 2)
    )
    continuous = dice.chance(0.4)
    budget = unit * dice.randint(1, 3) if offered or continuous else 1.0
    designed = dice.chance(0.3) and any(site.fixed_cost is not None for site in chain.sites)
    return s.Problem(
        chain=chain,
        design=s.Design() if designed else None,
        protection=s.Protection(budget=budget, levels=offered, continuous=continuous),
        threat=threat,
        objective=objective,
    )


def _groups(problem, dice):
    names, threat = list(map(id_of, assets_of(problem))), problem.threat
    if not (threat and names):
        return problem
    groups = tuple(
        s.Group(
            id=f"region {number}",
            members=dice.some(names, 1, 3),
            attack_cost=_maybe(dice, 2.0, 0.3),
            failure_probability=_maybe(dice, 0.3),
        )
        for number in range(dice.randint(1, 2))
    )
    threat = replace(threat, groups=groups, groups_only=dice.chance(0.3))
    if given := threat.scenario_set:
        named = (
            replace(e, failed=e.failed + ("region 0",) * dice.chance(0.5)) for e in given.scenarios
        )
        threat = replace(threat, scenario_set=s.ScenarioSet(scenarios=tuple(named)))
    return replace(problem, threat=threat)


def _changes(problem, dice):
    if not (problem.threat and (given := problem.threat.scenario_set)):
        return problem
    buyers = list(dict.fromkeys(buyers_of(problem)))

    def changed(scenario):
        changes = [
            s.Change(id=name, demand_factor=dice.choice((0.0, 0.5, 3.0)))
            for name in dice.some(buyers, 0, 1)
        ]
        for name in dice.some(scenario.failed, 0, 2):
            time = _maybe(dice, float(dice.randint(1, 7))) if problem.chain else None
            changes.append(
                s.Change(id=name, capacity_loss=dice.choice((0.3, 1.0)), recovery_time=time)
            )
        return replace(
            scenario, changes=tuple(changes), demand_factor=_maybe(dice, 1.4, 0.4 * bool(buyers))
        )

    scenarios = s.ScenarioSet(scenarios=tuple(map(changed, given.scenarios)))
    return replace(problem, threat=replace(problem.threat, scenario_set=scenarios))


def _rules(problem, dice):
    opens = list(map(id_of, candidates_of(problem)))
    names = list(map(id_of, assets_of(problem))) if problem.protection else []
    rules = []
    for number in range(dice.randint(1, 2) if opens or names else 0):
        by_cost = dice.chance(0.3)
        limit = dice.choice((1.0, dice.lump_sum(10, 80))) if by_cost else float(dice.randint(0, 2))
        rules.append(
            s.Rule(
                id=f"rule {number}",
                open=dice.some(opens, 1, 3),
                protect=dice.some(names, not opens, 3),
                by_cost=by_cost,
                **{dice.choice(("min", "max", "max")): limit},
            )
        )
    return replace(problem, rules=tuple(rules))


def _candidate_arcs(problem, dice):
    if not (network := problem.network):
        return problem
    arcs = list(network.arcs)
    for at in dice.some(range(len(arcs)), 1, 2):
        price = 0.0 if network.max_flow else dice.lump_sum(1, 9)
        arcs[at] = replace(arcs[at], fixed_cost=price)
    return replace(
        problem, network=replace(network, arcs=tuple(arcs)), design=problem.design or s.Design()
    )


def _mixed_protection(problem, dice):
    protection = problem.protection
    if not (problem.network and protection and protection.continuous):
        return problem
    names = list(map(id_of, assets_of(problem)))
    level = s.Level(
        id="level",
        cost=(protection.budget or 1.0) * dice.choice((0.3, 0.6)),
        retained_fraction=_maybe(dice, 0.5),
        backup_capacity=dice.quantity(0, 9) * dice.chance(0.3),
        applies_to=dice.some(names, 1, 3),
    )
    problem = replace(problem, protection=replace(protection, levels=(level,) * dice.chance(0.7)))
    if dice.chance(0.5):
        attack = s.Attack(budget=float(dice.randint(1, 2)), capacity_loss=_maybe(dice, 0.7))
        return replace(problem, threat=s.Threat(attack=attack), objective=None)
    return problem


ADDITIONS = {
    "mixed": _mixed_protection,
    "arcs": _candidate_arcs,
    "groups": _groups,
    "changes": _changes,
    "rules": _rules,
}


def with_additions(problem, dice, names):
    for name, add in ADDITIONS.items():
        problem = add(problem, dice) if name in names else problem
    protection, attack = problem.protection, problem.threat and problem.threat.attack
    if protection and protection.continuous and attack:
        # The oracle buys units against sure hits only.
        sure = replace(problem.threat, attack=replace(attack, success_probability=None))
        return replace(problem, threat=sure)
    return problem
