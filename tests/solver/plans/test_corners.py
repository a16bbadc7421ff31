import pytest

import stockade
from stockade import Attack, Customer, Facility, Location, Objective, Problem, Supply, Threat

ONE_CUSTOMER = (Customer(id="C", demand=(10.0,), unit_costs=(1.0,)),)


def test_a_free_hit_does_not_reach_normal_operation():
    supply = Supply(
        facilities=(Facility(id="F", attack_cost=0.0),), customers=ONE_CUSTOMER, lost_sale_cost=5.0
    )
    result = stockade.solve(
        Problem(
            supply=supply,
            design=stockade.Design(),
            threat=Threat(attack=Attack()),
            objective=Objective(normal_weight=1.0),
        )
    )
    assert (result.plan.open, result.objective) == (("F",), 10 + 50)


def test_a_backup_site_is_priced_from_coordinates():
    here, one_degree_north = (Location(latitude=north, longitude=0.0) for north in (0.0, 1.0))
    supply = Supply(
        facilities=(Facility(id="F", capacity=(10.0,), location=here),),
        customers=(Customer(id="C", demand=(10.0,), location=here),),
        lost_sale_cost=1000.0,
        cost_per_km=1.0,
    )
    backup = stockade.BackupSite(id="B", fixed_cost=7.0, location=one_degree_north)
    problem = Problem(supply=supply, recovery=stockade.Recovery(backup_sites=(backup,)))
    assert stockade.solve(problem, attacks=1).objective == pytest.approx(7 + 10 * 111.19508)


def test_an_exact_attack_is_ranked_with_its_idle_hits():
    supply = Supply(
        facilities=(Facility(id="near"), Facility(id="far"), Facility(id="useless")),
        customers=(Customer(id="C", demand=(1.0,), unit_costs=(1.0, 2.0, 9.0)),),
        lost_sale_cost=5.0,
    )
    problem = Problem(supply=supply, threat=Threat(attack=Attack(budget=3, exact=True)))
    (worst,) = stockade.rank(problem, [], count=1).ranking.attacks
    assert (worst.failed, worst.total) == (("near", "far", "useless"), 5)


def test_protection_that_would_cost_more_is_left_unbought_with_a_warning():
    supply = Supply(
        facilities=(Facility(id="F", capacity=(4.0,)),),
        customers=ONE_CUSTOMER,
        lost_sale_cost=2.0,
        congestion=stockade.Congestion(weight=1.0, exponent=2.0),
        serve_before_losing=True,
    )
    forced = Problem(supply=supply, threat=Threat(attack=Attack(budget=1, exact=True)))
    result = stockade.solve(forced, budget=1)
    assert (result.plan.protect, result.objective) == ((), pytest.approx(20))
    assert "raise `lost_sale_cost`" in result.warnings[0]
