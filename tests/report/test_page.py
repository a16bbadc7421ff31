"""The page in headless Chromium. `show` checks the console, the requests and the width."""

import json
from dataclasses import replace
from itertools import combinations

import pytest

import stockade
from stockade import Congestion, Result, load_example
from stockade.examples.scattered import scattered_problem
from stockade.files.writing import problem_to_json
from stockade.report.text import result_text
from stockade.report.words import number

pytestmark = pytest.mark.xdist_group("browser")

HOSTILE = (
    "</title><script>alert(1)</script>",
    '"><img src=//example.invalid/x onerror=alert(1)>',
    "{{ 7 * 7 }} &lt; $\\frac$ </style></svg>" + "W" * 80,
)


def after(page):
    return page.locator("svg.panel").last


def titles(panel, selector):
    """The tooltips of the marks or strokes that hold `selector`, up to their figures."""
    texts = panel.locator(f"g:has(> {selector}) > title").all_text_contents()
    return sorted(text.rsplit(": ", 1)[0] for text in texts)


def without_coordinates(problem):
    def stripped(places):
        return [replace(place, location=None) for place in places]

    if network := problem.network:
        return replace(problem, network=replace(network, nodes=stripped(network.nodes)))
    supply = problem.supply
    return replace(problem, supply=replace(supply, facilities=stripped(supply.facilities)))


@pytest.mark.parametrize(
    "name",
    ["coverage", "p-median", "reliable-location", "network-design", "secured-capacity", "max-flow"],
)
def test_each_kind_of_system_is_drawn_on_a_base_map(show, name):
    result = stockade.solve(load_example(name))
    assert result.termination is stockade.Termination.OPTIMAL
    page = show(result)
    assert page.locator(".figures dd").first.inner_text() == number(result.objective)
    assert page.inner_text("h1") in " ".join(result_text(result).split())
    assert after(page).locator(".land").count() == 1
    assert after(page).locator(".hit").count() == len(
        result.worst_case.failed if result.worst_case else ()
    )
    assert after(page).locator(".protected").count() == len(
        result.plan.protect + result.plan.secured
    )


def test_the_cities_page_shows_what_changed_and_prints(show):
    result = stockade.solve(load_example("us-cities"))
    page = show(result)
    before = page.locator("svg.panel").first
    assert before.locator(".hit, .rerouted, .short").count() == 0
    assert titles(after(page), ".hit") == sorted(result.worst_case.failed)
    assert titles(after(page), ".short") == sorted(item.id for item in result.worst_case.shortages)
    assert after(page).locator(".rerouted").count() > 0
    names = after(page).locator("text")
    assert {*result.worst_case.failed, *(item.id for item in result.plan.protect)} <= set(
        names.all_text_contents()
    )
    assert page.locator("#periods tbody tr").count() == 4
    assert page.pdf().count(b"/Type /Page\n") in (2, 3, 4)


@pytest.mark.parametrize("prepare", [lambda problem: problem, without_coordinates])
def test_hostile_names_stay_text(show, tmp_path, prepare):
    text = problem_to_json(prepare(load_example("capacitated-fortification")))
    for old, new in zip(("New York NY", "earthquake", "Los Angeles CA"), HOSTILE, strict=True):
        text = text.replace(json.dumps(old), json.dumps(new))
    (tmp_path / "hostile.json").write_text(text)
    problem = replace(stockade.load(tmp_path / "hostile.json"), name=HOSTILE[0])
    page = show(stockade.solve(problem, alternatives=2))
    assert page.title().startswith(HOSTILE[0])
    assert all(name in page.inner_text("body") for name in HOSTILE)
    assert HOSTILE[0] in titles(after(page), "*")
    assert page.locator("img:not([src^='data:'])").count() == 0


def test_a_recovery_plan_is_told_listed_and_drawn(show):
    result = stockade.evaluate(
        load_example("hospitals"),
        stockade.Plan(open=[f"Hospital {count}" for count in range(1, 9)]),
        fail=["Hospital 1", "Hospital 2", "Hospital 3"],
    )
    redesign = result.worst_case.redesign
    page = show(result)
    assert after(page).locator(".move").count() == len(redesign.moves) > 0
    assert titles(after(page), ".backup") == sorted(redesign.backup_sites)
    assert after(page).locator(".scale").count() == 1
    for words in (page.inner_text("body"), " ".join(result_text(result).split())):
        assert "Recovery plan" in words
        assert f"saves {number(redesign.saving)} against reallocation alone" in words


@pytest.mark.parametrize("name", ["network-attack", "max-flow"])
def test_a_network_without_coordinates_is_laid_out(show, name):
    problem = without_coordinates(load_example(name))
    result = stockade.solve(problem)
    panel = after(show(result))
    assert panel.locator(".land").count() == 0
    assert titles(panel, ".hit") == sorted(result.worst_case.failed)
    assert panel.locator(".rerouted .arrow").count() > 0


def test_a_thousand_customers_stay_readable(show):
    page = show(stockade.evaluate(scattered_problem(1000, 40, periods=1), fail=["F39", "F40"]))
    assert titles(after(page), ".hit") == ["F39", "F40"]
    assert after(page).locator(".customer").count() <= 27
    assert page.locator("tr").count() < 80
    boxes = (
        after(page).locator("text").evaluate_all("all => all.map(t => t.getBoundingClientRect())")
    )
    for a, b in combinations(boxes, 2):
        sides = (("left", "right"), ("top", "bottom"))
        assert any(a[high] <= b[low] or b[high] <= a[low] for low, high in sides)


@pytest.mark.parametrize(
    ("name", "axes", "charts"),
    [
        ("fortified-median", {"budgets": [0, 1, 2], "attacks": [1, 2]}, 2),
        ("fortified-median", {"attacks": [1, 2]}, 1),
        ("fortified-median", {"budgets": [1]}, 0),
        ("reliable-location", {"normal_weights": [0.1, 0.9]}, 2),
        ("congestion", {"congestion": [Congestion(weight=w, exponent=1.5) for w in (1, 2)]}, 1),
    ],
)
def test_a_sweep_shows_its_frontier(show, name, axes, charts):
    result = stockade.sweep(load_example(name), **axes)
    page = show(result)
    assert page.locator("#frontier img").count() == charts
    assert page.locator("#frontier tbody tr").count() == len(result.frontier)


@pytest.mark.parametrize(
    ("name", "ask", "words"),
    [
        ("fortified-median", stockade.rank, "Criticality of each asset alone"),
        ("max-flow", lambda problem: stockade.compare(problem, []), "beside the best"),
        (
            "fortified-median",
            lambda problem: stockade.solve(problem, method="enumerate"),
            "heuristic",
        ),
        ("us-cities", lambda problem: stockade.solve(problem, time_limit=1e-6), "Stopped early"),
        ("random-fortification", lambda problem: stockade.solve(problem, samples=20), "confidence"),
        ("p-median", lambda _: Result(), "Proof"),
    ],
)
def test_every_other_kind_of_result_has_a_page(show, name, ask, words):
    assert words in show(ask(load_example(name))).inner_text("body")
