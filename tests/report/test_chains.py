import pytest

import stockade
from stockade.examples.chains import synthetic_chain
from stockade.report.stress import outlasts
from stockade.report.text import result_text

pytestmark = pytest.mark.xdist_group("browser")


def test_a_stress_test_ranks_exposures_and_names_what_recovers_too_late(show):
    result = stockade.stress(stockade.Problem(chain=synthetic_chain(12)))
    page, late = show(result), [row.id for row in result.stress if outlasts(row)]
    exposures, beyond = (page.locator("#stress table").nth(k) for k in range(2))
    assert page.inner_text("h1") == f"The loss of {result.stress[0].id} hurts most."
    assert exposures.locator("td:first-child").first.inner_text() == result.stress[0].id
    assert beyond.locator("td:nth-child(2)").all_inner_texts() == late[:12]
    assert page.locator("#stress img").count() == 1
    assert "its others as one" in page.inner_text("#drawing")
    assert page.locator("svg.panel").last.locator(".hit").count() == 1


def test_a_plan_shows_what_it_buys_and_which_products_lose_sales_when(show):
    chain, attack = synthetic_chain(2), stockade.Threat(attack=stockade.Attack(budget=1))
    protection = stockade.Protection(budget=2000, continuous=True)
    result = stockade.solve(stockade.Problem(chain=chain, protection=protection, threat=attack))
    page, bought, short = show(result), result.plan.secured[0], result.worst_case.shortages[0]
    assert f"of {bought.product} at {bought.id}" in page.inner_text("h1")
    assert bought.product in page.inner_text("#costs")
    assert f"{short.product}\t0 to " in page.inner_text("#loads")
    assert "Who goes short" in result_text(result)
